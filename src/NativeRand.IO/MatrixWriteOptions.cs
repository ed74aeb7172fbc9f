namespace NativeRand.IO;

/// <summary>Settings for writing a <see cref="MatrixFile"/>. The <c>default</c> value is the recommended choice.</summary>
public readonly struct MatrixWriteOptions
{
    /// <summary>
    /// Matrix Market: what each entry holds; by default real or complex, as the matrix is. Only a pattern may lose values.
    /// </summary>
    public MatrixMarketField? Field { get; init; }

    /// <summary>Matrix Market: a symmetry that the matrix has exactly, so that only its lower triangle is written.</summary>
    public MatrixMarketSymmetry Symmetry { get; init; }

    /// <summary>Stops the call with an <see cref="OperationCanceledException"/>, leaving the file as it was.</summary>
    public CancellationToken CancellationToken { get; init; }

    internal void Validate(MatrixFormat format)
    {
        if (!Enum.IsDefined(Field ?? default) || !Enum.IsDefined(Symmetry))
        {
            throw new ArgumentException($"The field {Field} or the symmetry {Symmetry} is not one of Matrix Market's.");
        }

        if (format != MatrixFormat.MatrixMarket && (Field is not null || Symmetry != default))
        {
            throw new ArgumentException("Only a Matrix Market file has a field and a symmetry. End the name in .mtx.");
        }
    }
}

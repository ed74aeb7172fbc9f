namespace NativeRand.IO;

/// <summary>A file format for matrices.</summary>
public enum MatrixFormat
{
    /// <summary>NumPy's .npy, versions 1 to 3.</summary>
    Npy,

    /// <summary>Matrix Market text, coordinate or array.</summary>
    MatrixMarket,

    /// <summary>Rows of numbers separated by commas, semicolons, tabs or spaces.</summary>
    Csv,

    /// <summary>A zip archive of .npy files: a sparse matrix as SciPy saves it, or a single array.</summary>
    Npz,
}

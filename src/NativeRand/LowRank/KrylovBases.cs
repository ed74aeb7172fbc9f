using NativeRand.Factorizations;
using NativeRand.Kernels;
using NativeRand.Operators;
using NativeRand.Randomness;

namespace NativeRand.LowRank;

/// <summary>
/// Block Golub–Kahan bidiagonalization with full reorthogonalization and thick restarts. Passes alternate between A and Aᴴ,
/// and each adds a block to one of two orthonormal bases U and V. Throughout, the core is UᴴAV.
/// </summary>
internal ref struct KrylovBases<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly MatrixSpan<T> _u, _v, _core;

    // The newest block of each basis again, row-major: the form that sparse and skinny products take without a copy.
    private readonly MatrixSpan<T> _newestU, _newestV;
    private readonly int _rank, _block, _kept;
    private readonly RandomStream _random;
    private readonly Workspace _workspace;
    private int _uColumns, _vColumns, _extensions;

    /// <summary>Starts V with a random block.</summary>
    public KrylovBases(int rows, int columns, KrylovSizes sizes, RandomStream random, Scratch scratch, Workspace workspace)
    {
        (_rank, _block, _kept, _random, _workspace) = (sizes.Rank, sizes.Block, sizes.Kept, random, workspace);
        _u = scratch.Matrix<T>(rows, sizes.Capacity);
        _v = scratch.Matrix<T>(columns, sizes.Capacity + _block);
        _core = scratch.Matrix<T>(_u.Columns, _v.Columns);
        _newestU = scratch.Matrix<T>(rows, _block, MatrixLayout.RowMajor);
        _newestV = scratch.Matrix<T>(columns, _block, MatrixLayout.RowMajor);

        random.Gaussian(_newestV);
        Append(_newestV, _v, _vColumns, recent: 0, _core.Slice(0, 0, _block, _block));
        _vColumns = _block;
        _core.Clear();
    }

    public readonly ReadOnlyMatrixSpan<T> U => _u.FirstColumns(_uColumns);

    public readonly ReadOnlyMatrixSpan<T> V => _v.FirstColumns(_vColumns);

    public readonly ReadOnlyMatrixSpan<T> Core => _core.Slice(0, 0, _uColumns, _vColumns);

    /// <summary>Makes one pass over the matrix.</summary>
    public void Advance(CheckedOperator<T> a)
    {
        if (_uColumns < _vColumns)
        {
            // A·(new block of V) leans only on the last block of U, or on all of U just after a restart.
            var isFull = _uColumns + _block > _u.Columns;
            if (isFull)
            {
                Restart();
            }

            a.Apply(_newestV, _newestU);
            var column = _core.Slice(0, _vColumns - _block, _uColumns + _block, _block);
            Append(_newestU, _u, _uColumns, isFull ? _uColumns : Math.Min(_block, _uColumns), column);
            _uColumns += _block;
        }
        else
        {
            using var scratch = _workspace.Scope();
            a.ApplyAdjoint(_newestU, _newestV);
            var coefficients = scratch.Matrix<T>(_vColumns + _block, _block);
            Append(_newestV, _v, _vColumns, _block, coefficients);
            _vColumns += _block;
            Matrices.Copy(coefficients.Adjoint, _core.Slice(_uColumns - _block, 0, _block, _vColumns));
        }
    }

    /// <summary>The SVD of the core as it was one pass ago. The block that the last pass added to it gives the residuals.</summary>
    public readonly SvdFactors<T> Look(Scratch scratch, out RitzValues<T> values)
    {
        if (_uColumns < _vColumns)
        {
            var square = SvdFactors.Of(Core.FirstColumns(_uColumns), scratch, _workspace);
            values = new(square, Core.ColumnBlock(new(_uColumns, _block)).Adjoint, _rank, scratch, _workspace);
            return square;
        }

        var wide = SvdFactors.Of(Core.RowBlock(new(0, _uColumns - _block)), scratch, _workspace);
        values = new(wide.Adjoint, Core.RowBlock(new(_uColumns - _block, _block)), _rank, scratch, _workspace);
        return wide;
    }

    private void Append(scoped MatrixSpan<T> block, scoped MatrixSpan<T> basis, int filled, int recent, scoped MatrixSpan<T> coefficients)
    {
        Orthonormalization.Extend(basis.FirstColumns(filled), recent, block, coefficients, _random.Fork(_extensions++), _workspace);
        Matrices.Copy(block, basis.ColumnBlock(new(filled, _block)));
    }

    /// <summary>Shrinks both bases to their leading Ritz vectors. The newest block of V, which A has not yet met, stays.</summary>
    private void Restart()
    {
        using var scratch = _workspace.Scope();
        var ritz = SvdFactors.Of(Core.FirstColumns(_uColumns), scratch, _workspace);
        Products.MultiplyInPlace(_u.FirstColumns(_uColumns), ritz.U.FirstColumns(_kept), _workspace);
        Products.MultiplyInPlace(_v.FirstColumns(_uColumns), ritz.V.FirstColumns(_kept), _workspace);
        Matrices.Copy(_newestV, _v.ColumnBlock(new(_kept, _block)));
        (_uColumns, _vColumns) = (_kept, _kept + _block);

        _core.Clear();
        for (var i = 0; i < _kept; i++)
        {
            _core[i, i] = Scalar.From<T>(ritz.Values[i]);
        }
    }
}

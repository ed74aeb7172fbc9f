"""The peers of the Laplacian solver, the nearest neighbours and k-means."""

import ctypes
import ctypes.util
import functools
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import cg
from sklearn.cluster import KMeans

from common import Array, Trial, both_layouts, csr, timed


def system(stem: str, order: int) -> tuple[sparse.csr_matrix, Array]:
    weights = csr(stem, order)
    return (sparse.diags(np.ravel(weights.sum(axis=1))) - weights).tocsr(), np.load(f"{stem}-b.npy")


def residual(laplacian: sparse.csr_matrix, x: Array, b: Array) -> list[float]:
    return [float(np.linalg.norm(b - laplacian @ x) / np.linalg.norm(b))]


def jacobi_cg(stem: str, order: int) -> Trial:
    laplacian, b = system(stem, order)
    steps: list[None] = []
    seconds, x = timed(
        lambda: cg(laplacian, b, tol=1e-8, atol=0, M=sparse.diags(1 / laplacian.diagonal()), callback=lambda _: steps.append(None))[0]
    )
    return Trial(seconds, residual(laplacian, x, b), f"{len(steps)} iterations")


def fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class CholmodSparse(ctypes.Structure):
    _fields_ = (
        fields(ctypes.c_size_t, "nrow ncol nzmax")
        + fields(ctypes.c_void_p, "p i nz x z")
        + fields(ctypes.c_int, "stype itype xtype dtype sorted packed")
    )


class CholmodDense(ctypes.Structure):
    _fields_ = fields(ctypes.c_size_t, "nrow ncol nzmax d") + fields(ctypes.c_void_p, "x z") + fields(ctypes.c_int, "xtype dtype")


class HeapUse(ctypes.Structure):
    """glibc's mallinfo2."""

    _fields_ = fields(ctypes.c_size_t, "arena chunks small regions mapped unused fast used free top")


def cholmod(stem: str, order: int) -> Trial:
    """Ordering, factor and solve with CHOLMOD's defaults. Holding the last vertex at zero makes the matrix definite."""
    laplacian, b = system(stem, order)
    upper, n = sparse.triu(laplacian[:-1, :-1], format="csc"), order - 1
    offsets, indices = upper.indptr.astype(np.int64), upper.indices.astype(np.int64)
    is_upper, long_indices, real = 1, 2, 1
    a = CholmodSparse(
        n, n, upper.nnz, offsets.ctypes.data, indices.ctypes.data, None, upper.data.ctypes.data, None,
        is_upper, long_indices, real, 0, 1, 1,
    )
    side = CholmodDense(n, 1, n, n, b.ctypes.data, None, real, 0)
    library = ctypes.CDLL(ctypes.util.find_library("cholmod") or "libcholmod.so")
    library.cholmod_l_analyze.restype = ctypes.c_void_p
    library.cholmod_l_solve.restype = ctypes.POINTER(CholmodDense)
    common = ctypes.create_string_buffer(1 << 16)
    libc = ctypes.CDLL(None)
    library.cholmod_l_start(common)
    ordering, factor = timed(lambda: ctypes.c_void_p(library.cholmod_l_analyze(ctypes.byref(a), common)))
    factoring, _ = timed(lambda: library.cholmod_l_factorize(ctypes.byref(a), factor, common))
    solving, solution = timed(lambda: library.cholmod_l_solve(0, factor, ctypes.byref(side), common))
    libc.mallinfo2.restype = HeapUse
    heap = libc.mallinfo2()
    x = np.append(np.frombuffer(ctypes.string_at(solution.contents.x, 8 * n)), 0)
    library.cholmod_l_free_dense(ctypes.byref(solution), common)
    library.cholmod_l_free_factor(ctypes.byref(factor), common)
    library.cholmod_l_finish(common)
    rest = libc.mallinfo2()
    megabytes = (heap.mapped + heap.used - rest.mapped - rest.used) / 1e6
    return Trial(ordering + factoring + solving, residual(laplacian, x, b), f"{ordering:.1f} s of it to order, {megabytes:.0f} MB")


def dense_modes(stem: str, order: int, count: int) -> Trial:
    """The least nonzero eigenvalues of the normalised Laplacian."""
    dense = csgraph.laplacian(csr(stem, order), normed=True).toarray(order="F")
    seconds, pairs = timed(lambda: linalg.eigh(dense, subset_by_index=(1, count), overwrite_a=True))
    return Trial(seconds, pairs[0].tolist())


@functools.lru_cache(maxsize=1)
def last_squares(path: str, count: int) -> tuple[Array, Array]:
    """Every 25th point, and the squared distance to its last true neighbour. Doubles hold these sums of integers exactly."""
    points = both_layouts(path)[0].astype(np.float64)
    norms, sample = (points**2).sum(axis=1), np.arange(0, len(points), 25)
    blocks = (norms[rows, None] + norms - 2 * points[rows] @ points.T for rows in np.array_split(sample, 40))
    return sample, np.concatenate([np.partition(block, count, axis=1)[:, count].copy() for block in blocks])


def recall_of(path: str, indices: Array) -> float:
    points, (sample, last) = both_layouts(path)[0].astype(np.float64), last_squares(path, indices.shape[1])
    return float((((points[indices[sample]] - points[sample, None]) ** 2).sum(axis=2) <= last[:, None]).mean())


def recall(path: str, indices: str) -> Trial:
    return Trial(values=[recall_of(path, np.load(indices))])


def descent(path: str, count: int, width: int, rows: int) -> Trial:
    """PyNNDescent with lists of the given width, whose first entry is the point itself. A few rows serve to compile it."""
    from pynndescent import NNDescent

    points = both_layouts(path)[0]
    seconds, indices = timed(lambda: NNDescent(points[:rows], n_neighbors=width, random_state=0, n_jobs=-1).neighbor_graph[0])
    return Trial(seconds, [recall_of(path, indices[:, 1 : count + 1])] if rows == len(points) else [], f"lists of {width}")


def kmeans(path: str, clusters: int) -> Trial:
    seconds, model = timed(lambda: KMeans(clusters, n_init=3, random_state=0).fit(both_layouts(path)[0]))
    return Trial(seconds, [float(model.inertia_)], f"inertia {model.inertia_:.4e}")

"""The peers of the truncated SVD."""

import functools

import numpy as np
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from common import Array, Trial, both_layouts, csr, timed


def scikit_learn(matrix: Array | sparse.csr_matrix, rank: int) -> Trial:
    seconds, values = timed(lambda: np.asarray(randomized_svd(matrix, rank, random_state=0)[1]))
    return Trial(seconds, values.tolist())


def dense_svd(path: str, rank: int) -> Trial:
    return min((scikit_learn(matrix, rank) for matrix in both_layouts(path)), key=lambda trial: trial.seconds)


def sparse_svd(stem: str, columns: int, rank: int) -> Trial:
    return scikit_learn(csr(stem, columns), rank)


def row_graded_values(stem: str, columns: int, rank: int) -> Trial:
    """Reference singular values of a matrix with quickly shrinking, nearly orthogonal rows: LAPACK on the heaviest of them."""
    matrix = csr(stem, columns)
    weights = np.asarray(matrix.multiply(matrix).sum(axis=1)).ravel()
    heavy = matrix[np.argsort(-weights)[: 50 * rank]]
    squares = np.linalg.eigvalsh((heavy @ heavy.T).toarray())
    return Trial(values=np.sqrt(squares[::-1][:rank]).tolist())


def power_gemms(path: str, width: int, pairs: int) -> Trial:
    """The time of pairs of products with A and its transpose: each in the fastest of four layouts, into ready memory."""

    def fastest(matrices: list[Array]) -> float:
        times = []
        for matrix in matrices:
            block = np.ones((matrix.shape[1], width), matrix.dtype)
            tall, wide = np.ones((matrix.shape[0], width), matrix.dtype), np.ones((width, matrix.shape[0]), matrix.dtype)
            for left, right, result in ((matrix, block, tall), (block.T, matrix.T, wide)):
                product = functools.partial(np.matmul, left, right, out=result)
                times.append(timed(product)[0])
        return min(times)

    layouts = list(both_layouts(path))
    return Trial(pairs * (fastest(layouts) + fastest([matrix.T for matrix in layouts])))

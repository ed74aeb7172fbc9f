"""LAPACK's dense factorizations, in place and with the work that they ask for."""

import functools
from typing import Callable

import numpy as np
from scipy.linalg import lapack

from common import Array, Trial, both_layouts, timed


def prepared(routine: str, matrix: Array) -> Callable[[], object]:
    rows, columns = matrix.shape
    ample = 128 * (rows + columns)
    routines: dict[str, Callable[[], object]] = {
        "geqrf": functools.partial(lapack.dgeqrf, matrix, lwork=ample, overwrite_a=True),
        "geqrt": functools.partial(lapack.dgeqrt, 128, matrix, overwrite_a=True),
        "geqp3": functools.partial(lapack.dgeqp3, matrix, lwork=ample, overwrite_a=True),
        "gesdd": lambda: lapack.dgesdd(matrix, lwork=int(lapack.dgesdd_lwork(rows, columns)[0]), overwrite_a=True),
        "gesv": functools.partial(lapack.dgesv, matrix, np.ones(rows), overwrite_a=True),
    }
    return routines[routine]


def factor(routine: str, path: str, repeats: int = 1) -> Trial:
    matrix = both_layouts(path)[1]
    return Trial(min(timed(prepared(routine, matrix.copy(order="F")))[0] for _ in range(repeats)))


def lu(order: int) -> Trial:
    matrix = np.random.default_rng(0).random((order, order)).T
    return Trial(timed(lambda: lapack.dgetrf(matrix, overwrite_a=True))[0])

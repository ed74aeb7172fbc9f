"""The peers of the three headline problems, for any element type. Each gets the layout it prefers, and the best of some runs."""

import functools
from typing import Callable

import numpy as np
import scipy.linalg
from sklearn.utils.extmath import randomized_svd

from common import Trial, both_layouts, timed


def best(repeats: int, name: str, prepare: Callable[[], Callable[[], object]]) -> Trial:
    return Trial(min(timed(prepare())[0] for _ in range(repeats)), text=name)


def svd(path: str, rank: int, repeats: int) -> Trial:
    """The faster of scikit-learn, which takes no complex input, or else ARPACK, and of LAPACK."""
    by_rows, by_columns = both_layouts(path)
    trials = []
    if min(by_rows.shape) <= 500:
        trials.append(best(repeats, "gesdd", lambda: lambda: scipy.linalg.svd(by_columns, full_matrices=False, check_finite=False)))
    if np.iscomplexobj(by_rows):
        from scipy.sparse.linalg import svds

        trials.append(best(1, "ARPACK", lambda: lambda: svds(by_rows, rank, tol=1e-3, random_state=0)))
    else:
        trials.append(best(repeats, "scikit-learn", lambda: lambda: randomized_svd(by_rows, rank, random_state=0)))
    return min(trials, key=lambda trial: trial.seconds)


def lstsq(path: str, rank: int, repeats: int) -> Trial:
    a = both_layouts(path)[1]
    gels, query = scipy.linalg.get_lapack_funcs(("gels", "gels_lwork"), (a,))
    b, work = np.ones((len(a), 1), a.dtype), int(query(*a.shape, 1)[0].real)
    return best(repeats, "gels", lambda: functools.partial(gels, a.copy("F"), b, lwork=work, overwrite_a=True))


def qr(path: str, rank: int, repeats: int) -> Trial:
    a = both_layouts(path)[1]
    geqp3 = scipy.linalg.get_lapack_funcs("geqp3", (a,))
    return best(repeats, "geqp3", lambda: functools.partial(geqp3, a.copy("F"), lwork=68 * (a.shape[1] + 1), overwrite_a=True))

"""The readers of SciPy and NumPy. Each reports the sum of the magnitudes that it read."""

import numpy as np
import scipy.io

from common import Trial, timed


def mmread(path: str) -> Trial:
    seconds, matrix = timed(lambda: scipy.io.mmread(path))
    return Trial(seconds, [float(np.abs(matrix.tocsr().data).sum())], "to triplets")


def loadtxt(path: str) -> Trial:
    seconds, matrix = timed(lambda: np.loadtxt(path, delimiter=","))
    return Trial(seconds, [float(np.abs(matrix).sum())])

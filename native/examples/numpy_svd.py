"""A truncated SVD of a NumPy array through ctypes, without a copy. Usage: numpy_svd.py PATH/libnativerand.so"""

import ctypes
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Matrix(ctypes.Structure):
    """nativerand_matrix."""

    _fields_ = [
        *((name, ctypes.c_int32) for name in ("storage", "index_bytes")),
        *((name, ctypes.c_int64) for name in ("rows", "columns")),
        ("data", ctypes.c_void_p),
        ("ld", ctypes.c_int64),
        *((name, ctypes.c_void_p) for name in ("offsets", "indices", "product")),
    ]


def view(a: NDArray[Any]) -> Matrix:
    """Describes a two-dimensional array whose rows or columns are contiguous. The array must outlive the description."""
    by_rows = a.strides[1] == a.itemsize and a.strides[0] >= a.itemsize * a.shape[1]
    if not by_rows and a.strides[0] != a.itemsize:
        raise ValueError("Neither the rows nor the columns are contiguous.")
    return Matrix(2 if by_rows else 1, 0, *a.shape, a.ctypes.data, a.strides[0 if by_rows else 1] // a.itemsize)


def svd(library: ctypes.CDLL, a: NDArray[Any], rank: int) -> tuple[NDArray[Any], NDArray[np.float64], NDArray[Any]]:
    routine = library[f"nativerand_{dict(f='s', d='d', D='z')[a.dtype.char]}svd"]
    u, s, v = np.empty((a.shape[0], rank), a.dtype), np.empty(rank), np.empty((a.shape[1], rank), a.dtype)
    if routine(ctypes.byref(view(a)), ctypes.byref(view(u)), ctypes.c_void_p(s.ctypes.data), ctypes.byref(view(v)), None, None):
        library.nativerand_message.restype = ctypes.c_char_p
        raise ArithmeticError(library.nativerand_message().decode())
    return u, s, v


if __name__ == "__main__":
    hilbert = 1 / (1 + np.add.outer(np.arange(1000), np.arange(500)))
    print(*(f"{value:.4f}" for value in svd(ctypes.CDLL(sys.argv[1]), hilbert, rank=3)[1]))

"""The peers of the transforms, the sketches and the random numbers."""

import ctypes
import functools

import numpy as np

from common import Trial, timed

FFTW_FORWARD = -1
FFTW_MEASURE = 0


@functools.cache
def fftw() -> ctypes.CDLL:
    library = ctypes.CDLL("libfftw3_threads.so.3")
    library.fftw_init_threads()
    library.fftw_malloc.restype = library.fftw_plan_many_dft.restype = ctypes.c_void_p
    return library


@functools.lru_cache(maxsize=1)
def fftw_plan(length: int, count: int, contiguous: bool, threads: int) -> tuple[ctypes.c_void_p, ctypes.c_void_p]:
    """A measured plan for a batch of transforms in place, and its aligned memory."""
    data = ctypes.c_void_p(fftw().fftw_malloc(ctypes.c_size_t(16 * length * count)))
    stride, distance = (1, length) if contiguous else (count, 1)
    fftw().fftw_plan_with_nthreads(threads)
    layout = (data, None, stride, distance)
    plan = fftw().fftw_plan_many_dft(1, ctypes.byref(ctypes.c_int(length)), count, *layout, *layout, FFTW_FORWARD, FFTW_MEASURE)
    return ctypes.c_void_p(plan), data


def batched_fft(length: int, count: int, contiguous: bool, threads: int, repeats: int) -> Trial:
    plan, data = fftw_plan(length, count, contiguous, threads)
    ctypes.memset(data, 0, 16 * length * count)
    return Trial(min(timed(lambda: int(fftw().fftw_execute(plan)))[0] for _ in range(repeats)))


def gaussian_gemm(order: int, size: int, repeats: int) -> Trial:
    """The product alone, with the Gaussian matrix already drawn, in the fastest layout."""
    generator = np.random.default_rng(0)
    matrix, block = generator.standard_normal((order, order)), generator.standard_normal((order, size))
    tall, wide = np.ones((order, size)), np.ones((size, order))
    forms = [(matrix, block, tall), (matrix.T, block, tall), (block.T, matrix, wide), (block.T, matrix.T, wide)]
    return Trial(min(timed(functools.partial(np.matmul, a, b, out=c))[0] for a, b, c in forms * repeats))


def normal_numbers(count: int, repeats: int) -> Trial:
    generator, numbers = np.random.default_rng(0), np.ones(count)
    return Trial(min(timed(lambda: generator.standard_normal(out=numbers))[0] for _ in range(repeats)))

"""Answers the benchmark program: a line of JSON names a function and its arguments, and a line of JSON comes back."""

import dataclasses
import json
import sys
from typing import Callable

import numpy
import scipy
import sklearn
import threadpoolctl

import factorizations
import sketching
import svd
import truncations
from common import Trial


def versions() -> Trial:
    libraries = [info for info in threadpoolctl.threadpool_info() if info["internal_api"] == "openblas"]
    if not libraries:
        sys.exit("NumPy is not running on OpenBLAS, which would make the peers unfairly slow.")
    blas = libraries[0]
    return Trial(
        text=f"NumPy {numpy.__version__}, SciPy {scipy.__version__}, scikit-learn {sklearn.__version__}, "
        f"OpenBLAS {blas['version']}, kernel {blas['architecture']}, {blas['num_threads']} threads"
    )


FUNCTIONS: list[Callable[..., Trial]] = [
    versions,
    *(svd.dense_svd, svd.sparse_svd, svd.row_graded_values, svd.power_gemms),
    *(sketching.batched_fft, sketching.gaussian_gemm, sketching.normal_numbers),
    *(factorizations.factor, truncations.truncation, truncations.plot_truncation),
]


def main() -> None:
    by_name = {function.__name__: function for function in FUNCTIONS}
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps(dataclasses.asdict(by_name[request["function"]](**request["arguments"]))), flush=True)


if __name__ == "__main__":
    main()

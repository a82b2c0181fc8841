"""The golden cases whose answer depends on the processor, in R as in pystatmod.

They were recorded with OpenBLAS's Haswell kernels, which ``scripts/steady-blas`` selects.
"""

from threadpoolctl import threadpool_info

_EIGENVECTORS = "rounding picks the eigenvectors of a matrix with symmetries"

KERNEL_BOUND = {
    "dpq/mvrnorm_exchangeable": _EIGENVECTORS,
    "dpq/mvrnorm_exchangeable_empirical": _EIGENVECTORS,
    "dpq/mvrnorm_autoregressive": _EIGENVECTORS,
    "dpq/mvrnorm_autoregressive_empirical": _EIGENVECTORS,
    "gam/tp_orders": "rounding picks the last step towards an infinite sp",
    "gam_bases/shrinkage_by": "rounding picks the line that a cs smooth shrinks the least",
    "gam_bases/sites": "rounding picks where the search for an sz smooth starts",
}


def has_recorded_kernels() -> bool:
    libraries = [library for library in threadpool_info() if library["user_api"] == "blas"]
    return all(library.get("architecture") in ("Haswell", "Zen") for library in libraries)

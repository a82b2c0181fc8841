"""The samplers."""

from benchmarks.jobs import job, simple
from benchmarks.work import Work

SAMPLERS = ["rnorm(1e6)", "rgamma(1e6, 2.5)", "rpois(1e6, 20)", "rbinom(1e6, 20, 0.3)"]

NO_NUMBA = 'import sys; sys.modules["numba"] = None'


def draws(call: str) -> Work:
    return simple(f"{call.partition('(')[0]}, 1,000,000 draws", "", call, "", call, target=1)


HEADLINE = [
    draws("rnorm(1e6)"),
    draws("rgamma(1e6, 2.5)"),
    draws("rpois(1e6, 20)"),
]

EXPORTS = [
    *map(job, ["runif(1e6)", "rexp(1e6)", "rchisq(1e6, 4)", "rbeta(1e6, 2, 3)", SAMPLERS[-1]]),
    *map(job, ["rnbinom(1e6, 2, mu=10)", "sample(1e6)", "sample(1e4, 1e6, TRUE, p)"]),
    job("sample(1e4, 1000, prob=p)"),
    *(job(call, setup=NO_NUMBA, note="without numba") for call in SAMPLERS),
]

"""The d, p and q functions, and MASS's samplers."""

from benchmarks.jobs import job

POINTS = {"u": ("u <- ppoints(1e5)", "u = ppoints(1e5)")}
CALLS = [
    "pnorm(u)", "qnorm(u)", "pt(u, 7)", "qt(u, 7)", "dgamma(u, 2.5)", "pgamma(u, 2.5)",
    "qgamma(u, 2.5)", "pbeta(u, 2.5, 4)", "pf(u, 3, 40)", "dpois(3, u)", "ppois(3, u)",
    "qbinom(u, 100, 0.3)",
]  # fmt: skip

EXPORTS = [
    *(job(call, data=POINTS) for call in CALLS),
    job("pchisq(3.2, 2)"),
    job("rnegbin(1e6, 10, 2)", packages=("MASS",)),
]

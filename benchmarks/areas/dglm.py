"""dglm."""

from benchmarks.jobs import job, simple
from benchmarks.tables import CLOTTING, NUMBERS, R_CLOTTING, R_TABLE, TABLE
from benchmarks.work import Script, Work

TABLES = "(lambda s: [s.coefficients, s.dispersion_summary.coefficients])(summary(%s))"
R_TABLES = "with(summary(%s), list(coefficients, dispersion.summary$coefficients))"


def gaussian_dglm(n: int) -> Work:
    mean, dispersion = f"y ~ {NUMBERS} + g", "~ x1 + x2 + x3"
    return Work(
        f"Gaussian dglm, {n:,} rows",
        Script(TABLE.format(n=n), TABLES % f'dglm("{mean}", "{dispersion}", data=d)'),
        Script(
            f"library(dglm); {R_TABLE.format(n=n)}",
            R_TABLES % f"dglm({mean}, {dispersion}, data = d)",
        ),
        target=12,
    )


HEADLINE = [
    gaussian_dglm(1_000_000),
    simple(
        "dglm on clotting",
        CLOTTING,
        TABLES % 'dglm("lot1 ~ log(u)", "~ u", Gamma, data=clotting)',
        f"library(dglm); {R_CLOTTING}",
        R_TABLES % "dglm(lot1 ~ log(u), ~u, Gamma, data = clotting)",
        target=3,
    ),
]

EXPORTS = [
    job("dglm.constant(d$y, Gamma())"),
    job(
        "coef(dglm(y ~ a + g, ~b, Gamma, data=d, method='reml'))",
    ),
    job("anova(both)"),
]

SCALING = [
    (gaussian_dglm(1_000_000), gaussian_dglm(10_000_000)),
]

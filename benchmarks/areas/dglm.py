"""dglm and its scan."""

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


def scan(markers: int) -> Work:
    return Work(
        f"dglm_scan, 1,000 rows by {markers:,} markers",
        Script(
            "set_seed(1)\n"
            "d = pd.DataFrame(dict(age=runif(1000, 20, 70), sex=rbinom(1000, 1, 0.5)))\n"
            f'd["y"] = 0.02 * d.age + rnorm(1000); g = np.empty((1000, {markers}), np.int8, "F")\n'
            "for column in g.T: column[:] = rbinom(1000, 2, 0.3)",
            'dglm_scan("y ~ age + sex + snp", "~ snp", data=d, over={"snp": g})',
            'result.dispersion_p_value["snp"]',
        ),
        Script(
            "library(dglm); set.seed(1); d <- data.frame(age = runif(1000, 20, 70), "
            "sex = rbinom(1000, 1, 0.5))\nd$y <- 0.02 * d$age + rnorm(1000)\n"
            f"g <- replicate({markers}, rbinom(1000, 2, 0.3))",
            "apply(g, 2, function(snp) { d$snp <- snp\n"
            "summary(dglm(y ~ age + sex + snp, ~snp, data = d))$dispersion.summary$coef[2, 4] })",
        ),
        target=30,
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
    scan(2000),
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
    (scan(20_000), scan(200_000)),
]

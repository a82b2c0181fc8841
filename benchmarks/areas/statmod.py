"""statmod's functions."""

from benchmarks.jobs import job, simple
from benchmarks.work import Script, Work

R_APPROXIMATES = 5e-2


def mixed_model(n: int, blocks: int) -> Work:
    return Work(
        f"mixedModel2, {n:,} rows in {blocks:,} blocks",
        Script(
            f"set_seed(1); b = np.floor({blocks} * runif({n})).astype(int); x = rnorm({n})\n"
            f"y = x + rnorm({blocks})[b] + rnorm({n}); b = factor(b)",
            'mixedModel2("y ~ x", random=b)',
        ),
        Script(
            f"set.seed(1); b <- floor({blocks} * runif({n})); x <- rnorm({n})\n"
            f"y <- x + rnorm({blocks})[b + 1] + rnorm({n}); b <- factor(b)",
            "mixedModel2(y ~ x, random = b)",
        ),
        target=10,
    )


HEADLINE = [
    *(
        simple(
            f"{function}, 1,000,000 values",
            f"set_seed(1); x = {values}",
            f"{function}(x, mean=1.5, dispersion=0.7)",
            f"set.seed(1); x <- {values}",
            f"{function}(x, mean = 1.5, dispersion = 0.7)",
            target,
        )
        for function, values, target in [
            ("qinvgauss", "runif(1e6)", 4),
            ("pinvgauss", "rinvgauss(1e6, 1.5, dispersion=0.7)", 1.5),
        ]
    ),
    simple(
        "compareGrowthCurves, nsim=10000",
        'd = data("PlantGrowth")',
        'compareGrowthCurves(d.group, d[["weight"]], nsim=10000, verbose=False)["P.Value"]',
        "d <- PlantGrowth",
        "compareGrowthCurves(d$group, as.matrix(d$weight), nsim = 10000, verbose = FALSE)$P.Value",
        target=30,
    ),
    simple(
        "power_fisher_test, nsim=5000",
        "",
        "power_fisher_test(0.5, 0.9, 20, 20, nsim=5000)",
        "",
        "power.fisher.test(0.5, 0.9, 20, 20, nsim = 5000)",
        target=50,
    ),
    mixed_model(2000, 200),
    simple(
        "remlscore, 100,000 rows",
        "set_seed(1); X = np.column_stack([np.ones(100000), *(rnorm(1e5) for _ in range(9))])\n"
        "Z = X[:, :3].copy(); y = X[:, 1] + np.exp(0.3 * X[:, 2]) * rnorm(1e5)",
        "remlscore(y, X, Z).gamma",
        "set.seed(1); X <- cbind(1, replicate(9, rnorm(1e5)))\n"
        "Z <- X[, 1:3]; y <- X[, 2] + exp(0.3 * X[, 3]) * rnorm(1e5)",
        "remlscore(y, X, Z)$gamma",
        target=3,
    ),
]

EXPORTS = [
    job("dinvgauss(x, 1.5, dispersion=0.7)"),
    job("rinvgauss(1e6, 1.5, dispersion=0.7)"),
    job("pinvgauss(0.3, 1.5, dispersion=0.7)"),
    job('gauss.quad(20, "hermite")'),
    job('gauss.quad.prob(32, "gamma", alpha=5)'),
    # A new parameter on every call, so that the rule is never in pystatmod's cache.
    job(
        'sum(gauss.quad.prob(32, "gamma", alpha=runif(1))$weights)',
        'gauss_quad_prob(32, "gamma", alpha=np.random.uniform()).weights.sum()',
    ),
    job('expectedDeviance(10 * x, "poisson")', rtol=R_APPROXIMATES),
    job('expectedDeviance(u, "binomial", 20)'),
    job(
        'expectedDeviance(100 * p, "negative.binomial", nbinom.size=2 + p)',
        rtol=R_APPROXIMATES,
    ),
    job("ptweedie(10 * p, power=1.5, mu=2, phi=1)", rtol=1e-6),
    job("compareTwoGrowthCurves(gl(2, 10), Y, nsim=1000)"),
    job("meanT(Y, 2 * Y)"),
    job("permp(tags[, 1], 1e4, 10, 12)", "permp(tags[:, 0], 1e4, 10, 12)"),
    job("hommel.test(p)"),
    job("sage.test(tags[, 1], tags[, 2])", "sage_test(tags[:, 0], tags[:, 1])"),
    job('p.adjust(u, "BH")'),
    job('p.adjust(p, "hommel")'),
    *(job(f"{name}(x)") for name in ("logmdigamma", "canonic.digamma", "varfun.digamma")),
    *(job(f"{name}.digamma(-x)") for name in ("cumulant", "meanval", "d2cumulant")),
    job("unitdeviance.digamma(x, 1)"),
    job("matvec(M, M[, 1])", "matvec(M, M[:, 0])"),
    job("vecmat(M[, 1], M)", "vecmat(M[:, 0], M)"),
    job("mscale(u)"),
    job("forward(M[, 1], M[, 2:200], nvar=50) - 1", "forward(M[:, 0], M[:, 1:200], nvar=50)"),
    job("glmgam.fit(X, d$y)$coefficients"),
    job("glmnb.fit(X, d$k, 0.25)$coefficients"),
    job("fitNBP(counts, gl(2, 3))$dispersion"),
    job("remlscoregamma(d$y, X, X[, 1:3])$gamma", "remlscoregamma(d.y, X, X[:, :3]).gamma"),
    job(
        "mixedModel2Fit(M[, 1], M[, 2:3], M[, 4:100])$varcomp",
        "mixedModel2Fit(M[:, 0], M[:, 1:3], M[:, 3:100]).varcomp",
        1e-5,
    ),
    job("do.call(elda, assay)$CI", "elda(*assay).CI"),
    job("do.call(eldaOneGroup, assay)$p", "eldaOneGroup(*assay).p"),
    job("glm.scoretest(fit, d$b * d$a)"),
    job("qres.pois(fit)", rtol=1e-5),
    *(
        job(f"qres.{name}(by_{name})", rtol=1e-5)
        for name in ("binom", "gamma", "invgauss", "nbinom", "default", "tweedie")
    ),
]

SCALING = [(mixed_model(100_000, 1000), mixed_model(1_000_000, 10_000))]

"""The work that has a target of its own, and the same at ten times the size."""

from benchmarks.work import Script, Work

NUMBERS = " + ".join(f"x{j}" for j in range(1, 11))
TABLE = """set_seed(1); n = {n}
d = pd.DataFrame({{f"x{{j}}": rnorm(n) for j in range(1, 11)}})
d["g"] = factor(np.ceil(10 * runif(n)).astype(int))
eta = 0.5 + 0.3 * d.x1 - 0.2 * d.x2 + 0.05 * (d.g.cat.codes + 1)
d["k"] = rpois(n, np.exp(eta.to_numpy()))
d["y"] = eta + np.exp(0.2 * d.x1 - 0.1 * d.x3) * rnorm(n)
"""
R_TABLE = """set.seed(1); n <- {n}
d <- setNames(as.data.frame(replicate(10, rnorm(n))), paste0("x", 1:10))
d$g <- factor(ceiling(10 * runif(n)))
eta <- 0.5 + 0.3 * d$x1 - 0.2 * d$x2 + 0.05 * as.integer(d$g)
d$k <- rpois(n, exp(eta))
d$y <- eta + exp(0.2 * d$x1 - 0.1 * d$x3) * rnorm(n)
"""
CLOTTING = 'clotting = data("clotting")'
R_CLOTTING = """clotting <- data.frame(u = c(5, 10, 15, 20, 30, 40, 60, 80, 100),
    lot1 = c(118, 58, 42, 35, 27, 25, 21, 19, 18))"""
TABLES = "(lambda s: [s.coefficients, s.dispersion_summary.coefficients])(summary(%s))"
R_TABLES = "with(summary(%s), list(coefficients, dispersion.summary$coefficients))"


def poisson_glm(n: int) -> Work:
    formula = f"k ~ {NUMBERS} + g"
    table = TABLE.format(n=n)
    return Work(
        f"Poisson glm, {n:,} rows",
        Script(table, f'summary(glm("{formula}", poisson, d)).coefficients', "result.iloc[:, 0]"),
        Script(R_TABLE.format(n=n), f"coef(summary(glm({formula}, poisson, d)))", "result[, 1]"),
        target=15,
        peers={
            # glum is timed without its standard errors, which take it longer than the fit.
            "glum": Script(
                f"{table}from glum import GeneralizedLinearRegressor as Glum",
                f'Glum(family="poisson", alpha=0, drop_first=True, formula="{formula}").fit(d)',
                "[result.intercept_, result.coef_]",
            ),
            "statsmodels": Script(
                f"{table}import statsmodels.api as sm",
                f'sm.GLM.from_formula("{formula}", d, family=sm.families.Poisson()).fit()',
                "[result.params.iloc[0], result.params.iloc[10:], result.params.iloc[1:10]]",
            ),
        },
    )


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


def gammals_gam(n: int, target: float) -> Work:
    formulas = ("y ~ s(x0) + s(x2)", "~ s(x1) + s(x3)")
    return Work(
        f"gammals gam, {n:,} rows",
        Script(
            f"set_seed(9); x0, x1, x2, x3 = (runif({n}) for _ in range(4))\n"
            "bump = 0.2 * x2**11 * (10 * (1 - x2))**6 + 10 * (10 * x2)**3 * (1 - x2)**10\n"
            "mu = np.exp((2 * np.sin(np.pi * x0) + bump) / 5)\n"
            "th = np.exp(np.exp(2 * x1) / 2 - 2)\n"
            f"y = rgamma({n}, shape=1 / th, scale=mu * th)",
            f"gam({list(formulas)}, family=gammals)",
            "result.gcv_ubre",
        ),
        Script(
            f'library(mgcv); set.seed(9); for (x in paste0("x", 0:3)) assign(x, runif({n}))\n'
            "bump <- 0.2 * x2^11 * (10 * (1 - x2))^6 + 10 * (10 * x2)^3 * (1 - x2)^10\n"
            "mu <- exp((2 * sin(pi * x0) + bump) / 5); th <- exp(exp(2 * x1) / 2 - 2)\n"
            f"y <- rgamma({n}, shape = 1 / th, scale = mu * th)",
            f"gam(list({', '.join(formulas)}), family = gammals)",
            "result$gcv.ubre",
        ),
        target=target,
        rtol=1e-6,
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


def simple(name: str, setup: str, timed: str, r_setup: str, r_timed: str, target: float) -> Work:
    return Work(name, Script(setup, timed), Script(r_setup, r_timed), target)


def draws(call: str) -> Work:
    return simple(f"{call.partition('(')[0]}, 1,000,000 draws", "", call, "", call, target=1)


WORKS = [
    poisson_glm(1_000_000),
    gaussian_dglm(1_000_000),
    simple(
        "glm on clotting",
        CLOTTING,
        'summary(glm("lot1 ~ log(u)", Gamma, clotting)).coefficients',
        R_CLOTTING,
        "coef(summary(glm(lot1 ~ log(u), Gamma, clotting)))",
        target=1,
    ),
    simple(
        "dglm on clotting",
        CLOTTING,
        TABLES % 'dglm("lot1 ~ log(u)", "~ u", Gamma, data=clotting)',
        f"library(dglm); {R_CLOTTING}",
        R_TABLES % "dglm(lot1 ~ log(u), ~u, Gamma, data = clotting)",
        target=3,
    ),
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
    gammals_gam(400, target=1),
    gammals_gam(20_000, target=4),
    scan(2000),
    draws("rnorm(1e6)"),
    draws("rgamma(1e6, 2.5)"),
    draws("rpois(1e6, 20)"),
]

# R takes too long, or too much memory, at these sizes.
SCALING = [
    (poisson_glm(1_000_000), poisson_glm(10_000_000)),
    (gaussian_dglm(1_000_000), gaussian_dglm(10_000_000)),
    (gammals_gam(20_000, 1), gammals_gam(200_000, 1)),
    (mixed_model(100_000, 1000), mixed_model(1_000_000, 10_000)),
    (scan(20_000), scan(200_000)),
]

"""Every other function, at a realistic size. Aliases, plots and constructors are left out."""

import re

from benchmarks.work import Script, Work


def in_python(r: str) -> str:
    return re.sub(r"(?<=[a-z])\.(?=[a-zA-Z])", "_", r).replace("$", ".").replace("TRUE", "True")


# Each job is given the lines of set-up that define the names it uses.
DATA = {
    "u": ("u <- runif(1e6)", "u = runif(1e6)"),
    "x": ("x <- rexp(1e6)", "x = rexp(1e6)"),
    "p": ("p <- runif(1e4)^3", "p = runif(1e4) ** 3"),
    "tags": (
        "tags <- matrix(rpois(4e4, 200 * rexp(2e4)), 2e4)",
        "tags = rpois(4e4, 200 * rexp(2e4)).reshape(2, -1).T",
    ),
    "M": ("M <- matrix(rnorm(1e6), 1000)", "M = rnorm(1e6).reshape(1000, -1).T"),
    "Y": ("Y <- matrix(rnorm(200), 20)", "Y = rnorm(200).reshape(10, -1).T"),
    "counts": (
        "counts <- matrix(rnbinom(12e4, 3, mu = 20), 2e4)",
        "counts = rnbinom(12e4, 3, mu=20).reshape(6, -1).T",
    ),
    "text": (
        'text <- paste0("level", sample(50, 1e6, TRUE))',
        'text = pd.Series([f"level{i}" for i in sample(50, 1e6, True)])',
    ),
    "assay": (
        "assay <- list(c(2, 6, 9, 15, 21), 50 * 2^(0:4), rep(24, 5))",
        "assay = [[2, 6, 9, 15, 21], [50, 100, 200, 400, 800], [24] * 5]",
    ),
    "d": (
        "n <- 1e5; d <- data.frame(a = rnorm(n), b = runif(n), g = factor(sample(5, n, TRUE)))\n"
        "d$y <- (5 + d$a + d$b) * rgamma(n, 4, 4); d$k <- rpois(n, d$y); d$s <- rbinom(n, 1, d$b)",
        "n = 100000; d = pd.DataFrame(dict(a=rnorm(n), b=runif(n), g=factor(sample(5, n, True))))\n"
        'd["y"] = (5 + d.a + d.b) * rgamma(n, 4, 4); d["k"] = rpois(n, d.y)\n'
        'd["s"] = rbinom(n, 1, d.b)',
    ),
    "X": ("X <- model.matrix(~a + b + g, d)", 'X = model_matrix("~a + b + g", d).to_numpy()'),
    "fit": ("fit <- glm(k ~ a + b + g, poisson, d)", 'fit = glm("k ~ a + b + g", poisson, d)'),
    "both": ("both <- dglm(y ~ a + g, ~b, data = d)", 'both = dglm("y ~ a + g", "~b", data=d)'),
    "smooth": (
        "smooth <- gam(list(y ~ s(a), ~s(b)), gammals, d[1:5000, ])",
        'smooth = gam(["y ~ s(a)", "~s(b)"], gammals, d[:5000])',
    ),
    "csv": (
        "csv <- tempfile(); write.csv(d, csv, row.names = FALSE)",
        "import tempfile; file = tempfile.NamedTemporaryFile()\n"
        "d.to_csv(csv := file.name, index=False)",
    ),
}
for name, (formula, family, rows) in {
    "by_binom": ("s ~ b", "binomial()", 100_000),
    "by_gamma": ("y ~ b", "Gamma()", 100_000),
    "by_invgauss": ("y ~ b", "inverse.gaussian()", 100_000),
    "by_nbinom": ("k ~ b", "negative.binomial(4)", 100_000),
    "by_default": ("y ~ b", "gaussian()", 100_000),
    "by_tweedie": ("k ~ b", "tweedie(1.5, 0)", 5000),
}.items():
    DATA[name] = (
        f"{name} <- glm({formula}, {family}, d[1:{rows}, ])",
        f'{name} = glm("{formula}", {in_python(family)}, d[:{rows}])',
    )
PACKAGES = {
    "dglm": r"dglm[(.]",
    "mgcv": r"gammals",
    "MASS": r"glm.nb|theta.ml|negative.binomial\(",
    "splines": r"\b[nb]s\(",
    "tweedie": "ptweedie",
}


def job(r: str, py: str | None = None, rtol: float = 1e-8, setup: str = "") -> Work:
    """The same call in both languages. Python's is R's with underscores, unless it is given."""
    py = py or in_python(r)
    needed: list[str] = []
    for name in reversed(DATA):
        if re.search(rf"(?<![\w.$]){name}\b", " ".join([r, *(DATA[n][0] for n in needed)])):
            needed.insert(0, name)
    r_lines = ["set.seed(2)", *(DATA[name][0] for name in needed)]
    r_code = "\n".join([*r_lines, r])
    libraries = [f"library({name})" for name, sign in PACKAGES.items() if re.search(sign, r_code)]
    ours = Script("\n".join([setup, "set_seed(2)", *(DATA[name][1] for name in needed)]), py)
    label = f"`{py}`{', without numba' if setup else ''}"
    return Work(label, ours, Script("\n".join(libraries + r_lines), r), rtol=rtol)


SAMPLERS = ["rnorm(1e6)", "rgamma(1e6, 2.5)", "rpois(1e6, 20)", "rbinom(1e6, 20, 0.3)"]
R_APPROXIMATES = 5e-2

WORKS = [
    *map(job, ["runif(1e6)", "rexp(1e6)", "rchisq(1e6, 4)", "rbeta(1e6, 2, 3)", SAMPLERS[-1]]),
    *map(job, ["rnbinom(1e6, 2, mu=10)", "sample(1e6)", "sample(1e4, 1e6, TRUE, p)"]),
    job("sample(1e4, 1000, prob=p)"),
    *(job(call, setup='import sys; sys.modules["numba"] = None') for call in SAMPLERS),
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
        'expectedDeviance(100 * p, "negative.binomial", nbinom_size=2 + p)',
        R_APPROXIMATES,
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
    job("glm.fit(X, d$k, family=poisson())$coefficients"),
    job("coef(glm.nb(k ~ a + b + g, d))", 'coef(glm_nb("k ~ a + b + g", d))'),
    job("theta.ml(d$k, fitted(fit))"),
    job("dglm.constant(d$y, Gamma())"),
    job(
        "coef(dglm(y ~ a + g, ~b, Gamma, data=d, method='reml'))",
        'coef(dglm("y ~ a + g", "~b", Gamma, data=d, method="reml"))',
    ),
    job("anova(both)"),
    job("predict(fit, d, se.fit=TRUE)$se.fit"),
    job('predict(fit, type="terms")'),
    *(
        job(f"{name}(fit)")
        for name in (
            "residuals",
            "vcov",
            "model.matrix",
            "anova",
            "drop1",
            "confint",
            "confint.default",
        )
    ),
    *(
        job(f"{name}(fit)")
        for name in (
            "hatvalues",
            "rstandard",
            "rstudent",
            "cooks.distance",
            "dfbeta",
            "dfbetas",
            "dffits",
        )
    ),
    job("influence.measures(fit)$infmat"),
    job("add1(fit, ~. + a:g)", 'add1(fit, "~. + a:g")'),
    job("coef(step(fit, trace=0))"),
    job("coef(update(fit, ~. - g))", 'coef(update(fit, "~. - g"))'),
    job("simulate(fit, 10)"),
    job(
        "predict(smooth, d, se.fit=TRUE)$se.fit[, 1]",
        "predict(smooth, d, se_fit=True).se_fit.iloc[:, 0]",
        1e-3,
    ),
    job("summary(smooth)$edf", rtol=1e-3),
    job("k.check(smooth)[, 1:2]", "k_check(smooth).iloc[:, :2]", 1e-3),
    job(
        "model.matrix(~a * g + poly(b, 3), d)[, 9]",
        'model_matrix("~a * g + poly(b, 3)", d).iloc[:, 8]',
    ),
    job("model.frame(y ~ a + g, d)$a", 'model_frame("y ~ a + g", d).a'),
    *map(job, ["poly(u, 3)", "ns(u, 5)", "bs(u, 5)", "scale(M)", "quantile(u)"]),
    job("unclass(cut(u, 10))", "cut(u, 10).codes + 1"),
    job("unclass(factor(text))", "pd.Categorical(factor(text)).codes + 1"),
    job("unclass(interaction(d$g, d$s))", "pd.Categorical(interaction(d.g, d.s)).codes + 1"),
    job("read.csv(csv)$a"),
]

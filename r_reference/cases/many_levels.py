"""Factors with enough levels to be kept as codes, against R's dense fits."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import both
from r_reference.suite import case

# Both sides draw the data from R's stream, so that the golden files stay small.
R_DATA = """set.seed(1); n <- 6000; z <- ceiling(70 * runif(n)^0.6); x <- rnorm(n); u <- runif(n)
k <- rpois(n, exp(x / 4 + sin(z) / 2) * rgamma(n, 3, 3)); y <- rgamma(n, 2, 2) * exp(cos(z))
d <- data.frame(zone = factor(z), region = factor(z %/% 8), car = factor(ceiling(3 * u)), x, k, y,
    year = 2010 + ceiling(5 * runif(n)), none = k * (z %% 10 != 0), w = u * (z %% 9 != 0))
"""
DATA = """set_seed(1); n = 6000; z = np.ceil(70 * runif(n) ** 0.6); x = rnorm(n); u = runif(n)
k = rpois(n, np.exp(x / 4 + np.sin(z) / 2) * rgamma(n, 3, 3))
y = rgamma(n, 2, 2) * np.exp(np.cos(z))
d = pd.DataFrame(dict(zone=factor(z), region=factor(z // 8), car=factor(np.ceil(3 * u)), x=x, k=k,
    y=y, year=2010 + np.ceil(5 * runif(n)), none=k * (z % 10 != 0), w=u * (z % 9 != 0)))
"""
UNCENTRED = Tolerance(1e-8, reason="R is 3e-9 from lines fitted to each zone in long double")
SUMMED = ('contrasts = list(zone = "contr.sum")', 'contrasts={"zone": "contr.sum"}')


def on_portfolio(name: str, r: str, py: str, **options: object) -> None:
    case(name, R_DATA + r, DATA + py, **options)


for name, (fit, more) in {
    "main_effects": ("glm(I(y * k) ~ zone + car + x, tweedie(1.5, 0), d)", None),
    "empty_cells": ('glm(y ~ zone * car, Gamma("log"), d)', None),
    "nested": ("glm(k ~ region + zone + x, poisson, d)", None),
    "nested_backwards": ("glm(k ~ zone + region + x, poisson, d)", None),
    "zero_weights": ('glm(y ~ region + zone + x, Gamma, d, weights="w")', None),
    "no_claims": ("glm(none ~ zone + x, poisson, d)", None),
    "no_claims_summed": ("glm(none ~ zone + x, poisson, d)", SUMMED),
    "slopes_on_years": ("glm(y ~ zone * year, gaussian, d)", None),
    "negative_binomial": ("glm.nb(k ~ zone + x, d)", None),
}.items():
    r, py = both(fit)
    r = r.replace('"w"', "w")
    if more:
        r, py = (f"{code[:-1]}, {extra})" for code, extra in zip((r, py), more, strict=True))
    on_portfolio(
        name,
        f"f <- {r}\nlist(coef(f), coef(summary(f))[, 2], f$iter, f$deviance, hatvalues(f)[1:20])",
        f"f = {py}\n"
        "[coef(f), coef(summary(f)).iloc[:, 1], f.iter, f.deviance, hatvalues(f).iloc[:20]]",
        tolerances={"[[1]]": UNCENTRED} if "year" in fit else {},
    )

on_portfolio(
    "methods",
    """f <- glm(k ~ region + zone + car + x, quasipoisson, d)
    list(anova(f, test = "F"), drop1(f, test = "F"), add1(f, ~. + car:x, test = "Rao"),
        cooks.distance(f)[1:20], predict(f, se.fit = TRUE)$se.fit[1:20])""",
    """f = glm("k ~ region + zone + car + x", quasipoisson, d)
[anova(f, test="F"), drop1(f, test="F"), add1(f, "~. + car:x", test="Rao"),
    cooks_distance(f).iloc[:20], predict(f, se_fit=True).se_fit.iloc[:20]]""",
)

on_portfolio(
    "dglm",
    """s <- summary(dglm(log(y) ~ zone + x, ~car + x, data = d, method = "reml"))
    list(s$coef[, 1:2], s$dispersion.summary$coef[, 1:2], s$iter, s$m2loglik)""",
    """s = summary(dglm("log(y) ~ zone + x", "~car + x", data=d, method="reml"))
[s.coef.iloc[:, :2], s.dispersion_summary.coef.iloc[:, :2], s.iter, s.m2loglik]""",
)

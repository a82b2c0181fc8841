"""Fits that R saved, read here and put to work. The R side makes the same fits afresh."""

import textwrap

from r_reference.calls import both
from r_reference.datasets import dataset
from r_reference.saved_files import in_a_new_session
from r_reference.suite import case

DATA = """
set.seed(18)
n <- 40
d <- data.frame(x = round(runif(n, 1, 5), 2), z = round(rnorm(n), 2), t = rpois(n, 4) + 1L,
  g = factor(rep_len(c("b", "a", "c"), n), c("c", "a", "b", "unused")), s = rep(c("u", "V"), n / 2),
  o = ordered(sample(3, n, TRUE)), ok = runif(n) < 0.5, w = round(runif(n, 0.5, 2), 1))
d$count <- rnbinom(n, 2, mu = d$t * exp(0.3 * d$x - 1))
d$y <- round(rgamma(n, 4, 4 / exp(0.2 * d$x + 0.3 * d$z)), 3)
d$claim <- d$y * (runif(n) < 0.7)
d$k <- rbinom(n, d$t, plogis(d$z))
d$gappy <- replace(d$z, c(3, 17), NA)
d$limit <- rep_len(c(50000L, 100000L, 100000L, NA, 50000L), n)
d$w0 <- replace(d$w, c(2, 9), 0)
d$day <- as.Date("2024-01-01") + 9 * d$t
d$at <- as.POSIXct("2024-01-01", "UTC") + 86400 * d$k
new <- d[c(5, 2, 30, 1), ]
new$x <- c(1.5, 2.5, 3.5, 4.5)
"""
SUM = 'old <- options(contrasts = c("contr.sum", "contr.helmert")); {}; options(old)'

GLM_USES = [
    "summary(fit)",
    'predict(fit, new, type="response", se.fit=TRUE)',
    'predict(fit, type="terms")',
    'anova(fit, test="Chisq")',
    "residuals(fit)",
    'residuals(fit, type="pearson")',
    "hatvalues(fit)",
]
LM_USES = [
    "summary(fit)",
    'predict(fit, new, interval="confidence")',
    "anova(fit)",
    "residuals(fit)",
    "rstudent(fit)",
    "confint(fit)",
    "logLik(fit)",
    "drop1(fit)",
]
WITH_QRESID = [*GLM_USES, "qresid(fit)"]
DGLM_USES = [
    "summary(fit)",
    "residuals(fit)",
    "predict(fit, new)",
    "anova(fit)",
    "summary(fit$dispersion.fit)",
]


def saved_together(group, fits, uses, *, with_data=False, options=None):
    """R saves ``fits`` in one workspace. Each is a case, in which it is printed and used.

    ``options`` holds those of the case, by the name of the fit.
    """
    made = {name: code if "fit <-" in code else f"fit <- {code}" for name, code in fits.items()}
    packages = "library(splines); library(MASS); library(statmod); library(dglm)"
    steps = "\n".join(f"{code}; fits${name} <- fit" for name, code in made.items())
    kept = "fits, new, d" if with_data else "fits, new"
    script = f"{packages}\n{DATA}\nfits <- list()\n{steps}\nsave({kept}, file = f, compress = 'xz')"
    content = f"saved_{group}_fits"
    dataset(content, in_a_new_session(script))
    codes = {f"use{i}": both(use) for i, use in enumerate(uses)}
    shown = [code for code in codes.values() if code.r.startswith(("summary", "anova"))]
    r_values = ", ".join(f"{key} = {code.r}" for key, code in codes.items() if code not in shown)
    py_values = ", ".join(f"{key}={code.py}" for key, code in codes.items() if code not in shown)
    for name, code in made.items():
        case(
            f"{group}_{name}",
            r="\n".join(
                [
                    f"invisible({content}){DATA}suppressMessages({{{code}}})",
                    "print(fit); set.seed(1)",
                    *(f"print({use.r})" for use in shown),
                    f"list({r_values}, coefficients = coef(fit), covariance = vcov(fit))",
                ]
            ),
            py=textwrap.dedent(f"""
                import pickle
                from r_reference.saved_files import workspace
                saved = workspace({content}.item())
                fit, new = pickle.loads(pickle.dumps(saved.fits[{name!r}])), saved.new
                print(fit); set_seed(1)
                {"; ".join(f"print({use.py})" for use in shown)}
                dict({py_values}, coefficients=coef(fit), covariance=vcov(fit))
            """),
            packages=("splines", "MASS", "statmod", "dglm"),
            **(options or {}).get(name, {}),
        )


saved_together(
    "lm",
    {
        "factors": "lm(y ~ x * g + s + o + ok, d)",
        "dot": "lm(y ~ . - t, d[c('y', 'x', 't', 'g')])",
        "weights": "lm(log(y) ~ x + g, d, weights = w0, subset = t > 2)",
        "offsets": "lm(y ~ z + offset(log(t)), d, offset = x / 2)",
        "excluded": "lm(y ~ gappy + factor(limit), d, na.action = na.exclude)",
        "poly": "lm(y ~ poly(x, 3) + scale(z) + poly(t, 2, raw = TRUE), d)",
        "poly_of_two": "lm(y ~ poly(x, z, degree = 2), d)",
        "splines": "stats::lm(y ~ ns(x, df = 3) + splines::bs(z, df = 4, degree = 2), d)",
        "given_contrasts": "lm(y ~ g + o + C(factor(s), sum), d, "
        "contrasts = list(g = 'contr.SAS', o = cbind(up = c(-1, 0, 2))))",
        "option_contrasts": SUM.format("fit <- lm(y ~ g * ok + o, d)"),
        "aliased": "lm(y ~ x + I(2 * x) + g, d)",
        "no_frame": "lm(y ~ ns(x, 2) + g + s + ok, d, weights = w, offset = z, model = FALSE)",
        "dates": "lm(y ~ day + at, d)",
        "kept_order": "lm(terms(y ~ x:z + g, keep.order = TRUE), d)",
        "local": "fit <- (function(k, shift) lm(y ~ poly(x, k) + log(t + shift), d))(2, 0.5)",
    },
    LM_USES,
    options={
        "weights": {"warns": ("rows of zero weight",)},
        "offsets": {"warns": ("credit the terms with the offset",)},
        "no_frame": {"warns": ("credit the terms with the offset",)},
        # R's predict warns that it drops the contrasts of C(), and then uses them.
        "given_contrasts": {"ignore": ("(warnings)",)},
    },
)
saved_together(
    "lacking",
    {
        "degree": "power <- 3; fit <- lm(y ~ poly(x, power) + g, d)",
        "named_degree": "power <- 2; fit <- lm(y ~ poly(x, z, degree = power), d)",
        "coefficients": "glm(count ~ 0 + offset(log(t)), poisson, d)",
    },
    ["predict(fit, new)", "residuals(fit)"],
)
saved_together(
    "counts",
    {
        "poisson": "glm(count ~ poly(x, 2) + g + offset(log(t)), poisson, d, weights = w0)",
        "offset_argument": "glm(count ~ ns(x, 2) + s, poisson('sqrt'), d, offset = t / 10)",
        "no_frame": "glm(count ~ x + g, poisson, d, subset = t > 2, model = FALSE, y = FALSE)",
        "excluded": "glm(count ~ gappy + g, poisson, d, na.action = na.exclude)",
        "aliased": "glm(count ~ x + I(x + 1) + g, poisson, d)",
        "option_contrasts": SUM.format("fit <- glm(count ~ g + o + ok, poisson, d)"),
        "cbind": "glm(cbind(k, t - k) ~ z + g, binomial, d)",
        "cbind_no_y": "glm(cbind(k, t - k) ~ z, binomial('cloglog'), d, y = FALSE)",
        "shares": "glm(k/t ~ z, binomial('cauchit'), d, weights = t)",
        "factor_response": "glm(factor(s) ~ z + x, binomial('probit'), d)",
        "intercept": "glm(ok ~ 1, binomial, d)",
    },
    GLM_USES,
)
saved_together(
    "families",
    {
        "poisson": "glm(count ~ x, poisson, d)",
        "binomial": "glm(cbind(k, t - k) ~ z, binomial, d)",
        "gaussian": "glm(y ~ x + z, gaussian('log'), d)",
        "gamma": "glm(y ~ x + g, Gamma, d, weights = w)",
        "power_link": "glm(y ~ x + z, Gamma(power(1/3)), d)",
        "inverse_gaussian": "glm(y ~ z, inverse.gaussian('identity'), d)",
        "tweedie": "glm(claim ~ x + g, tweedie(var.power = 1.4, link.power = 0), d)",
        "tweedie_link": "p <- 1.65; fit <- glm(claim ~ z, tweedie(p, 0.25), d)",
    },
    WITH_QRESID,
)
saved_together(
    "quasi",
    {
        "poisson": "glm(count ~ x, quasipoisson, d)",
        "binomial": "glm(cbind(k, t - k) ~ z, quasibinomial, d)",
        "square": "glm(y ~ x, quasi('log', 'mu^2'), d)",
        "linear": "glm(count ~ x, quasi(power(0.4), 'mu'), d)",
        "cubic": "glm(y ~ 1, quasi('1/mu^2', 'mu^3'), d)",
        "known_theta": "glm(count ~ x + g, negative.binomial(1.234567), d)",
        "digamma": "glm(y ~ x, Digamma(), d)",
    },
    GLM_USES,
)
saved_together(
    "negbin",
    {
        "offset": "MASS::glm.nb(count ~ x + g + offset(log(t)), d)",
        "link": "glm.nb(count ~ ns(x, 2), d, weights = w, link = sqrt)",
        "no_frame": "glm.nb(count ~ x + gappy, d, model = FALSE)",
    },
    [*WITH_QRESID, "logLik(fit)", "coef(update(fit, . ~ . + t))"],
    with_data=True,
)
saved_together(
    "dglm",
    {
        "gaussian": "dglm(y ~ poly(x, 2) + s, ~ z, data = d)",
        "gamma": "dglm(y ~ s, ~ x, Gamma, data = d)",
        "reml": "dglm(y ~ x, ~ o, data = d, weights = w, method = 'reml', subset = t > 2)",
        "option_contrasts": SUM.format("fit <- dglm(y ~ s, ~ s + o, data = d)"),
    },
    DGLM_USES,
)

"""Ill-conditioned and large designs, which take the kernel's blocked routes, against R."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.suite import case

# Both sides draw the data from R's stream, so that the golden files stay small.
R_DATA = """set.seed(1); n <- {n}; t <- runif(n, 1, 3); e <- rnorm(n); g <- factor(rpois(n, 1) %% 4)
y <- rgamma(n, 5, 5 / exp(t / 2)); k <- rpois(n, y); w <- 10^runif(n, -10, 10)
"""
DATA = """set_seed(1); n = {n}; t = runif(n, 1, 3); e = rnorm(n); g = factor(rpois(n, 1) % 4)
y = rgamma(n, 5, 5 / np.exp(t / 2)); k = rpois(n, y); w = 10 ** runif(n, -10, 10)
"""
CONDITIONED = Tolerance(5e-6, reason="R differs from itself by 2.5e-6 when the rows are shuffled")

for n in (200, 70_000):
    for name, (formula, more, tolerance) in {
        "poisson": ("k ~ t + g * e", "poisson", None),
        "gamma": ("y ~ I(t + 100) + e", 'Gamma("log")', None),
        "aliased": ("k ~ t + I(2 * t) + g", "poisson", None),
        "wide_weights": ("y ~ t + e", "gaussian, weights=w", None),
        "raw_polynomial": ("y ~ poly(t, 7, raw = TRUE)", "gaussian", CONDITIONED),
        "nearly_aliased": ("k ~ t + I(t + 1e-07 * e)", "poisson", CONDITIONED),
    }.items():
        case(
            f"{name}_{n}",
            R_DATA.format(n=n) + f"f <- glm({formula}, {more})\n"
            "list(coef(summary(f))[, 1:3], f$iter, f$aic, f$null.dev)",
            DATA.format(n=n) + f'f = glm("{formula}", {more})\n'
            "[coef(summary(f)).iloc[:, :3], f.iter, f.aic, f.null_dev]",
            **({"tolerances": {"[[1]]": tolerance}} if tolerance else {}),
        )

for name, more in {
    "gaussian": 'method="ml"',
    "reml": 'method="reml"',
    "gamma": "family=Gamma",
}.items():
    case(
        f"dglm_{name}",
        R_DATA.format(n=70_000)
        + f"""s <- summary(suppressWarnings(dglm(y ~ t + g, ~t + e, {more})))
        list(s$coef[, 1:3], s$dispersion.summary$coef[, 1:3], s$iter, s$m2loglik)""",
        DATA.format(n=70_000)
        + f"""s = summary(dglm("y ~ t + g", "~t + e", {more}))
[s.coef.iloc[:, :3], s.dispersion_summary.coef.iloc[:, :3], s.iter, s.m2loglik]""",
    )

case(
    "longley_repeated",
    "d <- longley[rep(1:16, 3000), ]; coef(summary(glm(Employed ~ ., data = d)))[, 1:3]",
    "d = longley.iloc[np.arange(48000) % 16]\n"
    'coef(summary(glm("Employed ~ .", data=d))).iloc[:, :3]',
)

"""mixedModel2 and mixedModel2Fit, beside statmod and, where statmod is wrong, beside nlme."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.suite import case

MISSES = {"warns": ("miss the maximum",)}

for name, r, py, options in [
    ("default", "Y ~ SG + VP + V10 + EP, No", "'Y ~ SG + VP + V10 + EP', 'No'", {}),
    (
        "only_varcomp",
        "Y ~ EP, No, only.varcomp = TRUE",
        "'Y ~ EP', petrol.No, only_varcomp=True",
        MISSES,
    ),
    (
        "subset",
        "Y ~ EP + V10, No, subset = EP > 250",
        "'Y ~ EP + V10', 'No', subset='EP > 250'",
        {},
    ),
    ("tol", "Y ~ EP + V10, No, tol = 0.1", "'Y ~ EP + V10', 'No', tol=0.1", {}),
    (
        "maxit",
        "Y ~ EP + V10, No, maxit = 0",
        "'Y ~ EP + V10', 'No', maxit=0",
        {"warns": ("Max iterations",)},
    ),
    ("two_blocks", "Y ~ EP, V10 > 230", "'Y ~ EP', 'V10 > 230'", {}),
    ("numeric_blocks", "log(Y) ~ 0 + EP, VP", "'log(Y) ~ 0 + EP', 'VP'", {}),
    (
        "weights",
        "Y ~ EP + V10, No, petrol$SG / 40",
        "'Y ~ EP + V10', 'No', 'SG / 40'",
        {"warns": ("leave the weights out",)},
    ),
    (
        "one_row_each",
        "Y ~ EP, 1:32",
        "'Y ~ EP', np.arange(32)",
        {"fails": "each block has one row"},
    ),
    (
        "one_row_each_varcomp",
        "Y ~ EP, 1:32, only.varcomp = TRUE",
        "'Y ~ EP', np.arange(32), only_varcomp=True",
        {},
    ),
]:
    case(name, f"mixedModel2({r}, data = petrol)", f"mixedModel2({py}, data=petrol)", **options)

case(
    "balanced",
    "randomizedBlock(yield ~ N * P, block, data = npk)$varcomp",
    "randomizedBlock('yield ~ N * P', 'block', data=npk).varcomp",
)
case(
    "missing_rows",
    "mixedModel2(Ozone ~ Wind, Month, data = airquality)",
    "mixedModel2('Ozone ~ Wind', 'Month', data=airquality)",
)
case(
    "negative_block_variance",
    "mixedModel2(Wind ~ Temp, Day %% 7, data = airquality)",
    "mixedModel2('Wind ~ Temp', 'Day %% 7', data=airquality)",
    **MISSES,
)
case(
    "contrasts",
    "x <- npk; contrasts(x$N) <- 'contr.sum'; mixedModel2(yield ~ N, block, data = x)",
    "mixedModel2('yield ~ N', 'block', data=npk, contrasts={'N': 'contr.sum'}, trace=False)",
)
case(
    "offset",
    "mixedModel2(I(Y - EP / 9) ~ V10, No, data = petrol)",
    "mixedModel2('Y ~ V10 + offset(EP / 9)', 'No', data=petrol)",
)
case(
    "many_blocks",
    """
    set.seed(2); b <- sample(60, 400, TRUE); x <- rnorm(400); y <- x + rnorm(60)[b] + rnorm(400)
    mixedModel2(y ~ x, b)
    """,
    """
    set_seed(2); b = sample(np.arange(60), 400, True); x = rnorm(400)
    y = x + rnorm(60)[b] + rnorm(400)
    mixedModel2("y ~ x", b)
    """,
)

R_FIT = (
    "set.seed(1); X <- cbind(1, rnorm(12)); Z <- matrix(rnorm(12 * {0}), 12); "
    "y <- Z[, 1] + rnorm(12); "
)
PY_FIT = (
    "set_seed(1); X = np.c_[np.ones(12), rnorm(12)]; "
    "Z = rnorm(12 * {0}).reshape(-1, 12).T; y = Z[:, 0] + rnorm(12); "
)
for name, columns, r, py, options in [
    ("general_design", 4, "y, X, Z", "y, X, Z", {}),
    ("one_column", 1, "y, X, Z", "y, X, Z[:, 0]", {}),
    ("wide_design", 15, "y, X, Z, only.varcomp = TRUE", "y, X, Z, only_varcomp=True", {}),
    # No two contrasts share a variance here. Where they do, the deviance in R's trace depends on
    # an arbitrary basis, and changes when the rows are shuffled: see the next case.
    (
        "trace",
        9,
        "y, X, Z, only.varcomp = TRUE, trace = TRUE",
        "y, X, Z, only_varcomp=True, trace=True",
        {"warns": ("Max iterations",)},
    ),
    (
        "indicators",
        1,
        "y, X[, 1], diag(4)[rep(1:4, c(2, 3, 3, 4)), ]",
        "y, X[:, 0], np.repeat(np.eye(4), [2, 3, 3, 4], axis=0)",
        {},
    ),
    (
        "weights",
        4,
        "y, X, Z, 1:12 / 6",
        "y, X, Z, np.arange(1, 13) / 6",
        {"warns": ("leave the weights out",)},
    ),
    (
        "no_residual_df",
        2,
        "y[1:2], X[1:2, ], Z[1:2, ]",
        "y[:2], X[:2], Z[:2]",
        {"fails": "no residual degrees"},
    ),
    ("missing", 2, "y + NA, X, Z", "y + np.nan, X, Z", {"fails": "non-missing"}),
]:
    case(
        f"fit_{name}",
        f"{R_FIT.format(columns)}mixedModel2Fit({r})",
        f"{PY_FIT.format(columns)}randomizedBlockFit({py})",
        **options,
    )

case(
    "fit_trace_with_ties",
    R_FIT.format(4)
    + """
traced <- function(i) capture.output(x <- mixedModel2Fit(y[i], X[i, ], Z[i, ], trace = TRUE))
stopifnot(traced(1:12)[1] != traced(12:1)[1])
sub("Dev = [^ ]*", "", traced(1:12))
""",
    PY_FIT.format(4)
    + """
import contextlib, io, re
with contextlib.redirect_stdout(io.StringIO()) as traced:
    mixedModel2Fit(y, X, Z, trace=True)
re.sub("Dev = [^ ]*", "", traced.getvalue()).splitlines()
""",
)

LME = Tolerance(rtol=2e-5, reason="lme optimises numerically, and stops this far from the maximum")
R_LME = """
fit <- nlme::lme({}, random = ~ 1 | b, weights = nlme::varFixed(~ I(1 / w)),
                 control = nlme::lmeControl(niterEM = 500))
unname(c(fit$sigma^2, nlme::getVarCov(fit), nlme::fixef(fit), sqrt(diag(vcov(fit)))))
"""
PY_REML = """
fit = mixedModel2("{}", b, w, tol=1e-12, compat=False)
np.r_[fit.varcomp, fit.coefficients, fit.se_coefficients]
"""
R_WEIGHTED = (
    "set.seed(1); b <- gl(6, 4); x <- rnorm(24); w <- rep(c(1, 4, 9), 8); "
    "y <- x + rnorm(6)[b] * 2 + rnorm(24) / sqrt(w)"
)
PY_WEIGHTED = (
    "set_seed(1); b = np.repeat(range(6), 4); x = rnorm(24); "
    "w = np.tile([1, 4, 9], 8); y = x + rnorm(6)[b] * 2 + rnorm(24) / np.sqrt(w)"
)
case(
    "lme_weights",
    R_WEIGHTED + R_LME.format("y ~ x"),
    PY_WEIGHTED + PY_REML.format("y ~ x"),
    tolerance=LME,
)
R_STRONG = (
    "set.seed(1); b <- factor(rep(1:6, 2:7)); w <- rep(1, 27); y <- {} * rnorm(6)[b] + rnorm(27)"
)
PY_STRONG = (
    "set_seed(1); b = np.repeat(range(6), range(2, 8)); w = np.ones(27); "
    "y = {} * rnorm(6)[b] + rnorm(27)"
)
for ratio in (10, 1000):
    case(
        f"lme_strong_blocks_{ratio}",
        R_STRONG.format(ratio) + R_LME.format("y ~ 1"),
        PY_STRONG.format(ratio) + PY_REML.format("y ~ 1"),
        tolerance=LME,
    )
case(
    "strong_blocks",
    R_STRONG.format(10) + "; mixedModel2(y ~ 1, b)",
    PY_STRONG.format(10) + "; mixedModel2('y ~ 1', b)",
    **MISSES,
)

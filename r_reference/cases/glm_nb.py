"""MASS's glm.nb and theta.ml."""

from r_reference.suite import case

R_FIT, PY_FIT = "glm.nb(Days ~ Age + Sex, quine{})", "glm_nb('Days ~ Age + Sex', quine{})"
R_SMALL, PY_SMALL = (
    "glm.nb(breaks ~ tension, warpbreaks{})",
    "glm_nb('breaks ~ tension', warpbreaks{})",
)
# R pads a summary that has no th.warn with an empty component that has no name.
NAMELESS = ("[[][[]*",)


def negbin(name, r, py, **options):
    case(name, r, py, packages=("MASS",), **options)


for name, r, py in [
    ("default", "", ""),
    ("weights", ", as.numeric(wool), breaks > 12", ", 'as.numeric(wool)', 'breaks > 12'"),
    ("root_link", ", link = sqrt", ", link='sqrt'"),
    ("identity_link", ", init.theta = 3, link = identity", ", init_theta=3, link='identity'"),
    ("parts", ", model = FALSE, x = TRUE, y = FALSE", ", model=False, x=True, y=False"),
    ("settings", ", link = log, epsilon = 0.001", ", link=np.log, epsilon=0.001"),
    ("limits", ", maxit = 2", ", maxit=2"),
]:
    negbin(name, R_SMALL.format(r), PY_SMALL.format(py))

for name, r, py in [
    ("start", ", start = c(3, 0, 0)", ", start=[3, 0, 0]"),
    ("etastart", ", etastart = log(breaks)", ", etastart='log(breaks)'"),
    ("mustart", ", mustart = breaks", ", mustart='breaks'"),
    (
        "contrasts",
        ", contrasts = list(tension = 'contr.sum')",
        ", contrasts={'tension': 'contr.sum'}",
    ),
    ("trace", ", control = glm.control(trace = 3)", ", control=glm_control(trace=3)"),
]:
    negbin(name, f"coef({R_SMALL.format(r)})", f"coef({PY_SMALL.format(py)})")

negbin(
    "own_method",
    f"own <- function(...) glm.fit(...); coef({R_SMALL.format(', method = `own`')})".replace(
        "`", "'"
    ),
    f"coef({PY_SMALL.format(', method=lambda **given: glm_fit(**given)')})",
)
negbin(
    "frame", R_SMALL.format(", method = 'model.frame'"), PY_SMALL.format(", method='model.frame'")
)
negbin(
    "offset", "glm.nb(dist ~ offset(log(speed)), cars)", "glm_nb('dist ~ offset(log(speed))', cars)"
)
negbin("no_predictors", "glm.nb(dist ~ 1, cars)", "glm_nb('dist ~ 1', cars)")
negbin(
    "missing_rows",
    "summary(glm.nb(Ozone ~ Wind, airquality, na.action = na.exclude))",
    "summary(glm_nb('Ozone ~ Wind', airquality, na_action='na.exclude'))",
    ignore=NAMELESS,
)
negbin("summary", f"summary({R_FIT.format('')})", f"summary({PY_FIT.format('')})", ignore=NAMELESS)
negbin(
    "summary_with_warning",
    f"summary({R_SMALL.format(', maxit = 2')}, 2, correlation = TRUE)",
    f"summary({PY_SMALL.format(', maxit=2')}, 2, correlation=True)",
)
for generic in ("logLik", "vcov", "AIC", "BIC"):
    negbin(generic, f"{generic}({R_FIT.format('')})", f"{generic}({PY_FIT.format('')})")
negbin(
    "negative_counts",
    "glm.nb(-dist ~ 1, cars)",
    "glm_nb('-dist ~ 1', cars)",
    fails="negative values",
)
negbin(
    "all_zero",
    "glm.nb(I(0 * dist) ~ 1, cars)",
    "glm_nb('I(0 * dist) ~ 1', cars)",
    fails="every count is zero",
)

for name, r, py in [
    ("fit", "glm(dist ~ speed, poisson, cars)", "glm('dist ~ speed', poisson, cars)"),
    (
        "weights",
        "cars$dist, 3 * cars$speed, 40, cars$speed / 9",
        "cars.dist, 3 * cars.speed, 40, cars.speed / 9",
    ),
    ("limit", "cars$dist, 3 * cars$speed, limit = 2", "cars.dist, 3 * cars.speed, limit=2"),
    (
        "trace",
        "cars$dist, 3 * cars$speed, eps = 0.1, trace = TRUE",
        "cars.dist, 3 * cars.speed, eps=0.1, trace=True",
    ),
]:
    negbin(f"theta_ml_{name}", f"theta.ml({r})", f"theta_ml({py})")

"""Quantile residuals and score tests. A last uniform shows where each case leaves the stream."""

from r_reference.suite import case

R_BY_ROW = "set.seed(1); r <- {}; list(r = unname(r), next_draw = runif(1))"
PY_BY_ROW = "set_seed(1); r = {}; dict(r=np.asarray(r), next_draw=runif(1))"


def residuals(name, r, py, **options):
    case(name, R_BY_ROW.format(r), PY_BY_ROW.format(py), **options)


for name, r, py in [
    ("poisson", "count ~ spray, poisson, InsectSprays", "'count ~ spray', poisson, InsectSprays"),
    ("binary", "am ~ wt, binomial, mtcars", "'am ~ wt', binomial, mtcars"),
    (
        "binomial",
        "cbind(Menarche, Total - Menarche) ~ Age, binomial, menarche",
        "'cbind(Menarche, Total - Menarche) ~ Age', binomial, menarche",
    ),
    (
        "binomial_zero_weight",
        "am ~ wt, binomial, mtcars, carb - 1",
        "'am ~ wt', binomial, mtcars, 'carb - 1'",
    ),
    ("gamma", "lot1 ~ log(u), Gamma, clotting", "'lot1 ~ log(u)', Gamma, clotting"),
    (
        "gamma_weights",
        "lot1 ~ log(u), Gamma, clotting, u - 5",
        "'lot1 ~ log(u)', Gamma, clotting, 'u - 5'",
    ),
    (
        "inverse_gaussian",
        "lot1 ~ log(u), inverse.gaussian, clotting",
        "'lot1 ~ log(u)', inverse_gaussian, clotting",
    ),
    (
        "negative_binomial",
        "Days ~ Age, MASS::negative.binomial(2), quine",
        "'Days ~ Age', negative_binomial(2), quine",
    ),
    ("gaussian", "dist ~ speed, gaussian, cars", "'dist ~ speed', gaussian, cars"),
    (
        "quasi_zero_weight",
        "carb ~ wt, quasipoisson, mtcars, am",
        "'carb ~ wt', quasipoisson, mtcars, 'am'",
    ),
    ("saturated", "lot1 ~ factor(u), gaussian, clotting", "'lot1 ~ factor(u)', gaussian, clotting"),
    (
        "missing_rows",
        "Ozone ~ Wind, Gamma('log'), airquality",
        "'Ozone ~ Wind', Gamma('log'), airquality",
    ),
]:
    residuals(name, f"qresiduals(glm({r}))", f"qresiduals(glm({py}))")

for family in ("Gamma", "inverse.gaussian", "gaussian", "poisson"):
    case(
        f"dispersion_{family.replace('.', '_')}",
        f"set.seed(1); setNames(qresid(glm(lot1 ~ log(u), {family}, clotting), 0.01), 1:9)",
        f"set_seed(1); qresid(glm('lot1 ~ log(u)', '{family}', clotting), 0.01)",
    )
case(
    "labels",
    "qresid(glm(mpg ~ wt, Gamma, mtcars), mtcars$gear / 99)",
    "qresid(glm('mpg ~ wt', Gamma, mtcars), mtcars.gear / 99)",
)
residuals(
    "inverse_gaussian_weights",
    "qres.invgauss(glm(lot1 ~ log(u), inverse.gaussian('log'), clotting, u))",
    "qres_invgauss(glm('lot1 ~ log(u)', inverse_gaussian('log'), clotting, 'u'))",
    warns=("leave the prior weights out",),
)
residuals(
    "fractional_trials",
    "qres.binom(glm(am ~ wt, quasibinomial, mtcars, 1 + (carb == 8) / 2))",
    "qres_binom(glm('am ~ wt', quasibinomial, mtcars, '1 + (carb == 8) / 2'))",
)
residuals(
    "fractional_counts",
    "qres.pois(glm(drat ~ wt, quasipoisson, mtcars))",
    "qres_pois(glm('drat ~ wt', quasipoisson, mtcars))",
)
residuals(
    "outlier_draws_nothing",
    "qresid(glm(c(rep(1, 20), 60) ~ 1, poisson))[-21]",
    "qresid(glm('c(rep(1, 20), 60) ~ 1', poisson))[:20]",
)
residuals(
    "default",
    "qres.default(glm(carb ~ wt, poisson, mtcars))",
    "qres_default(glm('carb ~ wt', poisson, mtcars))",
)
residuals(
    "glm_nb",
    "qres.nbinom(MASS::glm.nb(Days ~ Age, quine))",
    "qres_nbinom(glm_nb('Days ~ Age', quine))",
)
for power, response in [(1, "count"), (1.5, "count"), (2, "I(count + 1)")]:
    residuals(
        f"tweedie_{power}",
        f"qresid(glm({response} ~ spray, statmod::tweedie({power}, 0), InsectSprays))",
        f"qresid(glm('{response} ~ spray', tweedie({power}, 0), InsectSprays))",
        packages=("tweedie",),
    )
residuals(
    "tweedie_cut_short",
    "qresid(glm(Volume ~ Girth, statmod::tweedie(1.3, 0), trees))",
    "qresid(glm('Volume ~ Girth', tweedie(1.3, 0), trees))",
    packages=("tweedie",),
    warns=("cut the Tweedie series short",),
)
residuals(
    "tweedie_by_summation",
    """with(InsectSprays, {
      mu <- fitted(glm(count ~ spray, statmod::tweedie(1.5, 0)))
      below <- function(y, m) sum(dpois(0:300, 4 * sqrt(m)) * c(1, pgamma(y, 1:300, 4 / sqrt(m))))
      u <- mapply(below, count, mu)
      u[count == 0] <- runif(sum(count == 0), 0, u[count == 0])
      qnorm(u)
    })""",
    "qres_tweedie(glm('count ~ spray', tweedie(1.5, 0), InsectSprays), 0.5, compat=False)",
)
for family in ("Gamma", "gaussian"):
    case(
        f"dglm_{family}",
        f"qresid(dglm(lot1 ~ log(u), ~u, data = clotting, family = {family}))",
        f"qresid(dglm('lot1 ~ log(u)', '~ u', data=clotting, family={family}))",
        warns=("[qresiduals-dglm]",),
    )

for name, family, r, py in [
    ("vector", "poisson", "mtcars$hp", "mtcars.hp"),
    ("table", "quasipoisson", "as.matrix(mtcars[3:5])", "mtcars.iloc[:, 2:5]"),
    ("matrix", "Gamma", "cbind(1:32, (1:32)^2)", "np.c_[1:33, np.arange(1, 33) ** 2]"),
    ("dispersion", "gaussian", "mtcars$hp, dispersion = 4", "mtcars.hp, dispersion=4"),
]:
    case(
        f"score_{name}",
        f"glm.scoretest(glm(carb ~ wt, {family}, mtcars), {r})",
        f"glm_scoretest(glm('carb ~ wt', {family}, mtcars), {py})",
    )
case(
    "score_zero_weights",
    "glm.scoretest(glm(carb ~ wt + I(2 * wt), Gamma('log'), mtcars, am), mtcars$hp)",
    "glm_scoretest(glm('carb ~ wt + I(2 * wt)', Gamma('log'), mtcars, 'am'), mtcars.hp)",
)
case(
    "score_negative_binomial",
    "glm.scoretest(MASS::glm.nb(Days ~ Age, quine), quine$Sex == 'M')",
    "glm_scoretest(glm_nb('Days ~ Age', quine), quine.Sex == 'M')",
)
case(
    "score_dglm",
    "glm.scoretest(dglm(dist ~ speed, ~speed, data = cars), cars$speed^2)",
    "glm_scoretest(dglm('dist ~ speed', '~ speed', data=cars), cars.speed**2)",
)
case(
    "score_saturated",
    "glm.scoretest(glm(lot1 ~ factor(u), Gamma, clotting), 1:9)",
    "glm_scoretest(glm('lot1 ~ factor(u)', Gamma, clotting), range(9))",
    fails="No residual df",
)

"""The methods of a glm, on both submodels of a double glm.

Where R fails on a submodel, its answer comes from the equivalent plain glm.
"""

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import in_python
from r_reference.suite import case

R_IS_WRONG = ("these are R's numbers",)
OWN_PATH = Tolerance(
    rtol=2e-7,
    reason="where a step of R's raises the deviance, ours is halved; each stops at a relative "
    "change of 1e-8, and differences of deviances then agree to 7e-8",
)
WEIGHTS = "1 + carb %% 2"
# The formulas, the family, and the family of the unit deviances.
MODELS = {
    "gaussian": ("mpg ~ wt + hp + factor(cyl)", "~ drat + am", "gaussian", 'Gamma("log")'),
    "gamma": ("mpg ~ wt + I(-wt) + hp", "~ qsec + am", "Gamma", 'Digamma("log")'),
    "poisson": ("hp ~ wt + qsec", "~ drat + offset(am)", "poisson", 'Gamma("log")'),
}


def with_fit(model, name, r, py, **options):
    if model == "poisson":
        # The fit itself warns, since R mishandles the offset of the dispersion.
        options["warns"] = R_IS_WRONG
    formula, dformula, family, dfamily = MODELS[model]
    setup = f"""
out <- dglm({formula}, {dformula}, {family}, data = mtcars, weights = {WEIGHTS})
spread <- out$dispersion.fit
d <- transform(mtcars, phi = fitted(spread), unit = spread$y, w = {WEIGHTS})
held <- function() glm({formula}, {family}, d, weights = w / phi)
deviances <- function() glm(unit {dformula}, {dfamily}, d)
"""
    case(
        f"{name}_{model}",
        setup + r,
        f'out = dglm("{formula}", "{dformula}", {family}, data=mtcars, weights="{WEIGHTS}")\n'
        f"spread = out.dispersion_fit\n{py}",
        **options,
    )


def on_both(model, name, r, py, **options):
    for part in ("out", "spread"):
        with_fit(
            model, f"{name}_{part}", r.replace("FIT", part), py.replace("FIT", part), **options
        )


for model in MODELS:
    on_deviances = {"tolerance": OWN_PATH} if model != "poisson" else {}
    on_both(model, "weights", "unname(weights(FIT))", "np.asarray(weights(FIT))")
    on_both(
        model,
        "predict",
        'predict(FIT, mtcars[5:1, ], type = "response", se.fit = TRUE)',
        'predict(FIT, mtcars.iloc[4::-1], type="response", se_fit=True)',
    )
    on_both(
        model,
        "terms",
        'predict(FIT, type = "terms", se.fit = TRUE)',
        'predict(FIT, type="terms", se_fit=True)',
    )
    names = ("vcov", "confint.default", "nobs", "hatvalues", "model.matrix", "formula")
    on_both(
        model,
        "extractors",
        f"list({', '.join(f'{name} = {name}(FIT)' for name in names)})",
        f"RList({{{', '.join(f'{n!r}: {in_python(n)}(FIT)' for n in names)}}})",
        # R's model matrix prints with attributes that belong to its storage.
        ignore=("(printed)",),
    )
    for part, warns in (("out", R_IS_WRONG), ("spread", ())):
        with_fit(
            model,
            f"influence_{part}",
            f"list(r = rstandard({part}), t = rstudent({part}), "
            f"m = influence.measures({part})$infmat)",
            f"RList(r=rstandard({part}), t=rstudent({part}), m=influence_measures({part}).infmat)",
            warns=warns,
            # Some of these lie between two roundings, which R prints by its processor.
            ignore=("(printed)",) if (model, part) == ("gamma", "spread") else (),
        )
    for test in ("Chisq", "Rao"):
        with_fit(
            model,
            f"drop1_mean_{test}",
            f'drop1(held(), scale = 1, test = "{test}")',
            f'drop1(out, scale=1, test="{test}")',
        )
        with_fit(
            model,
            f"drop1_dispersion_{test}",
            f'drop1(deviances(), scale = 2, test = "{test}")',
            f'drop1(spread, scale=2, test="{test}")',
            # The heading names the response, which for the plain glm is the unit deviance.
            ignore=("(printed)",),
            **on_deviances,
        )
    with_fit(
        model,
        "add1_mean",
        'add1(held(), ~ . + drat, scale = 1, test = "Chisq")',
        'add1(out, "~ . + drat", scale=1, test="Chisq")',
    )
    with_fit(
        model,
        "add1_dispersion",
        'add1(deviances(), ~ . + gear, scale = 2, test = "Chisq")',
        'add1(spread, "~ . + gear", scale=2, test="Chisq")',
        ignore=("(printed)",),  # the response's name, as above
        **on_deviances,
    )
    with_fit(model, "anova_mean", 'anova(held(), test = "F")', 'anova_glm(out, test="F")')
    with_fit(
        model,
        "anova_dispersion",
        'anova(deviances(), dispersion = 2, test = "Chisq")',
        'anova(spread, dispersion=2, test="Chisq")',
        ignore=("(printed)",),  # the response's name, as above
        **on_deviances,
    )
    with_fit(model, "confint_mean", "confint(held())", "confint(out)")
    with_fit(
        model,
        "update",
        "new <- update(out, . ~ . + vs, dformula = ~ am); print(summary(new)); coef(new)",
        'new = update(out, ". ~ . + vs", dformula="~ am"); print(summary(new)); coef(new)',
        # R's dglm warns here of a glm that it fits and then discards.
        ignore=("(warnings)",) if model == "gaussian" else (),
    )

with_fit("gaussian", "confint_dispersion", "confint(deviances())", "confint(spread)")
with_fit(
    "gaussian",
    "dformula_with_dots",
    "summary(update(out, dformula = ~ drat + vs))",
    'summary(update(out, dformula="~ . - am + vs"))',
)
with_fit(
    "gaussian",
    "update_dispersion",
    "coef(update(out, dformula = ~ drat + vs)$dispersion.fit)",
    'coef(update(spread, ". ~ . - am + vs"))',
)
with_fit(
    "gaussian",
    "extract_aic",
    "c(out$rank + spread$rank, out$m2loglik + 3 * (out$rank + spread$rank))",
    "extractAIC(out, k=3)",
)
with_fit(
    "poisson",
    "predict_keeps_the_offset",
    "predict(spread, mtcars, se.fit = TRUE)",
    "predict(spread, se_fit=True)",
)
for model in ("gaussian", "gamma"):
    with_fit(
        model,
        "simulate",
        "simulate(out, 2, seed = 1)",
        "simulate(out, 2, seed=1)",
        warns=("these are R's draws",),
    )
with_fit(
    "gaussian", "simulate_dispersion", "simulate(spread, seed = 1)", "simulate(spread, seed=1)"
)
case(
    "predict_reordered_levels",
    """
    out <- dglm(len ~ supp, ~ supp, data = ToothGrowth)
    rows <- ToothGrowth[c(1, 60), ]
    unname(c(predict(out, rows), predict(out$dispersion.fit, rows)))
    """,
    """
    out = dglm("len ~ supp", "~ supp", data=ToothGrowth)
    reordered = {"supp": factor(["VC", "OJ"], levels=["VC", "OJ"])}
    np.concatenate([predict(out, reordered), predict(out.dispersion_fit, {"supp": ["VC", "OJ"]})])
    """,
)
case(
    "drop1_where_the_plain_glm_diverges",
    """
    out <- dglm(mpg ~ wt + hp + factor(cyl), ~ wt + am, data = mtcars, weights = 1 + carb %% 2)
    unit <- out$dispersion.fit$y
    least <- function(f) {
      z <- model.matrix(f, mtcars)
      at <- function(g) sum(Gamma()$dev.resids(unit, exp(z %*% g), 1))
      optim(numeric(ncol(z)), at, method = "BFGS", control = list(reltol = 1e-15))$value
    }
    c(least(~ wt + am), least(~ am), least(~ wt))
    """,
    """
    out = dglm("mpg ~ wt + hp + factor(cyl)", "~ wt + am", data=mtcars, weights="1 + carb %% 2")
    drop1(out.dispersion_fit, scale=2).Deviance.to_numpy()
    """,
    tolerance=Tolerance(
        rtol=5e-8,
        reason="a refit stops at a relative change of 1e-8, here 2.3e-8 above the minimum",
    ),
)

"""lm and each of its methods, with weights, offsets, aliased columns and missing rows."""

from r_reference.calls import Code, after, both, call, component, quoted, same_call, several
from r_reference.datasets import dataset
from r_reference.signatures import R_SIGNATURE
from r_reference.suite import case

FIT = Code("fit", "fit")
# In an aliased column the reflection is of rounding error.
ALIASED = ("qr$qr", "qr$qraux")
R_IS_WRONG = ("these are R's numbers",)
OFFSET_COUNTS = ("credit the terms with the offset",)

# Name: the formula, the table, terms that could join, and further arguments.
MODELS = {
    "plain": ("mpg ~ wt + factor(cyl)", "few_lm_cars", "hp + qsec", {}),
    "weighted": (
        "Ozone ~ poly(Temp, 2) + Wind",
        "airquality",
        "Day + I(Wind^2)",
        {"subset": "Month == 5", "weights": "1 + Day %% 3", "na_action": "na.exclude"},
    ),
    "awkward": (
        "mpg ~ wt + I(2 * wt) + factor(cyl) + hp",
        "few_lm_cars",
        "qsec + wt:hp",
        {"weights": "pmin(carb, 3) * (carb != 3)", "offset": "drat"},
    ),
    "no_intercept": ("Volume ~ 0 + Girth + Height", "trees", "Girth:Height", {"subset": "1:7"}),
}
dataset("few_lm_cars", "mtcars[5:22, c('mpg', 'cyl', 'hp', 'drat', 'wt', 'qsec', 'carb')]")


def on(model, name, code, **options):
    formula, table, _, arguments = MODELS[model]
    fit = call("lm", formula=formula, data=table, **arguments)
    case(f"{name}_{model}", *after(code, fit=fit), packages=("MASS",), **options)


def of_fit(*names):
    return several(**{name: call(name, FIT) for name in names})


# A list of formulas and matrices prints with attributes that belong to R's storage.
VALUES_ONLY = {"ignore": ("(printed)",)}

for name, (_, table, more, _) in MODELS.items():
    wrong = R_IS_WRONG if name == "awkward" else ()
    new = Code(f"{table}[c(9, 2, 4), ]", f"{table}.iloc[[8, 1, 3]]")
    wider = quoted(f"~ . + {more}")
    on(name, "fit", FIT, ignore=ALIASED if name == "awkward" else ())
    on(name, "summary", call("summary", FIT, correlation=True), warns=wrong and OFFSET_COUNTS)
    on(name, "anova", call("anova", FIT))
    others = call("update", FIT, wider), call("update", FIT, quoted("~ 1"))
    for test in ("F", "Chisq", "Cp"):
        on(name, f"compare_{test}", call("anova", FIT, *others, test=test))
    on(name, "confint", call("confint", FIT, level=0.999))
    on(name, "confidence", call("predict", FIT, new, interval="confidence", se_fit=True))
    on(name, "prediction", call("predict", FIT, new, interval="prediction", level=0.8))
    on(name, "predict_terms", call("predict", FIT, new, type="terms", interval="prediction"))
    parts = of_fit("vcov", "nobs", "deviance", "df_residual", "formula", "model_matrix", "fitted")
    on(name, "extractors", parts, **VALUES_ONLY)
    on(name, "effects", call("effects", FIT))
    on(name, "partial_residuals", call("residuals", FIT, type="partial"))
    on(name, "pearson_residuals", call("residuals", FIT, type="pearson"))
    likelihoods = several(
        ml=call("logLik", FIT),
        reml=call("logLik", FIT, REML=True),
        bic=call("BIC", call("logLik", FIT, REML=True)),
        aic=call("AIC", FIT),
        cp=call("extractAIC", FIT, scale=4, k=3),
    )
    on(name, "likelihoods", likelihoods, warns=wrong)
    for test in ("Chisq", "F"):
        on(name, f"drop1_{test}", call("drop1", FIT, test=test), warns=wrong)
        on(name, f"add1_{test}", call("add1", FIT, wider, test=test), warns=wrong)
        on(name, f"addterm_{test}", call("addterm", FIT, wider, test=test, k=3), warns=wrong)
    on(name, "dropterm", call("dropterm", FIT, scale=4, test="Chisq", sorted=True), warns=wrong)
    on(name, "step", component(call("step", FIT, wider), "anova"), warns=wrong)
    on(name, "stepAIC", component(call("stepAIC", FIT, wider, scale=4), "anova"), warns=wrong)
    measures = ("hatvalues", "rstandard", "rstudent", "cooks_distance", "dffits", "dfbetas")
    listed = of_fit(*measures, "covratio", "influence")
    # R loses the labels of excluded rows in these two.
    relabel = "names(m$dffits) <- names(m$cooks_distance) <- names(m$hatvalues)"
    on(name, "influence", Code(f"m <- {listed.r}; {relabel}; m", listed.py))
    measured = call("influence_measures", FIT)
    # R's NA, for a measure that is undefined, is False here.
    measured = Code(f"m <- {measured.r}; m$is.inf[is.na(m$is.inf)] <- FALSE; m", measured.py)
    on(name, "influence_measures", measured)

on("plain", "simulate", call("simulate", FIT, nsim=2, seed=7))
on("awkward", "simulate", call("simulate", FIT, nsim=2, seed=7))
on("plain", "confint_one", call("confint", FIT, parm="wt"))
on("plain", "no_weights", call("weights", FIT))
on("plain", "family", call("family", FIT))
on("plain", "set_sign", call("effects", FIT, set_sign=True))
on("plain", "known_scale", both("predict(fit, few_lm_cars, scale=2, df=7, interval='c')"))
on("plain", "given_variance", both("predict(fit, few_lm_cars, interval='p', pred.var=9)"))
on("plain", "given_sd", both("list(a=rstandard(fit, sd=2), b=cooks.distance(fit, sd=2))"))
on("plain", "symbols", both("summary(fit, TRUE, TRUE)"))
on("plain", "with_a_glm", both("anova(fit, glm(mpg ~ wt, data=few_lm_cars), scale=4)"))
on("plain", "components", both("update(fit, x=TRUE, y=TRUE, qr=FALSE, model=FALSE)"))
on("plain", "dropterm_chisq", both("dropterm(fit, test='Chisq')"), warns=R_IS_WRONG)
on("weighted", "predict_fitted", both("predict(fit, interval='confidence', se.fit=TRUE)"))
on("weighted", "weights", call("weights", FIT))
on("weighted", "add1_missing_rows", both("add1(fit, ~ . + Solar.R + Day, test='F')"))
on("weighted", "score_test", both("glm.scoretest(fit, 1:26, dispersion=50)"))
on("awkward", "only_estimated", both("drop1(fit, all.cols=FALSE)"), warns=R_IS_WRONG)
on("awkward", "vcov_of_summary", both("vcov(summary(fit), FALSE)"), warns=OFFSET_COUNTS)
on("awkward", "singular", both("update(fit, singular.ok=FALSE)"), fails="singular fit")

# Where R is wrong: the right numbers, from R by another route.
on(
    "awkward",
    "r_squared_right",
    Code(
        "summary(update(fit, I(mpg - drat) ~ ., offset = NULL))[c('r.squared', 'fstatistic')]",
        "s = summary(fit, compat=False); {n: s[n] for n in ('r.squared', 'fstatistic')}",
    ),
)
on(
    "awkward",
    "zero_weights_right",
    Code(
        "drop1(update(fit, subset = carb != 3), test = 'Chisq')",
        "drop1(fit, test='Chisq', compat=False)",
    ),
)
on(
    "plain",
    "dropterm_chisq_right",
    Code(
        "drop1(fit, test = 'Chisq')[[5]]", "dropterm(fit, test='Chisq', compat=False).values[:, 4]"
    ),
)

for name, formula, rows in (
    ("mean_only", "dist ~ 1", "1:20"),
    ("empty", "dist ~ 0", "1:8"),
    ("offset_only", "dist ~ 0 + offset(speed)", "1:4"),
    ("saturated", "dist ~ speed", "2:3"),
    ("logical", "dist > 20 ~ speed", "1:20"),
    ("all_aliased", "dist ~ 0 + I(0 * speed)", "1:7"),
):
    fit = call("lm", formula=formula, data="cars", subset=rows)
    # With no estimated coefficient, the names of the effects are all blank.
    case(name, *fit, ignore=("effects",) if name == "all_aliased" else ())
    for method in ("summary", "anova"):
        case(f"{name}_{method}", *call(method, fit))
same_call(
    "drop_the_only_term", "drop1(lm(dist ~ 0 + speed + offset(speed), cars))", warns=R_IS_WRONG
)
case(
    "drop_the_only_weighted_term",
    *call(
        "drop1", call("lm", formula="mpg ~ 0 + wt + offset(drat)", data="mtcars", weights="carb")
    ),
)
same_call("longley", "summary(lm(Employed ~ ., longley))")
same_call("frame", "lm(dist ~ speed, cars, method='model.frame')")
same_call("other_method", "coef(lm(dist ~ speed, cars, method='svd'))")
same_call("tolerance", "coef(lm(Employed ~ ., longley, tol=1e-3))")
case(
    "negative_weights",
    *call("lm", formula="dist ~ speed", data="cars", weights="speed - 5"),
    fails="missing or negative weights",
)

for function, changes in (
    ("lm", "formals(f)$na.action <- 'na.omit'"),
    ("lm.fit", ""),
    ("lm.wfit", ""),
    ("summary.lm", ""),
    ("stepAIC", ""),
):
    case(
        f"signature_{function}",
        f"{R_SIGNATURE}f <- {function}; formals(f)$... <- NULL; {changes}\n"
        "signature(f, c('data', 'subset', 'weights', 'offset', 'scope'))",
        f"from r_reference.signatures import signature\nsignature({function!r})",
        packages=("MASS",),
    )

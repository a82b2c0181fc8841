"""Each method of a glm, on fits with weights, offsets, aliased columns and missing rows."""

from dataclasses import dataclass

from r_reference.calls import Code, after, both, call, component, quoted, several
from r_reference.suite import case

FIT = Code("fit", "fit")
R_IS_WRONG = ("these are R's numbers",)


@dataclass(frozen=True)
class Model:
    """A fit, the table to predict at, and terms that could join it."""

    fit: Code
    table: str
    more: str


def glm(formula, family, table, more, **options):
    return Model(call("glm", formula=formula, family=family, data=table, **options), table, more)


MODELS = {
    "poisson_offset": glm(
        "Claims ~ District + Age + offset(log(Holders))", "poisson", "Insurance", "Group"
    ),
    "gamma_excluded": glm(
        "Ozone ~ poly(Temp, 2) + Wind",
        'Gamma("log")',
        "airquality",
        "Day + factor(Month)",
        weights="1 + Day %% 3",
        subset="Month < 7",
        na_action="na.exclude",
    ),
    "binomial_counts": glm(
        "cbind(Menarche, Total - Menarche) ~ Age + I(Age^2)",
        'binomial("probit")',
        "menarche",
        "I(Age^3)",
    ),
    "gaussian_aliased": glm(
        "mpg ~ wt + I(2 * wt) + factor(cyl) + hp",
        "gaussian",
        "mtcars",
        "qsec + wt:hp",
        weights="pmin(carb, 3) * (carb < 6)",
        offset="drat",
    ),
    "quasipoisson": glm("breaks ~ wool * tension", "quasipoisson", "warpbreaks", "sin(1:54)"),
    "inverse_gaussian": glm(
        "Volume ~ log(Girth) + log(Height)", 'inverse.gaussian("log")', "trees", "Girth"
    ),
    "negbin": Model(
        call("glm_nb", formula="Days ~ Eth + Age", data="quine", subset='Sex == "F"'),
        "quine",
        "Lrn + Eth:Age",
    ),
}


def on(model, name, code, **options):
    case(f"{name}_{model}", *after(code, fit=MODELS[model].fit), **options)


def of_fit(*names):
    return several(**{name: call(name, FIT) for name in names})


# A list of formulas and matrices prints with attributes that belong to R's storage.
VALUES_ONLY = {"ignore": ("(printed)",)}

for name, model in MODELS.items():
    new = Code(f"{model.table}[c(9, 2, 5, 20), ]", f"{model.table}.iloc[[8, 1, 4, 19]]")
    wider = quoted(f"~ . + {model.more}")
    larger = call("update", FIT, wider)
    on(name, "predict", call("predict", FIT, se_fit=True))
    on(name, "predict_response", call("predict", FIT, new, type="response", se_fit=True))
    on(name, "predict_terms", call("predict", FIT, new, type="terms", se_fit=True, dispersion=2))
    on(name, "partial_residuals", call("residuals", FIT, type="partial"))
    parts = ("vcov", "weights", "nobs", "deviance", "df_residual", "extractAIC", "formula")
    on(name, "extractors", of_fit(*parts, "effects", "model_matrix"), **VALUES_ONLY)
    on(name, "working_weights", call("weights", FIT, type="working"))
    for test in (None, "Chisq", "F", "Rao", "Cp"):
        on(name, f"anova_{test}", call("anova", FIT, test=test))
    for test in ("Chisq",) if name == "negbin" else ("LRT", "F", "Rao", "Cp"):
        smaller = call("update", FIT, quoted("~ 1"))
        on(name, f"compare_{test}", call("anova", FIT, larger, smaller, test=test))
    for test in ("none", "Chisq", "F", "Rao"):
        has_offset = name in ("poisson_offset", "gaussian_aliased")
        on(name, f"drop1_{test}", call("drop1", FIT, test=test))
        wrong = R_IS_WRONG if has_offset and test == "Rao" else ()
        on(name, f"add1_{test}", call("add1", FIT, wider, test=test), warns=wrong)
    on(name, "update", larger, ignore=("data", "qr", "R", "effects", "model"))
    if name != "quasipoisson":
        on(name, "step", component(call("step", FIT, wider), "anova"))
    on(name, "confint", call("confint", FIT))
    on(name, "confint_default", call("confint_default", FIT, level=0.999))
    measures = ("hatvalues", "rstandard", "rstudent", "cooks_distance", "dffits", "dfbeta")
    listed = of_fit(*measures, "dfbetas", "influence")
    # R's dffits loses the labels of excluded rows.
    listed = Code(f"m <- {listed.r}; names(m$dffits) <- names(m$hatvalues); m", listed.py)
    # A row has no influence on other cells of the design, and R prints rounding noise for it.
    noisy = {"ignore": ("(printed)",)} if name == "quasipoisson" else {}
    on(name, "influence", listed, **noisy)
    table = call("influence_measures", FIT)
    # R's NA, for a measure that is undefined, is False here.
    table = Code(f"m <- {table.r}; m$is.inf[is.na(m$is.inf)] <- FALSE; m", table.py)
    on(name, "influence_measures", table, **noisy)

on("gaussian_aliased", "vcov_incomplete", call("vcov", FIT, complete=False, dispersion=2))
PRINTS = "print(confint(fit)); print(confint(fit, 'hp')); print(confint.default(fit))"
on("gaussian_aliased", "confint_printed", Code(f"{PRINTS}; NULL", both(PRINTS).py))
on("gaussian_aliased", "vcov_of_summary", call("vcov", call("summary", FIT)))
on("gaussian_aliased", "anova_known_dispersion", call("anova", FIT, dispersion=9, test="F"))
on(
    "gaussian_aliased",
    "drop1_scale",
    call("drop1", FIT, quoted("~ hp + wt"), scale=9, test="LRT", k=3),
)
on(
    "gaussian_aliased",
    "predict_some_terms",
    call("predict", FIT, type="terms", terms=["hp", "wt"]),
    ignore=("(printed)",),
)
on("gaussian_aliased", "influential_rows", call("summary", call("influence_measures", FIT)))
on(
    "quasipoisson",
    "given_influence",
    Code(
        "i <- influence(fit); i$hat <- i$hat / 2\n"
        "list(t = rstudent(fit, i), h = hatvalues(fit, i), d = dffits(fit, i, res = 1:54), "
        "cook = cooks.distance(fit, i, dispersion = 3))",
        "i = influence(fit); i.hat = i.hat / 2\n"
        "RList(t=rstudent(fit, i), h=hatvalues(fit, i), d=dffits(fit, i, res=range(1, 55)), "
        "cook=cooks_distance(fit, i, dispersion=3))",
    ),
)
on("gamma_excluded", "rstandard_pearson", call("rstandard", FIT, type="pearson"))
on("gamma_excluded", "predict_fitted", call("predict", FIT, type="response"))
on(
    "gamma_excluded",
    "add1_missing_rows",
    call("add1", FIT, quoted("~ . + Solar.R + Day"), test="F"),
)
on(
    "gamma_excluded",
    "step_missing_rows",
    call("step", FIT, quoted("~ . + Solar.R"), k=-9),
    fails="number of rows in use",
)
on("quasipoisson", "family", call("family", FIT))
on(
    "quasipoisson",
    "model_frame",
    Code("model.frame(fit, subset = 5:9)", "model_frame(fit, subset=range(4, 9))"),
)
on("quasipoisson", "drop1_labels", call("drop1", FIT, scope=["wool", "wool:tension"], test="F"))
on("quasipoisson", "step_without_aic", call("step", FIT), fails="AIC is not defined")
on("quasipoisson", "simulate", call("simulate", FIT), fails="not implemented")
on(
    "quasipoisson",
    "other_response",
    call("anova", FIT, call("update", FIT, quoted("I(breaks + 1) ~ ."))),
)
on("poisson_offset", "confint_one", call("confint", FIT, parm="Age.L", level=0.8))
on(
    "poisson_offset",
    "confint_trace",
    Code(
        '(if (getRversion() < "4.4") MASS:::confint.glm else confint)(fit, 2:3, trace = TRUE)',
        "confint(fit, [1, 2], trace=True)",
    ),
)
on(
    "poisson_offset",
    "update_unevaluated",
    call("update", FIT, subset="Claims > 0", family="quasipoisson", evaluate=False),
)
on(
    "poisson_offset",
    "step_forward_bic",
    call(
        "step",
        call("update", FIT, quoted("~ 1 + offset(log(Holders))")),
        Code(
            "list(lower = ~ 1, upper = ~ (Age + Group + District)^2)",
            '{"lower": "~ 1", "upper": "~ (Age + Group + District)^2"}',
        ),
        direction="forward",
        k=4.2,
        test="Chisq",
    ),
    ignore=("data", "qr", "R", "effects", "model"),
)
on(
    "negbin",
    "compare_same_size",
    call("anova", FIT, call("update", FIT, quoted("~ . - Eth + Lrn"))),
)
for name in ("poisson_offset", "gaussian_aliased", "negbin"):
    on(name, "simulate", call("simulate", FIT, nsim=2, seed=7))
on(
    "binomial_counts",
    "simulate",
    Code("unname(simulate(fit, 2, 7)$sim_2)", 'simulate(fit, 2, 7)["sim_2"].to_numpy()'),
)


on(
    "poisson_offset",
    "rao_right",
    Code(
        'anova(fit, update(fit, ~ . + Group), test = "Rao")$Rao[2]',
        'add1(fit, "Group", test="Rao", compat=False).loc["Group", "Rao score"]',
    ),
)

"""The methods of a glm on fits made for the purpose, and the parts that they are built from."""

from r_reference.calls import both, call
from r_reference.suite import case

R_IS_WRONG = ("these are R's numbers",)

for name, formula, family, table, options in (
    ("gamma", "lot1 ~ log(u)", "Gamma", "clotting", {"weights": "1 + u %% 2"}),
    ("factor", "factor(am) ~ wt", "binomial", "mtcars", {}),
    ("proportion", "Menarche/Total ~ Age", "binomial", "menarche", {"weights": "Total"}),
    ("known_theta", "breaks ~ wool", "negative.binomial(4)", "warpbreaks", {}),
    ("poisson_weights", "breaks ~ wool", "poisson", "warpbreaks", {"weights": "rep(1:2, 27)"}),
    ("excluded", "Ozone ~ Wind", "gaussian", "airquality", {"na_action": "na.exclude"}),
    ("excluded_counts", "Ozone ~ Wind", "poisson", "airquality", {"na_action": "na.exclude"}),
):
    fit = call("glm", formula=formula, family=both(family), data=table, **options)
    case(
        f"simulate_{name}",
        f"set.seed(3); list(draws = simulate({fit.r}, 2), after = runif(1))",
        f"set_seed(3); RList(draws=simulate({fit.py}, 2), after=runif(1))",
    )

case(
    "step_keep",
    """
    fit <- glm(mpg ~ ., data = mtcars)
    kept <- step(fit, trace = 0, steps = 3, keep = function(f, aic) list(rank = f$rank, aic = aic))
    list(call = kept$call, aic = unlist(kept$keep["aic", ]))
    """,
    """
    fit = glm("mpg ~ .", data=mtcars)
    kept = step(fit, trace=0, steps=3, keep=lambda f, aic: {"rank": f.rank, "aic": aic})
    RList(call=kept.call, aic=kept.keep.loc["aic"].to_numpy(float))
    """,
)
case(
    "update_with_a_new_column",
    """
    d <- cars; fit <- glm(dist ~ speed, poisson, d); d$fast <- d$speed > 15
    summary(update(fit, . ~ . + fast))$coefficients
    """,
    """
    d = cars.copy(); fit = glm("dist ~ speed", poisson, d); d["fast"] = d.speed > 15
    summary(update(fit, ". ~ . + fast")).coefficients
    """,
)
case(
    "add1_with_a_matrix",
    """
    add1(glm(mpg ~ wt, Gamma, mtcars), ~ . + hp + qsec, test = "F",
         x = model.matrix(~ wt + hp + qsec, mtcars))
    """,
    """
    add1(glm("mpg ~ wt", Gamma, mtcars), "~ . + hp + qsec", test="F",
         x=model_matrix("~ wt + hp + qsec", mtcars))
    """,
)
case(
    "predict_text_levels_and_missing",
    """
    predict(glm(len ~ supp * dose, Gamma, ToothGrowth), type = "response",
            data.frame(supp = c("VC", "OJ", NA), dose = c(1, 2, 1)))
    """,
    """
    predict(glm("len ~ supp * dose", Gamma, ToothGrowth), type="response",
            newdata=pd.DataFrame({"supp": ["VC", "OJ", None], "dose": [1, 2, 1]}, [1, 2, 3]))
    """,
)
case(
    "predict_unseen_level",
    'predict(glm(len ~ supp, data = ToothGrowth), data.frame(supp = "none"))',
    'predict(glm("len ~ supp", data=ToothGrowth), {"supp": ["none"]})',
    fails="new level",
)
case(
    "leverage_one",
    "fit <- glm(mpg ~ wt + factor(carb), Gamma, mtcars)\n"
    "list(hat = hatvalues(fit), standard = rstandard(fit), cook = cooks.distance(fit))",
    'fit = glm("mpg ~ wt + factor(carb)", Gamma, mtcars)\n'
    "RList(hat=hatvalues(fit), standard=rstandard(fit), cook=cooks_distance(fit))",
)

# Where R is wrong: its numbers by default, and the right ones from R by another route.
NO_INTERCEPT = call("glm", formula="carb ~ 0 + wt + drat", family="poisson", data="mtcars")
case(
    "rao_without_intercept",
    f'drop1({NO_INTERCEPT.r}, test = "Rao")',
    f'drop1({NO_INTERCEPT.py}, test="Rao")',
    warns=R_IS_WRONG,
)
case(
    "rao_without_intercept_right",
    f'anova({NO_INTERCEPT.r}, test = "Rao")["drat", "Rao"]',
    f'drop1({NO_INTERCEPT.py}, test="Rao", compat=False).loc["drat", "Rao score"]',
)
RESPELT = call("glm", formula="mpg ~ wt:hp + qsec + qsec:hp", data="mtcars")
case(
    "add1_loses_a_term",
    f"add1({RESPELT.r}, ~ . + drat)",
    f'add1({RESPELT.py}, "~ . + drat")',
    warns=R_IS_WRONG,
)
case(
    "add1_loses_a_term_right",
    f"fit <- {RESPELT.r}; c(AIC(fit), AIC(update(fit, ~ . + drat)))",
    f'add1({RESPELT.py}, "~ . + drat", compat=False).AIC.to_numpy()',
)

for iterations in (0, 3):
    for table, x, y in (("mcycle", "times", "accel"), ("faithful", "waiting", "eruptions")):
        case(
            f"lowess_{table}_{iterations}",
            f"lowess({table}${x}, {table}${y}, iter = {iterations})$y",
            "from pystatmod.plots.lowess import lowess\n"
            f"lowess({table}.{x}.to_numpy(float), {table}.{y}.to_numpy(float), {iterations})[1]",
        )
NAMES = [
    "1_",
    "log(u)",
    "I(x * long name)",
    "tensionM",
    "tensionMax",
    "poly(Temp, 2)1",
    "A b C d e",
]
case(
    "abbreviate",
    f"unname(abbreviate(c({', '.join(map(repr, NAMES))})))",
    f"from pystatmod.rbase.printing.abbreviate import abbreviate\nabbreviate({NAMES})",
)

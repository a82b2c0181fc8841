"""dglm as R fits it: every component, the summary and the anova."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import Code, both, call
from r_reference.dglm_in_r import NOT_IN_BOTH, QUIETLY
from r_reference.suite import CLOSED_FORM, case

DEFECT = {"warns": ("compat=False",)}
RUNS_OUT = {"warns": ("did not converge",)}  # R reaches maxit too, in silence
# R's anova fails in a throwaway glm of a reduced model, so there is nothing to record.
NO_ANOVA = ("summary",)

R_DIGAMMA = Tolerance(2e-8, reason="R's Digamma deviance cancels; ours is checked against mpmath")
CANCELLING = dict.fromkeys(
    ("dispersion.fit$residuals", "dispersion.summary$deviance.resid"), R_DIGAMMA
)
ONE_EXACT_ROW = Tolerance(1e-5, reason="a unit deviance of 7e-11 has five good digits, in R too")


def fit(
    name,
    formula,
    dformula,
    family,
    data,
    *,
    views=("summary", "anova"),
    ignore=(),
    options=None,
    **arguments,
):
    options = {"tolerances": CANCELLING if family == "Gamma" else {}} | (options or {})
    code = call("dglm", formula=formula, dformula=dformula, family=family, data=data, **arguments)
    for suffix, shown in {"": code, **{f"_{view}": call(view, code) for view in views}}.items():
        r = f"{QUIETLY}quietly({shown.r})"
        case(name + suffix, r, shown.py, ignore=(*NOT_IN_BOTH, *ignore), **options)


for method in ("ml", "reml"):
    chosen = {"method": method}
    fit(f"cars_{method}", "dist ~ speed", "~speed", None, "cars", **chosen)
    fit(f"clotting_{method}", "lot1 ~ log(u)", "~u", "Gamma", "clotting", **chosen)
    fit(f"mtcars_{method}", "mpg ~ wt + hp", "~wt + factor(am)", "gaussian", "mtcars", **chosen)
    fit(
        f"poisson_{method}",
        "stack.loss ~ Air.Flow",
        "~Water.Temp",
        "poisson",
        "stackloss",
        **chosen,
    )
    fit(
        f"weighted_{method}",
        "Volume ~ Girth",
        "~Height",
        None,
        "trees",
        weights="Height/70",
        **chosen,
    )
    fit(f"gamma_weighted_{method}", "mpg ~ wt", "~hp", "Gamma", "mtcars", weights="gear", **chosen)
    fit(f"inverse_gaussian_{method}", "mpg ~ hp", "~wt", "inverse.gaussian", "mtcars", **chosen)

fit("constant", "lot1 ~ log(u)", "~1", "Gamma", "clotting")
fit("default_dformula", "weight ~ height", None, None, "women", views=("summary",))
fit("constant_mean", "Ozone ~ 1", "~Wind", 'Gamma("log")', "airquality", subset="Month == 8")
fit("factors", "Wt ~ Mother", "~Litter", None, "genotype")
fit("ordered", "Claims/Holders ~ Age", "~Group", None, "Insurance", weights="Holders")
fit("no_intercepts", "dist ~ speed - 1", "~0 + log(speed)", None, "cars")
fit("two_sided", "Fertility ~ Education", "Fertility ~ Catholic", None, "swiss")
fit("polynomial", "sr ~ poly(pop15, 2)", "~poly(dpi, 2)", None, "LifeCycleSavings")
fit(
    "gaussian_offset",
    "Postwt ~ Treat + offset(Prewt/50)",
    "~Treat",
    None,
    "anorexia",
    options=RUNS_OUT,
)
fit(
    "binomial_counts",
    "cbind(Menarche, Total - Menarche) ~ Age",
    "~Age",
    "binomial",
    "menarche",
    views=NO_ANOVA,
)
fit("binomial_shares", "Menarche/Total ~ Age", "~1", "binomial", "menarche", weights="Total")
fit(
    "binomial_binary",
    "vs ~ mpg",
    "~1",
    "binomial",
    "mtcars",
    options={"warns": ("[dglm-saddlepoint]",)},
)
fit("quasipoisson", "carb ~ hp", "~wt", "quasipoisson", "mtcars")
fit("quasi", "Gas ~ Insul * Temp", "~Temp", "quasi", "whiteside")
fit("tweedie_canonical", "loss ~ hard", "~tens", "tweedie(var.power = 1, link.power = 0)", "Rubber")
fit("tweedie_gamma", "lot2 ~ log(u)", "~u", "tweedie(var.power = 2)", "clotting")
fit("gamma_log", "lot1 ~ log(u)", "~1", 'Gamma("log")', "clotting", options=DEFECT)
NEARLY_EXACT = dict.fromkeys(
    ("dispersion.fit$residuals", "dispersion*$*deviance", "*deviance.resid"), ONE_EXACT_ROW
)
# The printout shows the dispersion's deviances to seven digits.
fit(
    "gamma_log_slope",
    "lot1 ~ log(u)",
    "~u",
    'Gamma("log")',
    "clotting",
    ignore=("(printed)",),
    options=DEFECT | {"tolerances": NEARLY_EXACT},
)
fit(
    "gamma_identity",
    "Hwt ~ Bwt",
    "~Bwt",
    'Gamma("identity")',
    "cats",
    subset='Sex == "F"',
    options=DEFECT,
)
fit("gaussian_log", "mpg ~ wt", "~wt", 'gaussian("log")', "mtcars", options=DEFECT, views=NO_ANOVA)
fit(
    "probit",
    "Menarche/Total ~ Age",
    "~1",
    'binomial("probit")',
    "menarche",
    weights="Total",
    options=DEFECT,
)
fit(
    "tweedie_log",
    "dist ~ speed",
    "~speed",
    "tweedie(var.power = 1.5, link.power = 0)",
    "cars",
    options=DEFECT,
    views=NO_ANOVA,
)
fit("negative_binomial", "dist ~ speed", "~1", "negative.binomial(5)", "cars", options=DEFECT)
fit(
    "poisson_offset", "carb ~ hp + offset(log(drat/3.5))", "~1", "poisson", "mtcars", options=DEFECT
)
fit("dispersion_offset", "mpg ~ wt", "~hp + offset(log(drat/3.5))", None, "mtcars", options=DEFECT)
for link in ("identity", "sqrt", "inverse"):
    fit(f"dlink_{link}", "weight ~ group", "~group", None, "PlantGrowth", dlink=link, phistart=0.4)
fit("gamma_dlink", "mpg ~ wt", "~am", "Gamma", "mtcars", dlink="identity")
fit("kept", "lot2 ~ log(u)", "~u", "Gamma", "clotting", xkeep=True, zkeep=True, views=())
fit("not_kept", "lot2 ~ log(u)", "~u", "Gamma", "clotting", ykeep=False, views=())
fit("betastart", "dist ~ speed", "~speed", None, "cars", betastart=[-10, 3], views=("summary",))
fit("trace_constant", "dist ~ speed", "~1", None, "cars", trace=True, views=("anova",))
fit("trace", "dist ~ speed", "~speed", None, "cars", trace=True, epsilon=1e-10, views=())
fit(
    "control",
    "dist ~ speed",
    "~speed",
    None,
    "cars",
    views=(),
    options=RUNS_OUT,
    control=Code("dglm.control(maxit = 2)", "dglm_control(maxit=2)"),
)
# R warns that feed is absent from its reduced models.
fit(
    "contrasts",
    "weight ~ feed",
    "~feed",
    None,
    "chickwts",
    contrasts={"feed": "contr.sum"},
    ignore=("(warnings)",),
)
fit(
    "aliased",
    "mpg ~ wt + I(2 * wt) + hp",
    "~hp + I(hp - 1)",
    None,
    "mtcars",
    ignore=("*qr$qr", "*qr$qraux"),
)  # an aliased column's reflection is of rounding error

CLOTTING = call("dglm", formula="lot1 ~ log(u)", dformula="~u", data="clotting", family="Gamma")
for name, (r, py) in {
    "summary_glm": ("summary.glm(out)", "summary_glm(out)"),
    "dispersion_summary": ("summary(out$dispersion.fit)", "summary(out.dispersion_fit)"),
    "dispersion_print": ("out$dispersion.fit", "out.dispersion_fit"),
    "correlation": ("summary(out, correlation = TRUE)", "summary(out, correlation=True)"),
    "known_dispersion": ("summary(out, dispersion = 1)", "summary(out, dispersion=1)"),
    "print_options": (
        "print(summary(out), digits = 4, residuals = TRUE)",
        "print_(summary(out), digits=4, residuals=True)",
    ),
    "extractors": (
        "lapply(list(out, out$disp), function(f) list(coef(f), fitted(f), residuals(f)))",
        "[[coef(f), fitted(f), residuals(f)] for f in (out, out.disp)]",
    ),
}.items():
    tolerances = CANCELLING | dict.fromkeys(
        ("residuals", "deviance.resid", "[[2]]$[[3]]"), R_DIGAMMA
    )
    if name == "known_dispersion":
        tolerances["coefficients"] = Tolerance(
            1e-8, reason="a p-value of 1e-91 magnifies z's error 400-fold"
        )
    case(
        name,
        f"out <- {CLOTTING.r}; {r}",
        f"out = {CLOTTING.py}\n{py}",
        ignore=NOT_IN_BOTH,
        tolerances=tolerances,
    )

case(
    "mustart",
    "m <- 3 * cars$speed + 0.5; summary(dglm(dist ~ speed, ~speed, data = cars, mustart = m))",
    'm = 3 * cars.speed + 0.5\nsummary(dglm("dist ~ speed", "~speed", data=cars, mustart=m))',
)
case(
    "poor_mustart",
    "m <- cars$dist + 1; summary(dglm(dist ~ speed, ~speed, data = cars, mustart = m))",
    'm = cars.dist + 1\nsummary(dglm("dist ~ speed", "~speed", data=cars, mustart=m))',
    **RUNS_OUT,
)
for family in ("gaussian()", "poisson()", "Gamma()", "inverse.gaussian()", "binomial()"):
    code, y = both(family), "0, 0.2, 1" if "binomial" in family else "0.5, 2, 7"
    case(
        f"constant_{code.py[:-2]}",
        f"dglm.constant(c({y}), {code.r}, c(5, 10, 2))",
        f"dglm_constant([{y}], {code.py}, [5, 10, 2])",
        tolerance=CLOSED_FORM,
    )
case(
    "constant_zeros",
    "dglm.constant(0:3, poisson())",
    "dglm_constant(range(4), poisson())",
    tolerance=CLOSED_FORM,
)
case("control_repairs", "dglm.control(0, 0)", "dglm_control(0, 0)")

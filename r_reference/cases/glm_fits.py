"""glm and glm.fit: every component, and the summary."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import Code, call
from r_reference.suite import case

# The table is compared once, below. In an aliased column the reflection is of rounding error.
ALIASED = ("qr$qr", "qr$qraux")
RESIDUALS = {
    "deviance.resid": Tolerance(
        atol=1e-11, reason="a small residual is the root of a difference that cancels, in R too"
    )
}


def fit(name, formula, family, data, *, ignore=(), options=None, **arguments):
    code = call("glm", formula=formula, family=family, data=data, **arguments)
    options = options or {}
    case(name, code.r, code.py, ignore=("data", *ignore), **options)
    if "fails" not in options:
        summary = call("summary", code)
        case(f"{name}_summary", summary.r, summary.py, tolerances=RESIDUALS, **options)


def slug(text):
    return "".join(c if c.isalnum() else "_" for c in text.replace("-", "m")).strip("_")


PROPORTIONS = ("cbind(Menarche, Total - Menarche) ~ Age", "menarche")
COUNTS = ("stack.loss ~ Air.Flow + Water.Temp", "stackloss")
CLOTTING = ("lot1 ~ log(u)", "clotting")
TREES = ("Volume ~ log(Girth) + Height", "trees")
for family, links, (formula, data) in [
    ("gaussian", ["identity", "log", "inverse"], TREES),
    ("binomial", ["logit", "probit", "cloglog", "cauchit"], PROPORTIONS),
    ("binomial", ["log"], ("cbind(Deaths, N - Deaths) ~ Exposure", "snails")),
    ("quasibinomial", ["logit", "probit", "cloglog", "cauchit"], ("am ~ wt", "mtcars")),
    ("quasibinomial", ["log"], ("cbind(Deaths, N - Deaths) ~ Temp", "snails")),
    ("poisson", ["log", "identity", "sqrt"], COUNTS),
    ("quasipoisson", ["log", "identity", "sqrt"], ("carb ~ hp + wt", "mtcars")),
    ("Gamma", ["inverse", "identity", "log"], CLOTTING),
    ("inverse.gaussian", ["1/mu^2", "inverse", "identity", "log"], CLOTTING),
    ("quasi", ["identity", "log", "inverse", "sqrt", "1/mu^2"], ("weight ~ height", "women")),
    ("quasi", ["logit", "probit", "cloglog"], ("shape ~ area", "rock")),
    ("Digamma", ["log", "identity", "inverse"], ("shape ~ perm", "rock")),
]:
    for link in links:
        fit(f"{slug(family)}_{slug(link)}", formula, f'{family}("{link}")', data)

for link in ("log", "identity", "sqrt"):
    fit(f"negative_binomial_{link}", COUNTS[0], f'negative.binomial(4, "{link}")', COUNTS[1])
for variance in ("mu", "mu^2", "mu^3"):
    fit(f"quasi_{slug(variance)}", TREES[0], f'quasi(power(0.25), "{variance}")', TREES[1])
fit("quasi_binomial", "shape ~ area", 'quasi(link = "logit", variance = "mu(1-mu)")', "rock")
for powers in ("0, 1", "1, 0", "1.5, 0", "1.5, -0.5", "2, 0.5", "2.5, 0", "3, -1"):
    fit(f"tweedie_{slug(powers.replace(' ', ''))}", CLOTTING[0], f"tweedie({powers})", CLOTTING[1])
fit(
    "tweedie_zeros",
    "incidents ~ log(service + 1)",
    "tweedie(var.power = 1.4, link.power = 0)",
    "ships",
)

fit("default_family", "dist ~ speed", None, "cars")
fit("family_by_name", CLOTTING[0], '"Gamma"', CLOTTING[1])
fit("logical_response", "mpg > 20 ~ qsec", "binomial", "mtcars")
fit("factor_response", "factor(gear) ~ mpg", "binomial", "mtcars")
fit("proportion_response", "Menarche/Total ~ Age", "binomial", "menarche", weights="Total")
fit("weighted_counts", PROPORTIONS[0], "binomial", "menarche", weights="round(Age/5)")
fit("fractional_successes", "shape ~ area", "binomial", "rock")
fit("fractional_counts", "mpg ~ wt", "poisson", "mtcars")
fit("factors", "mpg ~ factor(cyl) * wt + ordered(gear)", "Gamma", "mtcars")
fit("contrasts", "Wt ~ Litter + Mother", None, "genotype", contrasts={"Litter": "contr.sum"})
fit("weights", "dist ~ speed", 'Gamma("log")', "cars", weights="1/speed")
fit("zero_weights", "dist ~ speed", "quasipoisson", "cars", weights="as.numeric(speed != 12)")
fit("zero_weights_gaussian", "weight ~ height", None, "women", weights="height%%3")
fit(
    "subset",
    "len ~ factor(dose)",
    None,
    "ToothGrowth",
    subset='dose > 0.5 & supp == "VC"',
)
fit("offset_term", "Claims ~ Age + offset(log(Holders))", "poisson", "Insurance")
fit(
    "offset_argument",
    "incidents ~ year",
    "poisson",
    "ships",
    offset="log(service)",
    subset="service > 0",
)
fit("two_offsets", "mpg ~ wt + offset(qsec/10)", 'Gamma("identity")', "mtcars", offset="drat")
fit("offset_no_intercept", "carb ~ 0 + wt + offset(log(gear))", "poisson", "mtcars")
fit("intercept_only", "lot2 ~ 1", "Gamma", "clotting")
fit("empty", "lot2 ~ 0 + offset(log(lot1))", "poisson", "clotting")
fit("missing_omit", "Ozone ~ Wind", 'Gamma("log")', "airquality", subset="Month == 5")
fit(
    "missing_exclude",
    "Ozone ~ Solar.R",
    "poisson",
    "airquality",
    subset="Month == 5",
    na_action="na.exclude",
)
fit(
    "missing_subset",
    "Temp ~ Solar.R",
    None,
    "airquality",
    subset="Month == 5 & Ozone > 10",
    na_action="na.exclude",
)
fit("invalid_null_means", "carb ~ 0 + wt + offset(am - 0.5)", 'poisson("identity")', "mtcars")
fit("missing_one", "Ozone ~ Temp", None, "airquality", subset="Month == 9")
fit("aliased", "lot2 ~ log(u) + log(u^2) + u", "Gamma", "clotting", ignore=ALIASED)
fit("few_residual_df", "demand ~ Time", None, "BOD")
fit(
    "long_call",
    "mpg ~ cyl + disp + hp + drat + wt + qsec + vs + am + gear + carb + I(wt^2) + log(hp)",
    'gaussian(link = "log")',
    "mtcars",
)
fit("dot", "Fertility ~ .", None, "swiss")
fit("longley", "Employed ~ .", None, "longley")
fit("kept_parts", CLOTTING[0], "Gamma", "clotting", x=True, y=False, model=False)
fit("start", CLOTTING[0], 'Gamma("log")', "clotting", start=[5, -0.5])
fit("etastart", CLOTTING[0], "Gamma", "clotting", etastart="1/lot2", start=[1, 1])
fit("mustart", "dist - 2 ~ speed", 'gaussian("log")', "cars", mustart="dist")
fit("trace", CLOTTING[0], "Gamma", "clotting", trace=True, epsilon=1e-12)
fit(
    "control",
    CLOTTING[0],
    "Gamma",
    "clotting",
    control=Code("glm.control(maxit = 2)", "glm_control(maxit=2)"),
)
fit("control_list", "am ~ wt", "binomial", "mtcars", control={"epsilon": 0.001})
fit("step_halving", "am ~ wt", 'binomial("log")', "mtcars", start=[-1, -0.1], maxit=4, trace=True)
fit(
    "out_of_bounds",
    "incidents ~ service",
    'poisson("identity")',
    "ships",
    start=[1, 0.001],
    maxit=6,
)
fit(
    "extreme_probabilities",
    'Species == "virginica" ~ Petal.Length + Petal.Width',
    "binomial",
    "iris",
)

for name, phrase, formula, family, data, arguments in [
    (
        "singular",
        "singular fit",
        "lot2 ~ u + I(2 * u)",
        "Gamma",
        "clotting",
        {"singular_ok": False},
    ),
    (
        "negative_weights",
        "negative weights",
        "dist ~ speed",
        None,
        "cars",
        {"weights": "speed - 5"},
    ),
    ("negative_count", "negative values", "dist - 3 ~ speed", "poisson", "cars", {}),
    ("zero_gamma", "non-positive", "dist - 2 ~ speed", "Gamma", "cars", {}),
    ("not_a_proportion", "0 <= y <= 1", "dist ~ speed", "binomial", "cars", {}),
    ("no_start", "valid starting", "dist - 2 ~ speed", 'gaussian("log")', "cars", {}),
    ("no_valid_step", "no valid set", "am ~ wt", 'binomial("log")', "mtcars", {}),
    ("short_start", "length of 'start'", "dist ~ speed", None, "cars", {"start": [1]}),
    (
        "missing_fail",
        "missing values",
        "Ozone ~ Wind",
        None,
        "airquality",
        {"na_action": "na.fail"},
    ),
    ("infinite", "Inf", "dist ~ log(speed - 4)", None, "cars", {}),
]:
    fit(name, formula, family, data, options={"fails": phrase}, **arguments)

case("data_component", "glm(demand ~ Time, data = BOD)", 'glm("demand ~ Time", data=BOD)')
case(
    "model_frame_method",
    'glm(demand ~ log(Time), data = BOD, weights = Time, method = "model.frame")',
    'glm("demand ~ log(Time)", data=BOD, weights="Time", method="model.frame")',
)
case(
    "own_method",
    """coarse <- function(..., control) glm.fit(..., control = list(epsilon = 0.01))
    summary(glm(Claims ~ Age + offset(log(Holders)), poisson, Insurance, method = coarse))""",
    """
    def coarse(control, **arguments):
        return glm_fit(**arguments, control={"epsilon": 0.01})
    summary(glm("Claims ~ Age + offset(log(Holders))", poisson, Insurance, method=coarse))""",
)
case(
    "own_link",
    """loglog <- structure(class = "link-glm", list(linkfun = function(mu) -log(-log(mu)),
        linkinv = function(eta) exp(-exp(-eta)), mu.eta = function(eta) exp(-eta - exp(-eta)),
        valideta = function(eta) TRUE, name = "loglog"))
    f <- binomial(loglog)
    summary(glm(vs ~ mpg, f, mtcars))""",
    """
    loglog = dict(linkfun=lambda mu: -np.log(-np.log(mu)),
        linkinv=lambda eta: np.exp(-np.exp(-eta)),
        mu_eta=lambda eta: np.exp(-eta - np.exp(-eta)), name="loglog")
    f = binomial(loglog)
    summary(glm("vs ~ mpg", f, mtcars))""",
)
case(
    "own_variance",
    """f <- quasi("log", "mu^2"); f$variance <- function(mu) mu + mu^2
    summary(glm(dist ~ speed, f, cars))""",
    """
    f = quasi("log", "mu^2"); f.variance = lambda mu: mu + mu**2
    summary(glm("dist ~ speed", f, cars))""",
)
case(
    "callers_variables",
    "y <- c(2, 3, 6, 7, 8, 9, 10, 15); x <- 1:8; w <- rep(1:2, 4)\n"
    "glm(y ~ x, poisson, weights = w)",
    "y = [2, 3, 6, 7, 8, 9, 10, 15]; x = np.arange(1, 9); w = [1, 2] * 4\n"
    'glm("y ~ x", poisson, weights=w)',
    # R keeps the calling environment as data, and prints no row labels here.
    ignore=("data",),
)
case(
    "saturated_summary",
    "s <- summary(glm(demand ~ factor(Time), data = BOD)); s$deviance <- 0; s$aic <- 0; s",
    's = summary(glm("demand ~ factor(Time)", data=BOD)); s.deviance = 0.0; s.aic = 0.0\ns',
)
for name, arguments in {
    "correlation": {"correlation": True},
    "symbolic": {"correlation": True, "symbolic_cor": True},
    "dispersion": {"dispersion": 0.5},
}.items():
    code = call("summary", call("glm", formula="mpg ~ wt + hp + qsec", data="mtcars"), **arguments)
    case(f"summary_{name}", code.r, code.py)
for name, printed in {"fit": "%s", "summary": "summary(%s)"}.items():
    code = call("glm", formula="am ~ wt + hp", family="binomial", data="mtcars")
    case(
        f"digits_{name}",
        f"print({printed % code.r}, digits = 7); NULL",
        f"print_({printed % code.py}, digits=7)",
    )

case(
    "glm_fit_bare",
    "glm.fit(cbind(1, cars$speed), cars$dist, family = poisson())",
    "glm_fit(np.column_stack([np.ones(50), cars.speed]), cars.dist.to_numpy(), family=poisson())",
    ignore=("(printed)",),  # R's plain list prints the source of the family's functions
)
case(
    "glm_fit_labelled",
    """glm.fit(as.matrix(mtcars[c("wt", "hp")]), setNames(mtcars$mpg, rownames(mtcars)),
        mtcars$cyl, offset = mtcars$drat / 10, family = Gamma("log"), intercept = FALSE,
        control = list(maxit = 100))""",
    """glm_fit(mtcars[["wt", "hp"]], mtcars.mpg, mtcars.cyl, offset=mtcars.drat / 10,
        family=Gamma("log"), intercept=False, control={"maxit": 100})""",
    ignore=("(printed)",),
)
case("glm_control", "glm.control(trace = TRUE)", "glm_control(trace=True)")
case(
    "likelihoods",
    """a <- glm(mpg ~ wt, Gamma, mtcars); b <- glm(carb ~ wt, poisson, mtcars)
    print(logLik(a)); print(logLik(b)); list(AIC(a, b), BIC(a, b), AIC(a, k = 3), BIC(b))""",
    """a = glm("mpg ~ wt", Gamma, mtcars); b = glm("carb ~ wt", poisson, mtcars)
print(logLik(a)); print(logLik(b)); [AIC(a, b), BIC(a, b), AIC(a, k=3), BIC(b)]""",
)
case(
    "glm_fit_extractors",
    "f <- glm.fit(cbind(1, 1:4), c(1, 3, 2, 7), family = poisson()); list(resid(f), weights(f))",
    "f = glm_fit(np.c_[[1] * 4, 1:5], [1, 3, 2, 7], family=poisson()); [resid(f), weights(f)]",
)
fit(
    "diverging",
    "dist ~ 0 + poly(speed, 2)",
    "tweedie(2.5, 0)",
    "cars",
    options={"fails": "diverged"},
)

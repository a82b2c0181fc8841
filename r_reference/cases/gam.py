"""gam with gammals and gaulss, against mgcv."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.cases.gam_digest import (
    CLOSE_PARTS,
    MISCOMPUTED,
    PY_PRELUDE,
    R_PRELUDE,
    REFERENCE_MGCV,
    STOPS_EARLY,
    calls,
    gam_case,
    looser,
    model,
)
from r_reference.datasets import dataset

dataset(
    "wavy",
    """set.seed(4); n <- 240
    d <- data.frame(x = runif(n), z = runif(n), w = runif(n), u = runif(n, 0.5, 2),
                    f = gl(3, 1, n, letters[1:3]), g = gl(8, n / 8, labels = LETTERS[1:8]))
    d$o <- as.ordered(d$f)
    mu <- with(d, exp(sin(2 * pi * x) / 2 + z * w + rnorm(8, 0, 0.3)[g] + x * (f == "b")))
    phi <- exp(sin(4 * d$z) - 2.5)
    d$y <- rgamma(n, 1 / phi, scale = mu * phi)
    d[sapply(d, is.double)] <- round(d[sapply(d, is.double)], 6)
    d""",
)


def fixed(name, mean, scale, sp, r="", py="", **options):
    r, py = f"sp = c({sp}){r and ', '}{r}", f"sp=[{sp}]{py and ', '}{py}"
    model(f"fixed_{name}", mean, scale, r=r, py=py, **options)


model("tp", "y ~ s(x) + s(w)", "~ s(z)")
model("tp_orders", "y ~ s(x, m=3, k=8) + s(w, m=1)", "~ z + s(z, m=c(2, 0))")
model("tp_two_variables", "y ~ s(x) + s(z, w)", "~ s(z, k=5)")
model("tp_three_variables", "y ~ s(x, z, w, k=25)")
model("cr_cc_ps", 'y ~ s(x, bs="cc") + s(w, bs="ps")', '~ s(z, bs="cr", k=6)')
model("random_effects", 'y ~ s(x) + s(g, bs="re") + s(g, w, bs="re")', '~ s(z) + s(f, bs="re")')
model("crossed_effects", 'y ~ s(x) + s(f, g, bs="re")')
model("aliased", "y ~ x + s(x) + w", "~ s(z)")
# Rounding decides whether mgcv notices a second alias. Here it does not, and reports rank 23 for
# 21, so R fits the model without it. The score, estimates and tests depend on which columns go.
gam_case(
    "aliased_twice",
    f"{R_PRELUDE}digest({calls('y ~ x + s(x) + w', '~ s(z)', data='wavy').r})",
    f"{PY_PRELUDE}digest({calls('y ~ x + s(x) + w + I(w + 1)', '~ s(z)', data='wavy').py})",
    ignore=(
        "(printed)",
        "score",
        "estimates",
        "errors",
        "tests$terms",
        "tests$statistic",
        "tests$p",
    ),
    may_warn=[MISCOMPUTED],
)
model("fs_first_order", 'y ~ s(x) + s(x, g, bs="fs", k=5, m=1)', "~ s(z)")
model("fs_cubic", 'y ~ s(x, f, bs="fs", k=6, xt="cr")', '~ s(z, f, bs="fs", k=4, xt=list(bs="ps"))')
model("by_factor", "y ~ f + s(x, by=f)", '~ f + s(z, by=f, bs="cr", k=5)')
model("by_ordered", "y ~ o + s(x) + s(x, by=o, k=5)", "~ s(z)")
model("by_number", "y ~ s(x) + s(z, by=w)", "~ s(z, by=u, k=5)")
model("unpenalised", "y ~ s(x, k=6, fx=TRUE) + te(z, w, k=3, fx=c(TRUE, FALSE))", "~ s(z)")
model("te", "y ~ s(x) + te(z, w)", "~ te(z, x, k=3)")
model("te_mixed_margins", 'y ~ te(x, w, bs=c("cc", "tp"), k=c(6, 4))', "~ s(z)")
model("te_three", "y ~ te(x, z, w, k=c(5, 3, 3))", "~ z")
model("te_with_a_plane", "y ~ te(z, w, x, d=c(2, 1), k=c(6, 5))")
model("ti", "y ~ ti(x) + ti(z) + ti(w) + ti(z, w)", "~ s(z)")
model("nested_te", "y ~ s(x) + s(z) + te(z, w, k=4)", "~ s(z)")
model("nested_tp", "y ~ s(x) + s(w) + s(z, w, k=15)")
model(
    "select",
    "y ~ s(x) + s(u) + te(z, w, k=4)",
    "~ s(z) + s(w)",
    r="select = TRUE",
    py="select=True",
)
model("select_by_number", "y ~ s(x) + s(z, by=w, k=5)", r="select = TRUE", py="select=True")
model("gamma", "y ~ s(x) + s(w)", "~ s(z)", r="gamma = 1.5", py="gamma=1.5")
model("subset", "y ~ s(x) + g", "~ s(z)", r='subset = g != "B"', py="subset='g != \"B\"'")
model("offsets", "y ~ s(x) + offset(log(u))", "~ s(z) + offset(w / 2)")
model("no_intercepts", "y ~ 0 + f + s(x)", "~ 0 + u + s(z)")
model("no_smooths", "y ~ poly(x, 3) + f * w", "~ z", **looser(1e-6, STOPS_EARLY))
model(
    "some_sp",
    "y ~ s(x, sp=0.1) + s(w)",
    "~ s(z) + s(u)",
    r="sp = c(5, -1, -1, 2)",
    py="sp=[5, -1, -1, 2]",
)
model("sp_too_short", "y ~ s(x)", "~ s(z) + s(w)", r="sp = c(1, 1)", py="sp=[1, 1]")
model("identity_link", "y ~ s(x) + g", "~ s(z)", 'gammals(link=["identity", "identity"])')
model("high_floor", "y ~ s(x) + g + z:w", "~ s(z)", "gammals(b=-3.5)")
model("gaulss", "accel ~ s(times, k=20)", "~ s(times)", "gaulss", "mcycle")
model("gaulss_log", "y ~ s(x) + f", "~ s(z) + s(x)", 'gaulss(link=["log", "logb"], b=0.1)')
# From its own start mgcv crosses the link's pole, and stops at a far worse local maximum.
model(
    "gaulss_inverse",
    "dist ~ s(speed, k=4)",
    "~ speed",
    'gaulss(link=["inverse", "logb"])',
    "cars",
    r="start = c(1 / 40, 0, 0, 0, 3, 0)",
)
model(
    "gaulss_sqrt",
    "Volume ~ s(Girth, k=5) + Height",
    "~ Girth",
    'gaulss(link=["sqrt", "logb"])',
    "trees",
)
model("airquality", "Ozone ~ s(Temp) + s(Wind) + s(Solar.R)", "~ s(Temp, k=5)", data="airquality")
model("faithful", 'eruptions ~ s(waiting, bs="cr")', '~ s(waiting, bs="ps")', data="faithful")
model("co2", 'uptake ~ Type + s(log(conc), k=5) + s(Plant, bs="re")', "~ Treatment", data="CO2")
model(
    "ignored_weights",
    "y ~ s(x)",
    "~ z",
    r="weights = u",
    py='weights="u"',
    warns=("mgcv ignores weights",),
)
model(
    "ignored_offset",
    "y ~ s(x)",
    "~ z",
    r="offset = w",
    py='offset="w"',
    warns=("mgcv ignores the argument offset",),
)
model("small_k", 'y ~ s(x, bs="cc", k=2)', "~ te(z, w, k=2)")

fixed("tp", "y ~ s(x) + s(z, w)", "~ s(z, m=3)", "0.05, 2, 0.3")
fixed("splines", 'y ~ s(x, bs="cc") + s(w, bs="ps", m=c(3, 1))', '~ s(z, bs="cr")', "5, 20, 100")
fixed(
    "tensors",
    'y ~ te(x, w, bs="tp") + ti(z, u, bs="ps", k=4)',
    "~ ti(z, x, mc=c(1, 0), k=3)",
    "1, 30, 2, 5, 3, 4",
)
fixed("random", 'y ~ s(x, f, bs="fs", m=1) + s(g, bs="re")', '~ s(g, bs="re")', "2, 1, 3, 10")
fixed("by", "y ~ f + s(x, by=f, k=6)", "~ s(z, by=u, k=5)", "0.1, 0.2, 0.3, 1", family="gaulss")
fixed("select", "y ~ s(x)", '~ s(z, bs="cr")', "0.1, 2, 50, 1", r="select = TRUE", py="select=True")
fixed("extremes", "y ~ s(x, k=5) + te(z, w, k=4)", "~ s(z)", "0, 1e12, 0.01, 1e9")
fixed(
    "knots",
    'y ~ s(x, bs="cc", k=6) + s(w, bs="ps", k=6) + s(u, k=5)',
    '~ s(z, bs="cr", k=4)',
    "1, 2, 3, 4",
    r="knots = list(x = 0:1, w = 0:1, u = c(0.5, 0.7, 1, 1.6, 2), z = c(0.1, 0.3, 0.6, 0.9))",
    py='knots={"x": [0, 1], "w": [0, 1], "u": [0.5, 0.7, 1, 1.6, 2], "z": [0.1, 0.3, 0.6, 0.9]}',
)
fixed(
    "few_knots",
    "y ~ s(x, xt=list(max.knots=50)) + s(z, w, k=12, xt=list(max.knots=60, seed=3))",
    "~ s(z)",
    "0.1, 1, 1",
)


CURVES = ('y ~ s(x, k=6) + s(x, f, bs="fs", k=5)', "~ s(z)")
ARBITRARY = ("changes with the order of the rows",)
TURNED = (
    "rounding turns the unpenalised functions of mgcv's basis, so that R's own fit changes with "
    "the order of the rows: by 1e-3 of the score and 4% of a standard error in this one"
)
# In the first of these orders of the rows, rounding leaves mgcv's functions unturned.
for name, seed, options in [("unturned", 4, {}), ("turned", 0, looser(0.1, TURNED, score=5e-3))]:
    gam_case(
        f"fs_thin_plate_{name}",
        f"{R_PRELUDE}set.seed({seed}); d <- wavy[c(1:40, sample(41:240)), ]\n"
        f"digest({calls(*CURVES).r})",
        f"{PY_PRELUDE}digest({calls(*CURVES, data='wavy').py})",
        warns=ARBITRARY,
        **options,
    )

MANUAL_R = """n <- 400; set.seed(9)
x0 <- runif(n); x1 <- runif(n); x2 <- runif(n); x3 <- runif(n)
f2 <- 0.2 * x2^11 * (10 * (1 - x2))^6 + 10 * (10 * x2)^3 * (1 - x2)^10
mu <- exp((2 * sin(pi * x0) + f2) / 5); th <- exp(exp(2 * x1) / 2 - 2)
y <- rgamma(n, shape = 1 / th, scale = mu * th)
b <- gam(list(y ~ s(x0) + s(x2), ~ s(x1) + s(x3)), family = gammals)
"""
MANUAL_PY = """n = 400; set_seed(9)
x0, x1, x2, x3 = runif(n), runif(n), runif(n), runif(n)
f2 = 0.2 * x2**11 * (10 * (1 - x2)) ** 6 + 10 * (10 * x2) ** 3 * (1 - x2) ** 10
mu = np.exp((2 * np.sin(np.pi * x0) + f2) / 5); th = np.exp(np.exp(2 * x1) / 2 - 2)
y = rgamma(n, shape=1 / th, scale=mu * th)
b = gam(["y ~ s(x0) + s(x2)", "~ s(x1) + s(x3)"], family=gammals, mgcv_version="{}")
"""
gam_case(
    "manual",
    R_PRELUDE + MANUAL_R + "print(b); print(summary(b)); print(anova(b)); digest(b)",
    PY_PRELUDE
    + MANUAL_PY.format(REFERENCE_MGCV)
    + "print(b); print(summary(b)); print(anova(b)); digest(b)",
)
gam_case(
    "manual_search",
    MANUAL_R + "list(b$sp, b$outer.info$iter, b$outer.info$score.hist, b$outer.info$hess)",
    MANUAL_PY.format(REFERENCE_MGCV)
    + "[b.sp, b.outer_info.iter, b.outer_info.score_hist, b.outer_info.hess]",
)
# Two lines of the report give derivatives to more digits than mgcv's inner iteration settles.
gam_case(
    "manual_check",
    MANUAL_R
    + """report <- capture.output(gam.check(b))
writeLines(report[!grepl("range", report)]); runif(2)""",
    MANUAL_PY.format(REFERENCE_MGCV)
    + """import contextlib, io
from matplotlib.figure import Figure
with contextlib.redirect_stdout(io.StringIO()) as report:
    gam_check(b, ax=Figure().subplots(2, 2))
print(*(line for line in report.getvalue().splitlines() if "range" not in line), sep="\\n")
runif(2)""",
)
gam_case(
    "current_link_moves_only_the_intercept",
    MANUAL_R + "p <- summary(b)$p.coeff; list(p + c(0, -7), b$fitted.values[1:20, ])",
    MANUAL_PY.format("1.8") + "[summary(b).p_coeff, b.fitted_values.to_numpy()[:20]]",
)
gam_case(
    "knot_subsample",
    R_PRELUDE
    + """set.seed(1); x <- runif(2300); z <- runif(2300); y <- rgamma(2300, 4) * exp(sin(5 * x * z))
digest(gam(list(y ~ s(x, z, k = 12), ~ s(z)), family = gammals, sp = c(0.5, 2)))""",
    PY_PRELUDE
    + """set_seed(1); x = runif(2300); z = runif(2300)
y = rgamma(2300, 4) * np.exp(np.sin(5 * x * z))
f = ["y ~ s(x, z, k = 12)", "~ s(z)"]
digest(gam(f, family=gammals, sp=[0.5, 2], mgcv_version="1.8-41"))""",
)

RICH = calls(
    'y ~ f + u + s(x, bs="cr") + te(z, w, k=3) + s(g, bs="re") + offset(log(u))',
    '~ f + s(z, bs="ps", k=6) + s(x, bs="cc", k=5)',
    data="wavy",
    r_options="sp = c(20, 1, 2, 3, 4, 5)",
    py_options="sp=[20, 1, 2, 3, 4, 5]",
)
NEW = (
    "data.frame(x = c(-0.2, 0.4, 1.3, NA), z = c(1.2, 0.5, -0.1, 0.5), w = 0.3, u = 1:4, "
    'f = c("c", "a", "a", "b"), g = "C")',
    'pd.DataFrame({"x": [-0.2, 0.4, 1.3, None], "z": [1.2, 0.5, -0.1, 0.5], "w": 0.3, '
    '"u": [1, 2, 3, 4], "f": list("caab"), "g": "C"}, index=[1, 2, 3, 4])',
)


def method(name, r, py, fit=RICH, **options):
    r_code = f"b <- {fit[0]}\nnew <- {NEW[0]}\n{r}"
    py_code = f"b = {fit[1]}\nnew = {NEW[1]}\n{py}"
    gam_case(name, r_code, py_code, **options)


method(
    "printing",
    "print(b); print(summary(b)); print(anova(b)); print(logLik(b)); NULL",
    "print(b); print(summary(b)); print(anova(b)); print(logLik(b)); None",
)
method("predict_link", "predict(b, new, se.fit = TRUE)", "predict(b, new, se_fit=True)")
method("predict_terms", 'predict(b, new, "terms", TRUE)', 'predict(b, new, "terms", True)')
method("predict_lpmatrix", 'predict(b, new, "lpmatrix")', 'predict(b, new, "lpmatrix")')
method("predict_response", 'predict(b, new, "response")', 'predict(b, new, "response")')
method(
    "predict_response_errors",
    'list(predict(b, new, "response", TRUE), predict(b, new[2, ], "response", TRUE), '
    'predict(b, new[rep(4:1, 334), ], "response", TRUE)$se.fit[, 2] |> tail(8) |> unname())',
    '[predict(b, new, "response", True), predict(b, new.loc[[2]], "response", True), '
    'predict(b, new.loc[[4, 3, 2, 1] * 334], "response", True).se_fit[1].to_numpy()[-8:]]',
    warns=("[gammals-scale-errors]",),
)
method(
    "predict_some_terms",
    'list(predict(b, new, exclude = c("s(g)", "f")), predict(b, new, terms = "s.1(z)"), '
    'predict(b, new, "terms", exclude = "u"))',
    '[predict(b, new, exclude=["s(g)", "f"]), predict(b, new, terms="s.1(z)"), '
    'predict(b, new, "terms", exclude="u")]',
)
method("predict_new_level", 'new$g <- "Z"; predict(b, new)', 'predict(b, new.assign(g="Z"))')
method(
    "residuals",
    'lapply(c("deviance", "response", "pearson"), residuals, object = b)',
    '[residuals(b, kind).to_numpy() for kind in ("deviance", "response", "pearson")]',
    warns=("[gammals-pearson]",),
)
method(
    "summary_components",
    "summary(b, freq = TRUE, re.test = FALSE)",
    "summary(b, freq=True, re_test=False)",
    # Checked elsewhere, or not lists of numbers; mgcv names its criterion and keeps 1-d arrays.
    ignore=("family", "formula", "cov.*", "sp.criterion"),
    tolerances={"s.pv": CLOSE_PARTS["tests$p"], "s.table": Tolerance(rtol=1e-7, atol=1e-7)},
)
method(
    "k_check",
    "set.seed(2); list(k.check(b, subsample = 150, n.rep = 30), runif(1))",
    "set_seed(2); [k_check(b, subsample=150, n_rep=30), runif(1)]",
)

method(
    "k_check_of_a_factor_smooth",
    "set.seed(2); k.check(b, n.rep = 30)",
    "set_seed(2); k_check(b, n_rep=30)",
    calls('y ~ s(x, f, bs="fs", k=5, m=1)', "~ s(z, w, k=6)", data="wavy"),
)

SPLINES = calls('y ~ s(x, bs="cr", k=5)', '~ s(z, bs="ps", k=5) + s(x, k=4)', "gaulss", "wavy")
method(
    "covariances",
    "lapply(list(vcov(b), vcov(b, freq = TRUE), vcov(b, unconditional = TRUE)), diag)",
    "[pd.Series(np.diag(v), v.index) for v in "
    "(vcov(b), vcov(b, freq=True), vcov(b, unconditional=True))]",
    SPLINES,
)
method(
    "gaulss_response",
    'list(predict(b, new, "response", TRUE, unconditional = TRUE), '
    'residuals(b, "pearson")[1:9], BIC(b))',
    '[predict(b, new, "response", True, unconditional=True), '
    'residuals(b, "pearson").to_numpy()[:9], BIC(b)]',
    SPLINES,
)
method(
    "printing_without_smooths",
    "print(b); print(summary(b)); print(anova(b)); NULL",
    "print(b); print(summary(b)); print(anova(b)); None",
    calls("y ~ x + f", "~ 1", "gaulss", "wavy"),
)
method(
    "na_exclude",
    "list(residuals(b), fitted(b), unname(predict(b)))",
    "[residuals(b).to_numpy(), fitted(b).to_numpy(), predict(b).to_numpy()]",
    calls(
        "Ozone ~ s(Wind)",
        "~ s(Solar.R)",
        "gammals",
        "airquality",
        "na.action = na.exclude, sp = 1:2",
        "na_action=na_exclude, sp=[1, 2]",
    ),
    **looser(1e-6, STOPS_EARLY),
)

for name, mean, phrase in [
    ("k_above_distinct_tp", "dist ~ s(speed, k=25)", "speed has insufficient unique values"),
    ("k_above_distinct_cr", 'dist ~ s(speed, bs="cr", k=25)', "reduce k to 19"),
    ("negative_response", "dist - 10 ~ s(speed)", "must be positive"),
    ("too_many_coefficients", 'dist ~ s(speed, bs="ps", k=60)', "more coefficients than data"),
]:
    gam_case(name, *calls(mean, "~ 1", data="cars"), fails=phrase)

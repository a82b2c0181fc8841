"""What later versions of R change or add, beyond what the other areas happen to show."""

from r_reference.calls import Code, after, both, same_call
from r_reference.datasets import dataset
from r_reference.suite import case

WRONG_SIGN = {"warns": ("[influence-sign]",)}
# There is no car with 8 cylinders and 4 gears.
EMPTY_CELL = "mpg ~ factor(cyl) * factor(gear) + wt"
dataset("cells_of_cars", "data.frame(cyl = c(4, 8, 6, NA), gear = c(4, 4, 5, 3), wt = 3)")
dataset("tied_doses", "data.frame(x = c(rep(0, 9), 1:6, rep(9, 8)), y = sin(1:23))")
dataset("visit_seconds", "data.frame(s = c(0, 36000, 61.25))")


def on(name, fit, code, **options):
    case(name, *after(both(code), fit=both(fit)), **options)


FITS = {
    "binomial": "glm(am ~ wt, binomial, mtcars)",
    "gamma": "glm(mpg ~ wt, Gamma, mtcars)",
    "quasi": "glm(carb ~ wt, quasi('inverse', 'mu'), mtcars, weights=mtcars$gear)",
}
for name, fit in FITS.items():
    signs = {} if name == "binomial" else WRONG_SIGN
    for measure in ("dfbeta", "dfbetas", "dffits", "influence", "lm.influence"):
        on(f"{measure}_{name}", fit, f"{measure}(fit)", **signs)
    on(f"measures_{name}", fit, "influence.measures(fit)", **signs)
    on(f"given_influence_{name}", fit, "dfbetas(fit, lm.influence(fit))", **signs)
    on(f"given_working_{name}", fit, "dffits(fit, influence(fit))", since="4.6")
    on(f"residuals_{name}", fit, "list(a=rstandard(fit), b=rstudent(fit), c=covratio(fit))")
    on(f"deviance_type_{name}", fit, "rstandard(fit, type='deviance')")
    case(f"sigma_{name}", *after(Code("sigma(fit)", "fit.sigma()"), fit=both(fit)))
    on(f"likelihood_{name}", fit, "logLik(fit)")
    on(f"compare_{name}", fit, "anova(update(fit, ~ 1), fit)")
    on(f"given_dispersion_{name}", fit, "anova(fit, dispersion=2)")
    on(f"f_of_given_{name}", fit, "anova(update(fit, ~ 1), fit, dispersion=1, test='F')")
    on(f"no_test_{name}", fit, "anova(fit, test=FALSE)", since="4.4")
    on(f"score_limits_{name}", fit, "confint(fit, test='Rao')", since="4.4")
    on(f"score_limit_{name}", fit, "confint(fit, 'wt', 0.8, FALSE, 'Rao')", since="4.4")
on(
    "saturated_anova",
    "glm(mpg ~ wt, gaussian, mtcars, subset=mtcars$mpg > 32)",
    "anova(fit)",
    since="4.3",
)
case(
    "shown_residuals",
    f"print(summary({FITS['gamma']}), show.residuals = TRUE); NULL",
    f"print_(summary({both(FITS['gamma']).py}), show_residuals=True)",
)

for name, change in {
    "fixed": Code("f$dispersion <- 2", "f['dispersion'] = 2"),
    "undeclared": Code(
        "f$dispersion <- NULL; f$family <- 'own'",
        "f = Family({k: v for k, v in f.items() if k != 'dispersion'}); f.family = 'own'",
    ),
}.items():
    for method, code in {
        "summary": "summary(fit)",
        "anova": "anova(fit)",
        "f_test": "anova(fit, test='F')",
        "f_comparison": "anova(update(fit, ~ 1), fit, test='F')",
        "dffits": "dffits(fit)",
    }.items():
        steps = after(both(code), fit=both("glm(carb ~ wt, f, mtcars)"))
        r, py = f"f <- quasipoisson(); {change.r}\n{steps.r}", f"f = quasipoisson()\n{change.py}\n"
        case(f"{name}_dispersion_{method}", r, py + steps.py)

ALIASED = f"lm({EMPTY_CELL}, mtcars)"
for choice in ("warnif", "simple", "non-estim", "NA", "NAwarn"):
    code = f"predict(fit, cells_of_cars, rankdeficient='{choice}'"
    on(f"deficient_{choice}", ALIASED, f"{code}, se.fit=TRUE)", since="4.3")
    on(f"deficient_interval_{choice}", ALIASED, f"{code}, interval='c')", since="4.3")
on("deficient_terms", ALIASED, "predict(fit, cells_of_cars, type='terms')")
on("deficient_tolerance", ALIASED, "predict(fit, cells_of_cars, tol=0.9)", since="4.3")
on("all_estimable", ALIASED, "predict(fit, mtcars, rankdeficient='non-estim')", since="4.3")
ALIASED_GLM = f"glm({EMPTY_CELL}, Gamma('log'), mtcars)"
on("deficient_glm", ALIASED_GLM, "predict(fit, cells_of_cars, 'response', se.fit=TRUE)")
on(
    "deficient_ignored",
    ALIASED_GLM,
    "predict(fit, cells_of_cars, rankdeficient='NA')",
    warns=("[predict-rankdeficient]",),
)

for basis in ("ns", "bs"):
    fit = f"lm(y ~ {basis}(x, df=7), tied_doses)"
    on(f"{basis}_at_both_ends", fit, "predict(fit, tied_doses)", since="4.3")
same_call("bs_at_one_end", "model.matrix(~ bs(pmin(x, 1), df=5), tied_doses)")
same_call("bs_stuck", "model.matrix(~ bs(x * (x < 4), df=5), tied_doses)")
same_call(
    "ns_stuck",
    "model.matrix(~ ns(x * (x < 4), df=3), tied_doses)",
    since="4.3",
    fails="all interior knots match left",
)
same_call(
    "bs_quiet_outside",
    "model.matrix(~ bs(x, Boundary.knots=c(1, 8), warn.outside=FALSE), tied_doses)",
    since="4.3",
)
same_call("contrast_function", "model.matrix(~ C(tension, contr.treatment, base=2), warpbreaks)")
case(
    "contrast_argument",
    "coef(lm(breaks ~ tension, warpbreaks, contrasts = list(tension = contr.SAS)))",
    "coef(lm('breaks ~ tension', warpbreaks, contrasts={'tension': contr_SAS}))",
)
same_call(
    "levels_of_times",
    "model.matrix(~ 0 + factor(as.POSIXct(s, origin='2020-01-01', tz='UTC')), visit_seconds)",
)
same_call("poly_of_factor", "model.matrix(~ poly(tension, 2), warpbreaks)", ignore=("(warnings)",))
for intercept in (True, False):
    case(
        f"no_terms_{intercept}",
        f"reformulate(character(), 'y', {str(intercept).upper()})",
        f"reformulate([], 'y', {intercept})",
        since="4.5",
    )
case(
    "bare_exponents",
    "read.table(text = '1e 1e2\\n2E+ 3')",
    "read_table(text='1e 1e2\\n2E+ 3')",
    may_warn=("looks numeric",),
)
case(
    "no_logicals",
    "read.csv(text = 'a,b,c,d\\nF,TRUE,NA,1\\nT,FALSE,NA,2', tryLogical = FALSE)",
    "read_csv(text='a,b,c,d\\nF,TRUE,NA,1\\nT,FALSE,NA,2', tryLogical=False)",
    since="4.3",
)
for name, r, py in [
    ("small_numbers", "c(0.000123456, 1, 2, 1234.5678)", "[0.000123456, 1, 2, 1234.5678]"),
    ("undefined_mean", "c(-Inf, Inf, 1)", "[-np.inf, np.inf, 1]"),
    ("strings", "c('a', 'bb', NA, ' ', 'a')", "['a', 'bb', None, ' ', 'a']"),
    ("no_strings", "character()", "np.array([], dtype=str)"),
]:
    case(f"summary_of_{name}", f"summary({r})", f"summary({py})")
case("empty_factor", "print(factor(character())); NULL", "print_(factor([]))")
case(
    "long_vector",
    "tail(capture.output(print(rep(1L, 100005))), 1)",
    "from pystatmod.rbase.printing.print_ import show\n"
    "show(np.ones(100005, dtype=int)).splitlines()[-1]",
)

"""Links and families, function by function."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import both, in_python
from r_reference.suite import CLOSED_FORM, case

ETA = "-40, -30.5, -8.5, -1, -1e-9, 0.25, 0.5, 3, 29, 31, 800"
POSITIVE_ETA = "1e-9, 0.25, 0.5, 3, 31, 800"
LINKS = {
    **{name: (f'make.link("{name}")', ETA) for name in ("logit", "probit", "cauchit", "cloglog")},
    **{name: (f'make.link("{name}")', ETA) for name in ("identity", "log", "inverse")},
    "sqrt": ('make.link("sqrt")', POSITIVE_ETA),
    "inverse_square": ('make.link("1/mu^2")', POSITIVE_ETA),
    "power_third": ("power(1/3)", POSITIVE_ETA),
    "power_zero": ("power(0)", ETA),
    "power_negative": ("power(-1)", ETA),
    "power_one": ("power()", ETA),
}
for name, (link, eta) in LINKS.items():
    case(
        f"link_{name}",
        r=f"""k <- {link}; eta <- c({eta})
            list(name = k$name, parts = names(k), eta = k$linkfun(c(0.001, 0.2, 0.6, 0.999)),
                 mu = k$linkinv(eta), slope = k$mu.eta(eta), valid = k$valideta(eta),
                 zero = k$valideta(0))""",
        py=f"""k = {in_python(link)}; eta = [{eta}]
dict(name=k.name, parts=names(k), eta=k.linkfun([0.001, 0.2, 0.6, 0.999]),
     mu=k.linkinv(eta), slope=k.mu_eta(eta), valid=k.valideta(eta), zero=k.valideta(0))""",
        tolerance=CLOSED_FORM,
    )

COUNTS, SHARES, SIZES = "0, 1, 4, 250", "0, 0.25, 0.5, 1", "0.5, 1, 4, 250"
FAMILIES = {
    "gaussian": ("gaussian()", COUNTS),
    "binomial": ("binomial()", SHARES),
    "quasibinomial": ('quasibinomial("probit")', SHARES),
    "poisson": ("poisson()", COUNTS),
    "quasipoisson": ("quasipoisson(power(0.5))", COUNTS),
    "gamma": ("Gamma()", SIZES),
    "inverse_gaussian": ("inverse.gaussian()", SIZES),
    "quasi_constant": ("quasi()", COUNTS),
    "quasi_binomial": ('quasi("logit", "mu(1 - mu)")', SHARES),
    "quasi_mu": ('quasi("log", "mu")', COUNTS),
    "quasi_square": ('quasi("log", "mu^2")', COUNTS),
    "quasi_cube": ('quasi("log", "mu^3")', SIZES),
    "negative_binomial": ("negative.binomial(1/3)", COUNTS),
    "tweedie_default": ("tweedie()", COUNTS),
    "tweedie_poisson": ("tweedie(1)", COUNTS),
    "tweedie_compound": ("tweedie(1.6, 0)", COUNTS),
    "tweedie_gamma": ("tweedie(2, 0.5)", COUNTS),
    "tweedie_three": ("tweedie(3)", COUNTS),
    "tweedie_negative": ("tweedie(-1, 1)", SIZES),
    "tweedie_named": ('tweedie("gamma", "log")', SIZES),
}
for name, (r, y) in FAMILIES.items():
    family = both(r)
    case(f"{name}_object", family.r, family.py)
    case(
        f"{name}_functions",
        r=f"""f <- {family.r}; y <- c({y}); mu <- c(0.1, 0.3, 0.6, 0.9); wt <- c(4, 8, 2, 1)
            d <- f$dev.resids(y, mu, wt)
            list(variance = f$variance(mu), d = d, aic = f$aic(y, rep(1, 4), mu, wt, sum(d)),
                 eta = f$linkfun(mu), slope = f$mu.eta(mu), valid = f$validmu(mu),
                 negative = f$validmu(-mu))""",
        py=f"""f = {family.py}; y = [{y}]; mu = np.array([0.1, 0.3, 0.6, 0.9]); wt = [4, 8, 2, 1]
d = f.dev_resids(y, mu, wt)
dict(variance=f.variance(mu), d=d, aic=f.aic(y, 1, mu, wt, d.sum()), eta=f.linkfun(mu),
     slope=f.mu_eta(mu), valid=f.validmu(mu), negative=f.validmu(-mu))""",
        tolerance=CLOSED_FORM,
    )

for name, link in {"log": "", "identity": '"identity"', "power": "power(0.5)"}.items():
    # R's Digamma has no class, so it prints as a list of functions.
    case(f"digamma_{name}", f"Digamma({link})", f"Digamma({link})", ignore=("(printed)",))

R_SERIES = Tolerance(1e-10, floor=0, reason="R's series is off by 6e-12 at 5 and 7e-11 past 1000")
THETA = "-1e-6, -0.3, -1, -4.99, -5, -19.9, -20.1, -999, -1001"
MU = "1e-3, 0.04, 0.2, 1, 7, 1e6"
for function, values in {
    "logmdigamma": "1e-8, 0.5, 5, 19.9, 20, 1e4, 1e15, 0, -1",
    "cumulant.digamma": THETA,
    "meanval.digamma": f"{THETA}, -1e12, 2",
    "d2cumulant.digamma": f"{THETA}, -1e12",
    "canonic.digamma": MU,
    "varfun.digamma": MU,
}.items():
    name = in_python(function)
    case(name, f"{function}(c({values}))", f"{name}([{values}])", tolerance=R_SERIES)
    first = values.split(",")[1]
    case(f"{name}_scalar", f"{function}({first})", f"{name}({first})", tolerance=R_SERIES)
case(
    "unitdeviance_digamma",
    f"unitdeviance.digamma(c({MU}), c(0.5, 2))",
    f"unitdeviance_digamma([{MU}], [0.5, 2])",
    tolerance=R_SERIES,
)
case(
    "logmdigamma_matrix",
    'logmdigamma(matrix(c(1, NA, 30, 40), 2, dimnames = list(c("a", "b"), c("c", "d"))))',
    'logmdigamma(pd.DataFrame({"c": [1, None], "d": [30, 40]}, index=["a", "b"]))',
    tolerance=CLOSED_FORM,
)
case("logmdigamma_empty", "logmdigamma(numeric())", "logmdigamma([])")
case("unknown_link", 'make.link("loglog")', 'make_link("loglog")', fails="link not recognised")
case("unknown_variance", 'quasi(variance = "mu^4")', 'quasi(variance="mu^4")', fails="invalid")

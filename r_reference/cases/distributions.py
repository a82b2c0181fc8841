"""The inverse Gaussian and Tweedie distributions, quadrature and expected deviances."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import same_call
from r_reference.suite import CLOSED_FORM, DRAWS, case

VALUES = "c(0.02, 0.3, 1, 1.5, 4, 30)"
PROBABILITIES = "c(1e-12, 1e-4, 0.1, 0.5, 0.9, 0.9999)"
# Their lengths are coprime, so recycling forms every combination.
EDGES = (
    "np.resize([-1, 0, 1, 2, 3, np.inf, np.nan], 210), np.resize([0, 2, np.inf, np.inf, 1], 210), "
    "dispersion=np.resize([0, 0.5, np.inf, 2, 0.1, 7], 210)"
)
EDGES_R = (
    "rep_len(c(-1, 0, 1, 2, 3, Inf, NA), 210), rep_len(c(0, 2, Inf, Inf, 1), 210), "
    "dispersion = rep_len(c(0, 0.5, Inf, 2, 0.1, 7), 210)"
)

for name, call in {
    "dinvgauss": f"dinvgauss({VALUES})",
    "dinvgauss_shape": f"dinvgauss({VALUES}, c(1, 2.5), shape=3, dispersion=9)",
    "dinvgauss_log": f"dinvgauss({VALUES}, 2, dispersion=c(1e-4, 0.7, 1e5), log=TRUE)",
    "dinvgauss_missing": "dinvgauss(1, c(NA, -1, 1, 1, 0, NA), NULL, c(1, 1, NA, -1, NA, Inf))",
    "dinvgauss_empty": "dinvgauss(numeric(0))",
    "pinvgauss": f"pinvgauss({VALUES})",
    "pinvgauss_shape": f"pinvgauss({VALUES}, c(1, 2.5), 3)",
    "pinvgauss_upper": f"pinvgauss({VALUES}, 1.5, dispersion=0.7, lower.tail=FALSE)",
    "pinvgauss_log_upper": f"pinvgauss({VALUES}, dispersion=2, lower.tail=FALSE, log.p=TRUE)",
    "pinvgauss_recycled": "pinvgauss(2, 1:3, dispersion=1:2)",
    "pinvgauss_missing": "pinvgauss(1, c(1, NA))",
    "pinvgauss_negative": "pinvgauss(1, c(1, -1))",
    "pinvgauss_empty_mean": "pinvgauss(1, numeric(0))",
    "qinvgauss": f"qinvgauss({PROBABILITIES})",
    "qinvgauss_shape": f"qinvgauss({PROBABILITIES}, c(1, 2.5), 0.5)",
    "qinvgauss_upper": f"qinvgauss({PROBABILITIES}, 1.5, dispersion=0.7, lower.tail=FALSE)",
    "qinvgauss_log": "qinvgauss(c(-100, -1, -1e-20, 0, -Inf), 1.5, dispersion=0.7, log.p=TRUE)",
    "qinvgauss_limits": "qinvgauss(c(0, 1, -1, 2, NA, 0.5), 2)",
    "qinvgauss_limits_upper": "qinvgauss(c(0, 1, 0.5), lower.tail=FALSE)",
    "qinvgauss_invalid": "qinvgauss(0.3, c(0, -1, NA, 1, 1, 1), dispersion=c(1, 1, 1, 0, -1, NA))",
    "qinvgauss_infinite_mean": f"qinvgauss({PROBABILITIES}, Inf, dispersion=2)",
    "qinvgauss_infinite_dispersion": "qinvgauss(c(0, 0.3, 1), Inf, dispersion=Inf)",
    "qinvgauss_empty": "qinvgauss(numeric(0))",
    "qinvgauss_tol": "qinvgauss(c(0.01, 0.5, 0.99), 2, tol=1e-2)",
    "qinvgauss_maxit": "qinvgauss(c(0.01, 0.5, 0.99), 2, maxit=2)",
    # At the default tol the last lines of a trace show nothing but rounding error.
    "qinvgauss_trace": "qinvgauss(c(0.1, 0.8), 2, tol=1e-2, trace=TRUE)",
    "qinvgauss_trace_nothing": "qinvgauss(0, trace=TRUE)",
}.items():
    same_call(name, call, tolerance=CLOSED_FORM)

same_call(
    "pinvgauss_log",
    f"pinvgauss({VALUES}, 1.5, dispersion=0.01, log.p=TRUE)",
    tolerance=Tolerance(3e-12, floor=0, reason="against mpmath, R is off by 2.4e-12 at q = 30"),
)
# R stops short of this tol at the small quantiles, so only the output is the same.
for name, call in {
    "tails": "qinvgauss(c(1e-9, 0.999999), lower.tail=FALSE, tol=1e-3, trace=TRUE)",
    "long": f"qinvgauss({PROBABILITIES}, tol=1e-3, trace=TRUE)",
}.items():
    same_call(f"qinvgauss_trace_{name}", f"{call} > 0")

for name, (function, options_r, options) in {
    "dinvgauss_edges": ("dinvgauss", "", ""),
    "pinvgauss_edges": ("pinvgauss", "", ""),
    "pinvgauss_edges_upper": ("pinvgauss", ", lower.tail = FALSE", ", lower_tail=False"),
}.items():
    case(
        name,
        r=f"{function}({EDGES_R}{options_r})",
        py=f"{function}({EDGES}{options})",
        tolerance=CLOSED_FORM,
    )

for function in ("dinvgauss", "pinvgauss", "qinvgauss"):
    case(
        f"{function}_shapes",
        r=f"""
        m <- matrix(1:6 / 7, 2, dimnames = list(c("a", "b"), c("x", "y", "z")))
        list(matrix = {function}(m, 1:3), named = {function}(m[, 1]),
             longer = {function}(m[, 1], 1:4))
        """,
        py=f"""
        m = pd.DataFrame(np.arange(1, 7).reshape(3, 2).T / 7, list("ab"), list("xyz"))
        dict(matrix={function}(m, [1, 2, 3]), named={function}(m.x),
             longer={function}(m.x, [1, 2, 3, 4]))
        """,
        tolerance=CLOSED_FORM,
    )

for name, call in {
    "rinvgauss": "rinvgauss(6, c(1, 3), shape=2)",
    "rinvgauss_large_dispersion": "rinvgauss(8, 1, dispersion=c(1e5, 1e9))",
    "rinvgauss_limits": "rinvgauss(20, c(Inf, 2, 0, NA, 1), dispersion=c(1, Inf, -1, 0.5))",
    "rinvgauss_all_invalid": "rinvgauss(2, -1)",
    "rinvgauss_vector_n": "rinvgauss(c(9, 9))",
    "rinvgauss_none": "rinvgauss(0)",
    "rinvgauss_empty_mean": "rinvgauss(3, numeric(0))",
}.items():
    same_call(name, f"set.seed(1); list(x={call}, then=runif(1))", tolerance=DRAWS)


# R's middle node is noise such as 1e-16, for which it prints all the nodes with exponents.
MIDDLE_NODE = {
    "tolerances": {"nodes": Tolerance(1e-12, floor=1e-3, reason="the middle node is 0, not 1e-16")},
    "ignore": ("(printed)",),
}
QUADRATURE_ALLOWANCES = {
    **dict.fromkeys(["legendre_5", "chebyshev1_5", "chebyshev2_5", "hermite_5"], MIDDLE_NODE),
    **dict.fromkeys(["jacobi_5", "jacobi_symmetric", "fraction_and_prefix"], MIDDLE_NODE),
    "prob_normal_7": MIDDLE_NODE,
    "jacobi_sensitive": {
        "tolerances": {
            "weights": Tolerance(2e-12, floor=0, reason="R's first weight is 1.7e-12 from mpmath's")
        }
    },
}


def quadrature(name, call):
    allowance = QUADRATURE_ALLOWANCES.get(name, {})
    same_call(f"gauss_quad_{name}", call, tolerance=CLOSED_FORM, **allowance)


for kind in ("legendre", "chebyshev1", "chebyshev2", "hermite", "jacobi", "laguerre"):
    for n in (1, 2, 5, 30):
        quadrature(f"{kind}_{n}", f'gauss.quad({n}, "{kind}")')
for dist in ("uniform", "beta1", "beta2", "normal", "beta", "gamma"):
    for n in (1, 2, 7):
        quadrature(f"prob_{dist}_{n}", f'gauss.quad.prob({n}, "{dist}")')
for name, call in {
    "none": "gauss.quad(0)",
    "fraction_and_prefix": 'gauss.quad(3.9, "her")',
    "jacobi": 'gauss.quad(9, "jacobi", 2.5, -0.4)',
    "jacobi_sensitive": 'gauss.quad(72, "jacobi", 3.18, 2.7)',
    "jacobi_opposite": 'gauss.quad(6, "jacobi", -0.5, 0.5)',
    "jacobi_symmetric": 'gauss.quad(5, "jacobi", -0.5, -0.5)',
    "laguerre": 'gauss.quad(12, "laguerre", alpha=-0.7)',
    "laguerre_boundary": 'gauss.quad(3, "laguerre", alpha=-1)',
    "laguerre_overflow": 'gauss.quad(3, "laguerre", alpha=200)',
    "hermite_100": 'gauss.quad(100, "hermite")',
    "prob_none": "gauss.quad.prob(0)",
    "prob_interval": "gauss.quad.prob(4, l=-2, u=7)",
    "prob_normal": 'gauss.quad.prob(5, "n", l=5, mu=3, sigma=0.2)',
    "prob_beta": 'gauss.quad.prob(8, "beta", alpha=0.3, beta=6)',
    "prob_arcsine": 'gauss.quad.prob(5, "beta", alpha=0.5, beta=0.5)',
    "prob_semicircle": 'gauss.quad.prob(5, "beta", alpha=1.5, beta=1.5)',
    "prob_gamma": 'gauss.quad.prob(32, "gamma", alpha=5, beta=2)',
    "prob_gamma_mean": 'gauss.quad.prob(1, "gamma", alpha=5, beta=2)',
}.items():
    quadrature(name, call)
LARGE_RULE = Tolerance(1e-11, floor=0, reason="R's end weights are off by some 1e-12 at this size")
for name, call in {
    "legendre": "gauss.quad(128)",
    "laguerre": 'gauss.quad(120, "laguerre", 2)',
    "beta": 'gauss.quad.prob(101, "beta", alpha=2, beta=0.5)',
}.items():
    same_call(f"gauss_quad_large_{name}", call, tolerance=LARGE_RULE)


def deviance(name, arguments, tolerance=CLOSED_FORM, **options):
    call = f"expectedDeviance({arguments})"
    same_call(f"expected_deviance_{name}", call, tolerance=tolerance, **options)


def approximate(name, arguments, error):
    """R's printout shows its error too, so it is not compared."""
    tolerance = Tolerance(error, floor=0, reason="R approximates; ours match direct summation")
    deviance(name, arguments, tolerance, ignore=("(printed)",))


deviance("binomial", "c(0, 0.01, 0.3, 0.5, 0.99, 1), binom.size=10")
deviance("binomial_sizes", 'c(0.2, 0.2, 0.7), "b", c(1, 5.9, 60)')
deviance("gaussian", 'c(-1, NA), "gaussian"')
deviance("inverse_gaussian", 'c(0, 2), "inverse"')
deviance("gamma", 'c(1, NA, 3), "gamma", gamma.shape=c(0.1, 2, 50)')
deviance("gamma_one_shape", '1:2, "Gamma", gamma.shape=20')
deviance("empty", 'numeric(0), "anything"')
deviance("zero", '0, "Poisson"')
approximate("poisson_small", 'c(1e-6, 0.001, 0.019), "poisson"', 8.3e-6)
approximate("poisson", 'c(0.1, 1, 3, 19), "poisson"', 2.6e-3)
approximate("poisson_large", 'c(150, 1e4, 1e9, Inf), "poisson"', 4e-6)
approximate("binomial_large", 'c(0.001, 0.1, 0.5), "binomial", 500', 4.4e-3)
approximate("negative_binomial", 'c(0.1, 2, 10, 500), "neg", nbinom.size=c(2, 5, 50, 1e9)', 3.1e-3)
case(
    "expected_deviance_shapes",
    r="""
    m <- matrix(1:4 / 5, 2, dimnames = list(c("a", "b"), c("x", "y")))
    list(matrix = expectedDeviance(m, binom.size = 4), named = expectedDeviance(m[, 1], "gaussian"))
    """,
    py="""
    m = pd.DataFrame(np.array([[1, 3], [2, 4]]) / 5, list("ab"), list("xy"))
    dict(matrix=expectedDeviance(m, binom_size=4), named=expectedDeviance(m.x, "gaussian"))
    """,
    tolerance=CLOSED_FORM,
)

for name, call in {
    "poisson": "ptweedie(c(-1, 0, 1, 2.5, 9), 1, 2, 1)",
    "compound": "ptweedie(c(-1, 0, 0.01, 1, 9), power=1.5, mu=2, phi=1)",
    "nearly_poisson": "ptweedie(c(0.5, 2, 2.1), xi=1.02, mu=3, phi=1)",
    "nearly_gamma": "ptweedie(c(0.5, 2), xi=1.98, mu=3, phi=0.5)",
    "gamma": "ptweedie(c(0, 1, 4), 2, c(1, 2, 3), c(0.5, 1, 2))",
    "both_names": "ptweedie(1, xi=2, mu=1, phi=1, power=3)",
}.items():
    same_call(f"ptweedie_{name}", call, tolerance=CLOSED_FORM)
same_call(
    "ptweedie_scaled_poisson",
    "ptweedie(c(1, 3), 1, 4, 2)",
    tolerance=CLOSED_FORM,
    warns=("does not divide q by phi",),
)
for name, call in {
    "crossed_window": "ptweedie(c(0.5, 400), 1.5, c(0.5, 400), 1)",
    "narrow_window": "ptweedie(c(0, 0.5, 3, 40), 1.2, c(0.01, 0.5, 2, 30), c(9, 1, 1, 0.5))",
}.items():
    same_call(f"ptweedie_{name}", call, tolerance=CLOSED_FORM, warns=("series short",))
INVERSION = Tolerance(3e-4, reason="R's integral is off by up to 2e-4; ours match mpmath to 1e-12")
for power in (2.5, 3, 4):
    call = f"ptweedie(c(0, 0.4, 1, 3), power={power}, mu=1.3, phi=0.8)"
    same_call(f"ptweedie_power_{power}", call, tolerance=INVERSION)

for name, (call, phrase) in {
    "rinvgauss_n": ("rinvgauss(-1)", "n must be"),
    "nodes": ("gauss.quad(-1)", "need non-negative number of nodes"),
    "kind": ('gauss.quad(3, "l")', "kind should be one of"),
    "alpha": ('gauss.quad(3, "laguerre", -2)', "alpha or beta is out of range"),
    "dist": ('gauss.quad.prob(3, "t")', "dist should be one of"),
    "deviance_family": ('expectedDeviance(1, "tweedie")', "family should be one of"),
    "deviance_no_size": ("expectedDeviance(0.5)", "needs binom_size"),
    "deviance_size_length": ("expectedDeviance(0.5, binom.size=1:2)", "length must agree"),
    "deviance_size_small": ("expectedDeviance(0.5, binom.size=0.5)", "must be >= 1"),
    "deviance_probability": ("expectedDeviance(2, binom.size=3)", "between 0 and 1"),
    "deviance_missing": ('expectedDeviance(NA, "poisson")', "NAs not allowed in mu"),
    "deviance_negative": ('expectedDeviance(-1, "poisson")', "must be non-negative"),
    "deviance_shape": ('expectedDeviance(1, "Gamma", gamma.shape=0)', "must be positive"),
    "deviance_size_missing": ('expectedDeviance(1, "neg", nbinom.size=NA)', "NAs not allowed"),
    "tweedie_no_power": ("ptweedie(1, mu=1, phi=1)", "Either xi or power"),
    "tweedie_power": ("ptweedie(1, 0.5, 1, 1)", "at least 1"),
    "tweedie_no_mu": ("ptweedie(1, 1.5, phi=1)", "mu must be given"),
    "tweedie_phi": ("ptweedie(1, 1.5, 1, 0)", "phi must be positive"),
    "tweedie_lengths": ("ptweedie(1:3, 1.5, 1:2, 1)", "mu must be scalar"),
}.items():
    same_call(f"error_{name}", call, fails=phrase)

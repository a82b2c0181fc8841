"""The d, p and q functions of R's stats package, and MASS's samplers."""

import numpy as np

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import both, same_call, several
from r_reference.signatures import R_SIGNATURE
from r_reference.suite import CLOSED_FORM, EXACT, case

BY_NAME = "from pystatmod import df, dt\n"
REALS = "c(-Inf, -30, -1.5, 0, 1e-8, 0.3, 1, 2.5, 40, Inf, NA)"
COUNTS = "c(-1, 0, 1, 3, 10, 75, Inf, NA)"
PROBABILITIES = "c(0, 1e-6, 0.025, 0.3, 0.7, 0.999, 1, NA)"
LOGS = "c(-Inf, -9, -1, -1e-4, 0)"
LAWS = {
    "norm": ["", "c(1, -2), 0.7"],
    "t": ["c(1, 2, 7.5, 300)", "Inf"],
    "chisq": ["c(1, 2, 7.5, 300)"],
    "f": ["c(1, 2, 7), c(3, 40)", "4, Inf"],
    "gamma": ["c(0.4, 1, 25), 2", "3, scale=c(0.1, 7)"],
    "beta": ["c(0.4, 1, 25), c(1, 6)"],
    "exp": ["", "c(0.1, 4)"],
    "lnorm": ["", "c(1, -2), 0.7"],
    "unif": ["", "c(-2, 0.3), 3"],
    "binom": ["c(1, 10, 200), c(0.25, 0.9)", "10, c(0, 1)"],
    "pois": ["c(0.01, 2.5, 400)"],
    "nbinom": ["c(0.3, 2, 50), c(0.2, 0.9)", "c(0.3, 2, Inf), mu=c(0.5, 30)"],
}
_ROUNDED = Tolerance(1e-12, atol=1e-15, floor=0, reason="a log density can be 0 but for rounding")
_R_QF = Tolerance(1e-12, atol=1e-14, floor=0, reason="R's qf subtracts 1 from a ratio near 1")
_R_ERRORS = {
    "f": {"q*": _R_QF},
    "unif": {"log_upper": Tolerance(atol=1e-16, reason="R takes the log of a tail near 1")},
}
_NONCENTRAL = Tolerance(1e-7, atol=2e-9, floor=0, reason="R sums to an absolute error of 1e-9")


def list_case(name, calls, **options):
    r, py = several(**{key: both(call) for key, call in calls.items()})
    case(name, r, BY_NAME + py, **options)


for law, settings in LAWS.items():
    values = COUNTS if law in ("binom", "pois", "nbinom") else REALS
    if law == "f":
        values = values.replace(" Inf,", "")  # R's density there is NaN, and ours is 0
    for number, parameters in enumerate(settings, 1):
        more = f", {parameters}" if parameters else ""
        list_case(
            f"{law}_{number}",
            {
                "d": f"d{law}({values}{more})",
                "log_d": f"d{law}({values}{more}, log=TRUE)",
                "p": f"p{law}({values}{more})",
                "upper": f"p{law}({values}{more}, lower.tail=FALSE)",
                "log_p": f"p{law}({values}{more}, log.p=TRUE)",
                "log_upper": f"p{law}({values}{more}, lower.tail=FALSE, log.p=TRUE)",
                "q": f"q{law}({PROBABILITIES}{more})",
                "q_upper": f"q{law}({PROBABILITIES}{more}, lower.tail=FALSE)",
                "q_log": f"q{law}({LOGS}{more}, log.p=TRUE)",
            }
            if parameters != "10, c(0, 1)"
            else {
                k: f"{k}{law}({v}{more})"
                for k, v in zip("dpq", (values, values, "0.3"), strict=True)
            },
            tolerance=CLOSED_FORM,
            tolerances={"log_d": _ROUNDED} | _R_ERRORS.get(law, {}),
        )

for law, parameters in {"t": "7", "chisq": "3", "f": "3, 20", "beta": "2, 5"}.items():
    x, ncp = "c(0.1, 0.5, 0.9)" if law == "beta" else "c(0.5, 2, 6)", "ncp=c(0.5, 3)"
    list_case(
        f"{law}_noncentral",
        {
            "d": f"d{law}({x}, {parameters}, {ncp})",
            "p": f"p{law}({x}, {parameters}, {ncp})",
            "upper": f"p{law}({x}, {parameters}, {ncp}, lower.tail=FALSE)",
            "q": f"q{law}(c(0.05, 0.5, 0.9), {parameters}, {ncp})",
        },
        tolerance=_NONCENTRAL,
        ignore=("(printed)",),  # R's error reaches the printed digits
    )

for name, call in {
    "point_mass": "list(d=dnorm(0:2, 1, 0), p=pnorm(0:2, 1, 0), q=qnorm(c(0, 0.3, 1), 1, 0))",
    "no_degrees_of_freedom": "pchisq(c(0, 1), 0, ncp=2)",
    "negative_sd": "pnorm(1, 0, c(1, -1))",
    "probability_above_1": "qt(c(0.5, 1.5), 3)",
    "fractional_count": "dpois(c(1, 1.5), 2)",
    "fraction_in_p": "pbinom(c(2.5, 2.99999999), 5, 0.5)",
    "exact_ties": "qbinom(c(0.03125, 0.1875, 0.5, 0.8125, 0.96875), 5, 0.5)",
    "empty": "dnorm(numeric(0), 1:3)",
    "rate_and_scale": "dgamma(1, 2, 4, 0.25)",
    "ppoints": "list(a=ppoints(8), b=ppoints(11), c=ppoints(c(5, 1, 2), 0), d=ppoints(2.5))",
}.items():
    same_call(name, call, tolerance=CLOSED_FORM)
same_call("prob_and_mu", "dnbinom(1, 2, 0.5, 3)", fails="both specified")
case(
    "labels",
    "dpois(20, fitted(glm(breaks ~ tension, poisson, warpbreaks)))",
    'dpois(20, fitted(glm("breaks ~ tension", poisson, warpbreaks)))',
)

NAMES = [letter + law for law in LAWS for letter in "dpq"] + ["ppoints"]
case(
    "signatures",
    f"{R_SIGNATURE}names <- {both(f'c({str(NAMES)[1:-1]})').r}\n"
    "sapply(names, function(name) {\n"
    "  signature(get(name), c('ncp', if (grepl('nbinom', name)) c('prob', 'mu')))\n"
    "}, simplify = FALSE)",
    f"from r_reference.signatures import signature\n{{name: signature(name) for name in {NAMES}}}",
    tolerance=EXACT,
)

_PRODUCTS = Tolerance(1e-12, reason="each draw is a sum of products")
# Both sides get the same bits, since in a matrix with symmetries they pick the eigenvectors.
for name, covariance in {
    "two": [[10, 3], [3, 2]],
    "equal_variances": [[1, 0.5], [0.5, 1]],
    "negative": [[1, -0.5], [-0.5, 1]],
    "identity": np.eye(4),
    "diagonal": np.diag([2, 5, 1]),
    "exchangeable": (np.eye(5) + 1) / 2,
    "autoregressive": 0.5 ** abs(np.subtract.outer(range(6), range(6))),
    "random_walk": np.minimum.outer(*2 * [[1, 1.7, 2.1, 4, 4.6, 7.3]]),
}.items():
    for suffix, options in {"": "", "_empirical": ", empirical=TRUE"}.items():
        same_call(
            f"mvrnorm_{name}{suffix}",
            f"set.seed(1); list(x=mvrnorm(9, 1:{len(covariance)}, S{options}), then=runif(1))",
            variables={"S": np.array(covariance, dtype=float)},
            tolerance=_PRODUCTS,
            packages=("MASS",),
        )
case(
    "mvrnorm_named",
    "set.seed(1); MASS::mvrnorm(4, 1:3, cov(trees))",
    "set_seed(1); mvrnorm(4, [1, 2, 3], trees.cov())",
)
case(
    "mvrnorm_coefficients",
    "fit <- glm(carb ~ wt + hp, poisson, mtcars); set.seed(2)\n"
    "MASS::mvrnorm(1, coef(fit), vcov(fit))",
    'fit = glm("carb ~ wt + hp", poisson, mtcars); set_seed(2)\nmvrnorm(1, coef(fit), vcov(fit))',
)
case(
    "mvrnorm_indefinite",
    "MASS::mvrnorm(1, 1:2, matrix(c(1, 2, 2, 1), 2))",
    "mvrnorm(1, [1, 2], [[1, 2], [2, 1]])",
    fails="not positive definite",
)
for name, call in {
    "rnegbin": "rnegbin(12, c(3, 40), 1.5)",
    "rnegbin_of_means": "rnegbin(c(0.5, 3, 20, 400), theta=c(0.4, 4.5))",
}.items():
    same_call(
        name, f"set.seed(1); list(x={call}, then=runif(1))", tolerance=EXACT, packages=("MASS",)
    )

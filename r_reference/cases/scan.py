"""dglm_scan against a loop over dglm in R."""

from r_reference.datasets import dataset
from r_reference.dglm_in_r import SURVIVE_NULL_DEVIANCE
from r_reference.scan_code import NOT_IN_R, python_call, r_loop
from r_reference.suite import case

dataset(
    "scan_people",
    """set.seed(11); n <- 150
    d <- data.frame(age = round(runif(n, 20, 70)), sex = sample(c("F", "M"), n, TRUE),
      born = sample(1950:2000, n, TRUE), w = sample(1:4, n, TRUE) / 2)
    d$y <- round(rnorm(n, 160 + 0.1 * d$age + 10 * (d$sex == "M"), 4 + d$age / 20), 3)
    d$time <- round(rgamma(n, 8, 8 * (0.2 + d$age / 200)), 4)
    d$count <- rpois(n, exp(1.5 + d$age / 50))
    d$age[c(3, 77)] <- NA
    d""",
)
dataset(
    "scan_markers",
    """set.seed(12)
    g <- sapply(seq(0.25, 0.5, length.out = 6), function(f) rbinom(150, 2, f))
    g[, 2:6][sample(750, 40)] <- NA
    setNames(as.data.frame(g), paste0("rs", 1:6))""",
)
dataset(
    "scan_awkward",
    """set.seed(13); g <- rbinom(150, 2, 0.4)
    data.frame(usual = g, constant = 1L, empty = NA_integer_, no_two = pmin(g, 1L),
      no_zero = pmax(g, 1L), half = replace(g, 1:75, NA))""",
)
dataset(
    "scan_genes",
    """set.seed(14)
    e <- matrix(round(rgamma(750, rep(c(3, 6, 12, 25, 50), each = 150)), 4), 150)
    e[sample(750, 12)] <- NA
    setNames(as.data.frame(e), paste0("gene", 1:5))""",
)


def scan(name, formula, dformula, r="", py=None, over="scan_markers", nulls=None, **options):
    model = ("scan_people", over, formula, dformula)
    case(
        name,
        r=r_loop(*model, r, nulls),
        py=python_call(*model, r if py is None else py, nulls),
        ignore=NOT_IN_R,
        **options,
    )


for family, response in (("gaussian", "y"), ("Gamma", "time")):
    for method in ("ml", "reml"):
        given = f'family={family}, method="{method}"'
        name, null = f"{family}_{method}", f"{response} ~ age + sex"
        scan(name, f"{null} + v", "~ v", given)
        scan(f"{name}_lrt", f"{null} + v", "~ age + v", given, nulls=(null, "~ age"))
        scan(f"{name}_genes", "v ~ age + sex", "~ sex", given, over="scan_genes")

scan("factor", "y ~ age + factor(v)", "~ factor(v)", nulls=("y ~ age", "~ 1"))
scan("interactions", "y ~ born + sex * v + born:v", "~ sex * v", nulls=("y ~ born + sex", "~ sex"))
scan("dispersion_only", "y ~ age + sex", "~ v", nulls=("y ~ age + sex", "~ 1"))
scan("mean_only", "y ~ age + v + I(v^2)", "~ 1", nulls=("y ~ age", "~ 1"))
scan("dominant", "y ~ sex + I(v > 0)", "~ I(v > 0)")
scan("no_intercept", "y ~ 0 + sex + v", "~ 0 + factor(v)")
scan("log_of_genes", "log(v) ~ age + sex", "~ age", over="scan_genes")
scan("weights", "y ~ age + v", "~ v", "weights=w", 'weights="w"')
scan("subset", "y ~ age + v", "~ v", "subset=born > 1960", 'subset="born > 1960"')
scan("epsilon", "y ~ age + v", "~ v", "epsilon=1e-10")
scan("poisson", "count ~ age + v", "~ v", "family=poisson")
scan("gamma_log", "time ~ age + v", "~ v", 'family=Gamma("log")', warns=("R defect: 6",))
scan("awkward", "y ~ age + v", "~ v", over="scan_awkward", warns=("constant: 1", "empty: 1"))
scan(
    "awkward_factor",
    "y ~ age + factor(v)",
    "~ factor(v)",
    over="scan_awkward",
    nulls=("y ~ age", "~ 1"),
    warns=("constant: 1", "empty: 1"),
)

# On the sixth marker R converges, then fails in working out a null deviance.
_IDENTITY = (
    "scan_people",
    "scan_markers",
    "time ~ age + v",
    "~ v",
    'family=Gamma, dlink="identity"',
)
case(
    "identity_dlink",
    r=SURVIVE_NULL_DEVIANCE + r_loop(*_IDENTITY),
    py=python_call(*_IDENTITY),
    ignore=NOT_IN_R,
)

case(
    "example",
    r="""set.seed(1); g <- matrix(rbinom(400 * 100, 2, 0.3), 400); age <- runif(400, 20, 70)
d <- data.frame(age, y = rnorm(400, 0.02 * age + 0.6 * g[, 70], exp(0.4 * g[, 25])))"""
    + r_loop(
        "d", "setNames(as.data.frame(g), 0:99)", "y ~ age + v", "~ v", nulls=("y ~ age", "~ 1")
    )
    + '[c("dispersion_coefficients", "dispersion_se", "dispersion_p_value", "lrt_p_value")]',
    py="""
    set_seed(1)
    g = rbinom(400 * 100, 2, 0.3).reshape((400, 100), order="F")
    age = runif(400, 20, 70)
    y = rnorm(400, 0.02 * age + 0.6 * g[:, 69], np.exp(0.4 * g[:, 24]))
    s = dglm_scan("y ~ age + v", "~ v", over={"v": g}, lrt=True)
    {name: s[name] for name in names(s) if name.startswith(("dispersion", "lrt_p"))}
    """,
)

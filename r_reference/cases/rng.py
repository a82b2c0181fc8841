"""R's random streams. Every case ends with one more uniform, which shows where the stream is."""

from r_reference.calls import in_python, same_call
from r_reference.suite import DRAWS, EXACT, case

ROUNDING = 'set.seed(1, sample.kind="Rounding")'
# The kind outlives a case, and would change those that follow.
RESTORE = 'RNGkind(sample.kind="default")'


def draws(name, call, tolerance=DRAWS, seeding="set.seed(1)", **options):
    code = f"{seeding}; x = {call}; {RESTORE}; list(x=x, then=runif(1))"
    case(
        name,
        r=code,
        py=in_python(code),
        tolerance=tolerance,
        tolerances={"then": EXACT},
        **options,
    )


def digest(name, call, bits=None, seeding="set.seed(20)", **options):
    """A checksum of every draw, in order: of whole numbers, or of the leading ``bits`` of each.

    It is exact in doubles. Twenty of the draws are also compared in full.
    """
    whole_r, whole_py = "as.numeric(x)", "x.astype(float)"
    if bits:
        whole_r = f"ifelse(x == 0, 0, round(x / 2^floor(log2(abs(x))) * 2^{bits}))"
        whole_py = f"np.rint(np.frexp(x)[0] * 2.0**{bits + 1})"
    case(
        f"digest_{name}",
        r=f"""
        {seeding}; x <- {call}; {RESTORE}
        list(digest = sum(({whole_r} %% 99999989) * seq_along(x) %% 499),
             some = x[seq(1, length(x), by = length(x) / 20)], then = runif(1))""",
        py=f"""
        {in_python(seeding)}; x = {in_python(call)}; {in_python(RESTORE)}
        dict(digest=({whole_py} % 99999989) @ (np.arange(1, len(x) + 1) % 499),
             some=x[:: len(x) // 20], then=runif(1))""",
        tolerance=EXACT,
        tolerances={"some": DRAWS},
        **options,
    )


# 30 bits leave room for another C library's exp and log, which may differ in the last bit.
for name, call in {
    "rnorm": "rnorm(1e5)",
    "rexp": "rexp(1e5, 3)",
    "rgamma_below_1": "rgamma(1e5, 0.3)",
    "rgamma_1": "rgamma(1e5, 1)",
    "rgamma_every_hat": "rgamma(1e5, c(1.5, 3.686, 3.7, 13.022, 13.1, 400), scale=2)",
    "rchisq": "rchisq(1e5, c(1, 5))",
    "rchisq_noncentral": "rchisq(1e5, c(0, 3), ncp=c(0.5, 4, 60))",
    "rbeta_steep": "rbeta(1e5, c(0.5, 3, 1, 0.05), c(0.7, 1, 0.2))",
    "rbeta_peaked": "rbeta(1e5, c(1.1, 2, 50), c(2, 7))",
    "rinvgauss": "rinvgauss(1e5, 2, dispersion=c(0.1, 3))",
}.items():
    digest(name, call, bits=30)
digest("runif", "runif(1e5)", bits=52)
for name, call in {
    "rpois_table": "rpois(1e5, 9.9)",
    "rpois_inversion": "rpois(1e5, c(0.01, 1, 5, 9.999))",
    "rpois_rejection": "rpois(1e5, c(10, 12.5, 100, 1e10))",
    "rbinom_inversion": "rbinom(1e5, c(1, 10, 59, 29), c(0.5, 0.02, 0.9))",
    "rbinom_rare": "rbinom(1e5, 2e9, 1e-8)",
    "rbinom_rejection": "rbinom(1e5, c(60, 300, 1000, 1e6), c(0.5, 0.3, 0.8))",
    "rbinom_huge": "rbinom(200, c(2147483647, 1e12, 5), c(0.3, 1e-9))",
    "rnbinom_prob": "rnbinom(1e5, c(0.5, 4), prob=c(0.1, 0.5, 0.9))",
    "rnbinom_mu": "rnbinom(1e5, c(0.5, 4), mu=c(0.3, 8, 200))",
}.items():
    digest(name, call)
digest("rbinom_overflow", "rbinom(2e4, 2e9, 0.5)", warns=("too many outlying counts",))
for name, call in {
    "permutation": "sample(1e5)",
    "replace": "sample(40000, 1e5, TRUE)",
    "vast": "sample(3e12, 1e5, TRUE)",
    "redrawing": "sample(1.1e7, 1e5)",
    "weighted": "sample(6, 1e5, TRUE, c(1, 3, 3, 0, 1, 2))",
    "alias": "sample(300, 1e5, TRUE, 1:300)",
    "weighted_distinct": "sample(5000, 5000, FALSE, rpois(5000, 20))",
}.items():
    digest(f"sample_{name}", call)
    digest(f"sample_{name}_rounding", call, seeding=ROUNDING)

for seed in (0, -1, 2147483647, -2147483647, 7.9):
    draws(f"seed_{seed}", "runif(3)", EXACT, f"set.seed({seed})")
draws("seed_kinds", "rnorm(2)", seeding='set.seed(3, "Mersenne", "Inversion", "default")')
draws("kind_named", "runif(2)", seeding='set.seed(3); RNGkind("Mersenne-Twister")')
draws("kind_rounding", "sample(9)", seeding='set.seed(3); RNGkind(sample.kind="Round")')
draws("kind_reported", "RNGkind()", seeding=ROUNDING)

for name, call in {
    "n_zero": "rnorm(0)",
    "n_vector": "runif(c(5, 5, 5))",
    "n_empty": "rexp(numeric(0))",
    "n_fraction": "rpois(2.9, 3)",
    "n_one": "rgamma(1, 2)",
    "long_parameter": "rnorm(2, 1:5, c(1, 2, NA))",
    "empty_parameter": "rgamma(2, numeric(0))",
    "empty_mean": "rnorm(2, numeric(0))",
    "runif_limits": "runif(7, c(1, 2, 3, NA, -Inf, 0, -5), c(2, 2, 1, 1, 0, Inf, 5))",
    "runif_constant": "runif(3, 2, 2)",
    "rnorm_limits": "rnorm(8, c(1, Inf, NA, 2, 0, 0, -Inf, 3), c(0, 1, 1, -1, Inf, NA, Inf, 2))",
    "rexp_limits": "rexp(6, c(1, 0, Inf, -1, NA, 2))",
    "rgamma_limits": "rgamma(20, c(0, -1, NA, Inf, 2), scale=c(1, 0, Inf, -1))",
    "rgamma_rate": "rgamma(4, 2, c(0.5, 4))",
    "rgamma_rate_and_scale": "rgamma(2, 2, rate=0.5, scale=2)",
    "rgamma_tiny_shape": "rgamma(6, c(1e-3, 1e-300))",
    "rchisq_limits": "rchisq(5, c(0, -1, Inf, NA, 2))",
    "rchisq_noncentral_limits": "rchisq(20, c(0, -1, Inf, NA, 2), c(0, 3, Inf, -1))",
    "rbeta_limits": "rbeta(30, c(0, -1, Inf, NA, 2, 1e-300), c(0, Inf, 1, 0.01, 1e300))",
    "rbeta_noncentral": "rbeta(4, 2, 3, ncp=c(0, 5))",
    "rpois_limits": "rpois(6, lambda=c(0, -1, Inf, NA, 1e300, 3))",
    "rpois_zero": "rpois(3, 0)",
    "rbinom_limits": "rbinom(30, c(0, -1, 2.5, NA, Inf, 7), c(0, 1, 0.4, 1.1, NA))",
    "rnbinom_prob_limits": "rnbinom(20, c(0, -1, NA, Inf, 2), c(0, 1, 0.4, 2))",
    "rnbinom_mu_limits": "rnbinom(20, c(0, -1, NA, Inf, 2), mu=c(0, Inf, 4, -1))",
    "sample_number": "sample(6)",
    "sample_fraction": "sample(4.7, 3)",
    "sample_one": "sample(1)",
    "sample_below_one": "sample(0.5, 2, TRUE)",
    "sample_single_item": "sample(c(5), 2)",
    "sample_text": 'sample(c("a", "b", "c"), 5, TRUE)',
    "sample_missing": "sample(c(1, NA, 3))",
    "sample_factor": "sample(gl(2, 3))",
    "sample_none": "sample(5, 0)",
    "sample_empty": "sample(numeric(0))",
    "sample_power_of_two": "sample(65536, 5, TRUE)",
    "sample_equal_weights": "sample(7, 4, FALSE, c(1, 1, 1, 1, 1, 1, 1))",
    "sample_zero_weights": "sample(5, 3, FALSE, c(0, 2, 0, 1, 1))",
    "sample_one_of_many_weights": "sample(300, 1, FALSE, 1:300)",
    "sample_int": "sample.int(10, 4)",
    "sample_int_hash": "sample.int(10, 5, useHash=TRUE)",
    "sample_int_vast": "sample.int(4e15, 3)",
}.items():
    draws(name, call)

case(
    "sample_named",
    r="set.seed(1); sample(c(a = 1, b = 2, c = 3))",
    py="set_seed(1); sample(pd.Series(dict(a=1, b=2, c=3)))",
)
case(
    "sample_matrix",
    r="set.seed(1); sample(matrix(1:6, 2))",
    py="set_seed(1); sample(np.array([[1, 3, 5], [2, 4, 6]]))",
)
case(
    "sample_columns",
    r="set.seed(1); names(sample(trees, 2))",
    py="set_seed(1); names(sample(trees, 2))",
)

for name, (call, phrase) in {
    "n_negative": ("runif(-1)", "n must be"),
    "n_missing": ("rnorm(NA)", "n must be"),
    "seed_missing": ("set.seed(NA)", "seed"),
    "seed_too_large": ("set.seed(3e9)", "valid integer"),
    "sample_kind": ('RNGkind(sample.kind="R")', "sample_kind"),
    "rate_and_scale": ("rgamma(1, 2, rate=2, scale=2)", "not both"),
    "prob_and_mu": ("rnbinom(1, 2, 0.5, 1)", "both specified"),
    "no_prob_or_mu": ("rnbinom(1, 2)", "'prob' or 'mu'"),
    "sample_too_large": ("sample(3, 4)", "larger than the population"),
    "sample_negative": ("sample(3, -1)", "size"),
    "sample_from_nothing": ("sample(numeric(0), 1, TRUE)", "empty population"),
    "prob_length": ("sample(3, prob=c(1, 2))", "incorrect number of probabilities"),
    "prob_missing": ("sample(2, prob=c(1, NA))", "NA"),
    "prob_negative": ("sample(2, prob=c(1, -1))", "negative"),
    "prob_zero": ("sample(2, prob=c(1, 0))", "too few positive probabilities"),
}.items():
    same_call(f"error_{name}", call, fails=phrase)

"""Growth curves, permutation p-values, multiple testing, and tests of counts."""

from r_reference.calls import in_python, same_call
from r_reference.suite import CLOSED_FORM, EXACT, case

P = "c(0.04, 0.001, 0.3, 0.04, 0.012, 0.9, 0.02)"
for method in ("holm", "hochberg", "hommel", "bonferroni", "BH", "BY", "fdr", "none"):
    calls = (
        f'list(plain=p.adjust({P}, "{method}"), more=p.adjust({P}, "{method}", 12), '
        f'missing=p.adjust(c(0.03, NA, 0.01, 0.2), "{method}"), '
        f'two=p.adjust(c(0.04, 0.03), "{method}"), one=p.adjust(0.2, "{method}"), '
        f'one_of_three=p.adjust(0.2, "{method}", 3), empty=p.adjust(numeric(0), "{method}"))'
    )
    same_call(f"p_adjust_{method}", calls, tolerance=CLOSED_FORM)

for name, call in {
    "p_adjust_default": f"p.adjust({P})",
    "p_adjust_long": 'set.seed(1); p.adjust(rbeta(150, 0.2, 3), "homm")',
    "hommel_test": f"hommel.test({P})",
    "hommel_test_alpha": f"hommel.test({P}, 0.1)",
    "hommel_test_all_rejected": "hommel.test(c(0.01, 0.02, 0.03))",
    "hommel_test_none_rejected": "hommel.test(c(0.2, 0.5))",
    "hommel_test_ties": "hommel.test(c(0.01, 0.02, 0.03, 0.04, 0.05, 0.05))",
    "hommel_test_one": "hommel.test(0.05)",
    "permp_equal_groups": "permp(0:5, 99, 6, 6)",
    "permp_one_sided": "permp(0:5, 99, 6, 6, twosided=FALSE)",
    "permp_total": "permp(c(0, 3, 3, 99), 99, total.nperm=462)",
    "permp_auto_approximate": "permp(c(0, 10, 999), 999, 10, 12)",
    "permp_approximate": 'permp(0:2, 99, 4, 5, method="ap")',
    "permp_exact": 'permp(c(0, 700), 2000, 8, 9, method="exact")',
    "permp_fractions": "permp(c(0.5, 2.5), 99, total.nperm=20.5)",
    "permp_fractions_approximate": "permp(2.5, 99, 10, 12)",
    "permp_countless": "permp(1, 99, 600, 700)",
    "permp_empty": "permp(numeric(0), 99, 6, 6)",
    "sage_test": "sage.test(c(0, 5, 10), c(0, 30, 50), n1=10000, n2=15000)",
    "sage_test_own_sizes": "sage.test(c(3, 0, 41, 7), c(9, 2, 30, 60))",
    "sage_test_equal_sizes": "sage.test(c(0, 4, 4, 9000), c(0, 4, 15, 9400), 1e5, 1e5)",
    "sage_test_rounded": "sage.test(c(1.5, 2.5), c(7.2, 0.4), 100.4, 170.6)",
    "sage_test_chi_square": "sage.test(c(3400, 3400), c(6600, 6601), 2e4, 41000)",
    "sage_test_small_expected": "sage.test(2, 20000, 3, 40000)",
    "sage_test_empty_library": "sage.test(c(0, 0), c(3, 1))",
    "sage_test_empty": "sage.test(numeric(0), numeric(0))",
}.items():
    same_call(name, call, tolerance=CLOSED_FORM)

for name, arguments in {
    "default": "0.5, 0.9, 20, 20",
    "less": '0.2, 0.4, 31, 50, 0.01, 300, "less"',
    "greater": '0.6, 0.5, 200, 150, nsim=200, alternative="g"',
    "certain": "0, 1, 5, 5",
    "empty_group": "0.5, 0.5, 0, 5, nsim=1",
}.items():
    call = f"set.seed(1); list(power=power.fisher.test({arguments}), then=runif(1))"
    same_call(f"power_fisher_test_{name}", call, tolerance=CLOSED_FORM)

case(
    "labels_are_kept",
    r="""
    m <- matrix(0:3, 2, dimnames = list(c("a", "b"), c("x", "y")))
    list(permp = permp(m, 99, 6, 6), hommel = hommel.test(m / 40), named = p.adjust(m[, 2] / 40),
         flat = p.adjust(m / 40), sage = sage.test(m, m + 3, 70, 101))
    """,
    py="""
    m = pd.DataFrame([[0, 2], [1, 3]], list("ab"), list("xy"))
    dict(permp=permp(m, 99, 6, 6), hommel=hommel_test(m / 40), named=p_adjust(m.y / 40),
         flat=p_adjust(m / 40), sage=sage_test(m, m + 3, 70, 101))
    """,
    tolerance=CLOSED_FORM,
)

CURVES_R = """
set.seed(2); y <- matrix(rnorm(36), 12); tied <- matrix(rpois(36, 2) / 10, 12)
gaps <- y; gaps[cbind(c(1, 6, 7, 12), c(2, 2, 3, 3))] <- NA
group <- rep(c("b", "B", "a"), 4); two <- rep(c(2, 1), each = 6)
top <- y[1:5, ]; bottom <- y[6:12, ]; first <- tied[, 1, drop = FALSE]
"""
CURVES = """
set_seed(2); y = rnorm(36).reshape(3, 12).T; tied = rpois(36, 2).reshape(3, 12).T / 10
gaps = y.copy(); gaps[[0, 5, 6, 11], [1, 1, 2, 2]] = np.nan
group = ["b", "B", "a"] * 4; two = np.repeat([2, 1], 6)
top = y[:5]; bottom = y[5:]; first = tied[:, :1]
"""


def curves(name, r, py=None, **options):
    case(
        name,
        r=f"{CURVES_R}list(result = {r}, then = runif(1))",
        py=f"{CURVES}dict(result={py or in_python(r)}, then=runif(1))",
        **({"tolerance": CLOSED_FORM} | options),
    )


curves("mean_t", "meanT(top, bottom)", tolerance=EXACT)
curves("mean_t_gaps", "meanT(gaps, tied)", tolerance=EXACT)
curves("mean_t_lone_value", "meanT(gaps[1:2, ], y[3:5, ])", "meanT(gaps[:2], y[2:5])")
curves("mean_t_single_curve", "meanT(y[1, , drop = FALSE], y)", "meanT(y[:1], y)")
curves("mean_t_vectors", "meanT(1:3, 2:5)")
curves("mean_t_constant", "meanT(0 * y, 0 * y + 1)")
curves("two_groups", "compareTwoGrowthCurves(two, y)")
curves("two_groups_gaps", "compareTwoGrowthCurves(two, gaps, 250, n0=1)")
curves("two_groups_tied", "compareTwoGrowthCurves(two, tied, 1000)")
curves("two_groups_tied_once", "compareTwoGrowthCurves(two, first, 6000, n0=0)")
curves(
    "two_groups_tenths",
    "compareTwoGrowthCurves(c(1, 2, 1, 1, 2, 1, 2, 2), matrix(1:8 / 10), 2000)",
    "compareTwoGrowthCurves([1, 2, 1, 1, 2, 1, 2, 2], np.c_[1:9] / 10, 2000)",
)
curves(
    "two_groups_own_statistic",
    "compareTwoGrowthCurves(two, y, fun = function(a, b) max(a) - max(b) + runif(1))",
    "compareTwoGrowthCurves(two, y, fun=lambda a, b: a.max() - b.max() + runif(1))",
)
curves("groups", "compareGrowthCurves(group, y)")
curves(
    "groups_quiet", 'compareGrowthCurves(group, tied, nsim=40, verbose=FALSE, adjust="BH", n0=1)'
)
curves("groups_levels", 'compareGrowthCurves(group, y, levels=c("b", "a"))')
curves("groups_numbers", "compareGrowthCurves(c(1, 1, 1, 10, 10, 10, 2, 2, 2, 5, NA, 1), y)")
curves("groups_factor", 'compareGrowthCurves(factor(group, c("b", "z", "a", "B")), y)')
curves(
    "groups_times",
    "compareGrowthCurves(group, y, times = c(1, 3))",
    "compareGrowthCurves(group, y, times=[0, 2])",
)
case(
    "groups_rounding",
    r="""
    set.seed(1, sample.kind = "Rounding")
    out <- compareGrowthCurves(PlantGrowth$group, PlantGrowth["weight"])
    RNGkind(sample.kind = "default"); out
    """,
    py="""
    set_seed(1, sample_kind="Rounding")
    out = compareGrowthCurves(PlantGrowth.group, PlantGrowth[["weight"]])
    RNGkind(sample_kind="default"); out
    """,
    tolerance=CLOSED_FORM,
)
curves("error_times", "meanT(y, first)", fails="Number of time points must match")
curves("error_three_groups", "compareTwoGrowthCurves(group, y)", fails="exactly 2 groups")
curves("error_one_level", 'compareGrowthCurves(group, y, "a")', fails="Less than 2 groups")
curves("error_vector", "compareGrowthCurves(group, two)", fails="y must be matrix-like")

for name, (call, phrase) in {
    "p_adjust_method": ('p.adjust(0.1, "ho")', "method should be one of"),
    "p_adjust_n": ("p.adjust(c(0.1, 0.2), n=1)", "n must be at least"),
    "permp_negative": ("permp(-1, 99, 6, 6)", "negative x values"),
    "permp_large": ("permp(100, 99, 6, 6)", "x cannot exceed nperm"),
    "permp_no_sizes": ("permp(1, 99)", "n1 and n2"),
    "sage_missing": ("sage.test(NA, 1)", "missing values not allowed"),
    "sage_negative": ("sage.test(1, -1)", "must be non-negative"),
    "sage_lengths": ("sage.test(1:2, 1)", "same length"),
    "sage_size": ("sage.test(5, 1, 4, 9)", "x cannot be greater than n1"),
    "power_proportion": ("power.fisher.test(2, 0.5, 5, 5)", "p1 must be between"),
    "power_size": ("power.fisher.test(0.5, 0.5, 5, 5.5)", "n2 must be a whole number"),
    "power_side": ('power.fisher.test(0.5, 0.5, 5, 5, alternative="x")', "alternative"),
}.items():
    same_call(f"error_{name}", call, fails=phrase)

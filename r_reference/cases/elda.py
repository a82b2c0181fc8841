"""Limiting dilution analysis. Each result is compared whole, and with R's printout."""

from r_reference.suite import case

ONE = {"y": [2, 6, 9, 15, 21], "d": [50, 100, 200, 400, 800]}
FOUR = {
    "y": [2, 3, 2, 1, 6, 5, 6, 1, 2, 3, 4, 2, 6, 6, 6, 1],
    "d": [30000, 20000, 4000, 500] * 4,
    "g": [1] * 4 + [2] * 4 + [3] * 4 + [4] * 4,
}
EXTREME = {"y": [0, 0, 6, 6, 1, 4], "d": [2, 8] * 3, "g": ["none"] * 2 + ["All"] * 2 + ["b"] * 2}
R_SLOPE, PY_SLOPE = "test.unit.slope = TRUE", "test_unit_slope=True"

for name, variables, r, py in [
    ("four_groups", FOUR, f"y, d, 6, g, {R_SLOPE}", f"y, d, 6, g, {PY_SLOPE}"),
    ("observed", ONE, "y, d, 24:28, observed = TRUE", "y, d, range(24, 29), observed=True"),
    ("confidence", FOUR, "y, d, 6, g, confidence = 0.8", "y, d, 6, g, confidence=0.8"),
    ("extreme_groups", EXTREME, "y, d, 6, g", "y, d, 6, g"),
    ("single_cultures", ONE, "c(0, 1, 0, 1, 1), d", "[0, 1, 0, 1, 1], d"),
    ("all_negative", ONE, f"0 * y, d, 3, {R_SLOPE}", f"[0] * 5, d, 3, {PY_SLOPE}"),
    ("all_negative_observed", ONE, "0 * y, d, 3, observed = TRUE", "[0] * 5, d, 3, observed=True"),
    ("all_positive", ONE, "y, d, y", "y, d, y"),
    ("one_dose", {}, f"3, 10, 6, {R_SLOPE}", f"3, 10, 6, {PY_SLOPE}"),
    ("floored_at_one", {}, "5, 1, 6", "5, 1, 6"),
]:
    case(name, f"elda({r})", f"elda({py})", variables=variables)

TENFOLD = {"y": [6, 4, 1, 0, 6, 6, 3, 1], "d": [1e4, 1e3, 100, 10] * 2, "g": [1] * 4 + [2] * 4}
for name, r, py in [
    ("saturated", f"elda(y, d, 6, g, {R_SLOPE})", f"elda(y, d, 6, g, {PY_SLOPE})"),
    (
        "one_group_saturated",
        "eldaOneGroup(y[5:8], d[5:8], rep(6, 4))",
        "eldaOneGroup(y[4:], d[4:], 6)",
    ),
]:
    case(name, r, py, variables=TENFOLD, warns=("R's score tests",))

case("limdil", "limdil(y, d, 24)", "limdil(y, d, 24)", variables=ONE)
case(
    "empty_rows",
    "elda(c(0, 0, y), c(0, 5, d), c(4, 0, rep(24, 5)))",
    "elda([0, 0, *y], [0, 5, *d], [4, 0, *[24] * 5])",
    variables=ONE,
    # R drops these rows from the groups alone, which misaligns them.
    ignore=("group",),
)
for name, r, py, phrase in [
    ("no_data", "numeric(0), numeric(0)", "[], []", "No data"),
    ("dose_length", "1, 1:2", "1, [1, 2]", "length(dose) doesn't match"),
    ("tested_length", "1, 1, 1:2", "1, 1, [1, 2]", "length(tested) doesn't match"),
    ("negative", "-1, 1", "-1, 1", "Negative values"),
    ("too_many", "2, 1", "2, 1", "cannot be greater"),
    ("zero_dose", "1, 0", "1, 0", "dose must be positive"),
    ("missing", "c(1, NA), 1:2", "[1, None], [1, 2]", "non-missing"),
]:
    case(name, f"elda({r})", f"elda({py})", fails=phrase)

for name, r, py in [
    ("default", "y, d, rep(24, 5)", "y, d, 24"),
    ("observed", "y, d, 24:28, TRUE, 0.9", "y, d, range(24, 29), True, 0.9"),
    ("trace", "y, d, rep(24, 5), tol = 1e-5, trace = TRUE", "y, d, 24, tol=1e-5, trace=True"),
    ("maxit", "y, d, rep(24, 5), maxit = 2", "y, d, 24, maxit=2"),
    ("all_negative", "0 * y, d, y", "[0] * 5, d, y"),
    ("all_positive", "y, d, y", "y, d, y"),
]:
    case(f"one_group_{name}", f"eldaOneGroup({r})", f"eldaOneGroup({py})", variables=ONE)

case(
    "plot_jitter",
    "pdf(NULL); set.seed(1); p <- plot(elda(y, d, 6, g)); dev.off(); c(sort(p$y), runif(1))",
    """
    from matplotlib.figure import Figure
    set_seed(1)
    ax = plot(elda(y, d, 6, g), ax=Figure().add_subplot())
    marks = [line.get_ydata() for line in ax.lines if line.get_linestyle() == "None"]
    [*np.sort(np.concatenate(marks)), runif(1)]
    """,
    variables=FOUR,
)

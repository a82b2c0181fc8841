"""R's printout of numbers, vectors, matrices, lists, coefficient tables and summaries."""

from r_reference.suite import CLOSED_FORM, EXACT, case

IMPORTS = """from numpy import inf, nan
from pystatmod.rbase.printing.print_coefmat import show_correlation, show_symbolic_correlation
from pystatmod.rbase.printing.formatting import (
    NOT_A_NUMBER, format_pval, round_digits, signif, zapsmall
)
from pystatmod.rbase.values.tables import anova_table
"""


def output(name, r, py):
    """Compare only what the two sides print."""
    case(name, r=f"{r}; NULL", py=f"{IMPORTS}{py}\nNone")


def printed(name, r, py):
    output(name, f"print({r})", f"print_({py})")


for name, numbers in {
    "common_decimals": "1.5, 22.25, -333.125",
    "fixed_on_a_tie": "10000.0, 0.5",
    "scientific_when_narrower": "1e5, 2e5",
    "small": "1e-4, 1.2e-4",
    "mixed_sizes": "1e-10, 1.0, 1e10",
    "long_exponents": "1e-99, 1e-100, 1e100",
    "extremes": "5e-324, 1.7e308",
    "rounds_up_to_a_power": "99999.999, 9.9999999999",
    "many_whole_digits": "123456789012.0, 0.1",
    "negative_zero": "-0.0, 1.0",
}.items():
    output(
        name,
        f"for (d in c(1, 3, 7, 15)) print(c({numbers}), digits = d)",
        f"for d in (1, 3, 7, 15): print_([{numbers}], digits=d)",
    )

printed("digits_17", "c(0.1, 1/3), digits = 17", "[0.1, 1 / 3], digits=17")
case("digits_0", "print(1.5, digits = 0)", "print_(1.5, digits=0)", fails="invalid printing digits")
printed("specials", "c(1.5, NA, NaN, Inf, -Inf)", "[1.5, None, NOT_A_NUMBER, inf, -inf]")
printed("only_missing", "c(NA_real_, NA)", "np.array([nan, nan])")
printed("integers", "c(100000L, NA, -3L)", 'pd.array([100000, None, -3], dtype="Int64")')
printed("logicals", "c(TRUE, NA, FALSE)", "[True, None, False]")
printed("masked", "c(1.5, NA)", "np.ma.array([1.5, 2], mask=[0, 1])")
printed("text", r'c("a", NA, "say \"hi\"\n", "中文")', r'["a", None, "say \"hi\"\n", "中文"]')
printed("unquoted", 'c("a", NA, "ccc"), quote = FALSE', '["a", None, "ccc"], quote=False')
printed("wrapped", "(1:120) / 7", "np.arange(1, 121) / 7")
printed("named_wrapped", "setNames(mtcars$wt, rownames(mtcars))", "mtcars.wt")
printed("wide_names", 'c("中文名" = 1, "é" = 2)', 'pd.Series({"中文名": 1.0, "é": 2.0})')
printed(
    "gap_and_blank",
    'c(a = 1.5, b = NA), print.gap = 2, na.print = ""',
    'pd.Series({"a": 1.5, "b": nan}), print_gap=2, na_print=""',
)
for name, r, py in [
    ("null", "NULL", "None"),
    ("empty_numeric", "numeric()", "np.array([])"),
    ("empty_integer", "integer()", "np.array([], int)"),
    ("empty_logical", "logical()", "np.array([], bool)"),
    ("empty_character", "character()", "np.array([], str)"),
    ("empty_named", "c(a = 1)[0]", "pd.Series([], dtype=float)"),
    ("empty_list", "list()", "[]"),
    ("empty_matrix", "matrix(0, 0, 0)", "np.zeros((0, 0))"),
    ("matrix_without_rows", "matrix(0, 0, 3)", "np.zeros((0, 3))"),
    ("matrix_without_columns", "matrix(0, 2, 0)", "np.zeros((2, 0))"),
    ("table_without_rows", "cars[0, ]", "cars.iloc[:0]"),
    ("table_without_columns", "cars[, 0]", "cars.iloc[:, :0]"),
]:
    printed(name, r, py)
printed("matrix", "unname(as.matrix(longley))[1:9, ]", "longley.to_numpy()[:9]")
printed("matrix_wrapped", "matrix((1:60) / 7, 2)", "(np.arange(1, 61) / 7).reshape(30, 2).T")
printed("matrix_filling_a_line", "matrix(1000:1015, 1) + 0", "np.arange(1000.0, 1016)[None]")
printed(
    "text_matrix", 'matrix(c("a", "bbbbb", NA, "d"), 2)', 'np.array([["a", None], ["bbbbb", "d"]])'
)
printed("array", "array(1:12, c(2, 3, 2))", 'np.arange(1, 13).reshape((2, 3, 2), order="F")')
printed("table", "head(airquality), digits = 2", "airquality.head(6), digits=2")
printed("table_without_row_names", "head(iris), row.names = FALSE", "iris.head(6), row_names=False")
printed(
    "nested_list",
    "list(a = 1.5, `b c` = list(d = NULL, e = list(1:2, 'x')), f = list(), g = factor('u'))",
    "{'a': 1.5, 'b c': RList(d=None, e=[[1, 2], 'x']), 'f': [], 'g': factor(['u'])}",
)
output(
    "too_long_to_print",
    "cat(tail(capture.output(print(1:100005)), 2), sep = '\\n')",
    "from pystatmod.rbase.printing.print_ import show\n"
    "print(*show(np.arange(1, 100006)).splitlines()[-2:], sep='\\n')",
)

R_TABLE = """x <- cbind(Estimate = c(10.123456, -0.00234, NA, 1e-9),
    `Std. Error` = c(1.2, 0.001, NA, 0.5),
    `t value` = c(8.436, -2.34, NA, 2e-9), `Pr(>|t|)` = c(1e-20, 0.05, NA, 1))
rownames(x) <- c("(Intercept)", "dose", "aliased", "tiny")
"""
PY_TABLE = """x = pd.DataFrame(
    {"Estimate": [10.123456, -0.00234, nan, 1e-9], "Std. Error": [1.2, 0.001, nan, 0.5],
     "t value": [8.436, -2.34, nan, 2e-9], "Pr(>|t|)": [1e-20, 0.05, nan, 1]},
    index=["(Intercept)", "dose", "aliased", "tiny"])
"""
for name, r, py in [
    ("default", "x", "x"),
    ("ordinary_sizes", "x[1:2, ], 4", "x[:2], 4"),
    ("no_stars", "x, signif.stars = FALSE", "x, signif_stars=False"),
    ("no_legend", "x, 3, signif.legend = FALSE", "x, 3, signif_legend=False"),
    ("nothing_significant", "x[3:4, ]", "x[2:]"),
    ("no_p_values", "x, P.values = FALSE", "x, P_values=False"),
    ("bound", "x, eps.Pvalue = 0.001, dig.tst = 2", "x, eps_Pvalue=0.001, dig_tst=2"),
    ("zapped", "x, zap.ind = 1, na.print = '-'", "x, zap_ind=0, na_print='-'"),
    (
        "two_columns",
        "x[, 1:2], cs.ind = 1:2, tst.ind = NULL",
        "x.iloc[:, :2], cs_ind=[0, 1], tst_ind=[]",
    ),
    ("quoted", "x, quote = TRUE, right = FALSE", "x, quote=True, right=False"),
    ("unlabelled", "unname(x), has.Pvalue = TRUE", "x.to_numpy(), has_Pvalue=True"),
    (
        "saturated",
        "{x[-3, -1] <- NaN; x}",
        "x * np.where(x.notna() & (x.columns != 'Estimate'), NOT_A_NUMBER, 1)",
    ),
]:
    output(f"coefmat_{name}", f"{R_TABLE}printCoefmat({r})", f"{PY_TABLE}printCoefmat({py})")

case(
    "anova",
    r="""structure(data.frame(Df = c(NA, 2), Deviance = c(NA, 1e-15), `Resid. Dev` = c(30.25, 4.1),
        F = c(NA, 12.34567), `Pr(>F)` = c(NA, 0.0004),
        row.names = c("NULL", "x"), check.names = FALSE),
        heading = c("Analysis of Deviance Table\\n", "Response: y"),
        class = c("anova", "data.frame"))""",
    py=IMPORTS
    + """anova_table(pd.DataFrame({"Df": [nan, 2], "Deviance": [nan, 1e-15],
        "Resid. Dev": [30.25, 4.1],
        "F": [nan, 12.34567], "Pr(>F)": [nan, 0.0004]}, ["NULL", "x"]),
        ["Analysis of Deviance Table\\n", "Response: y"])""",
)
output(
    "symbolic_correlation",
    "print(symnum(cor(longley), abbr.colnames = NULL))",
    "print(show_symbolic_correlation(longley.corr()))",
)
output(
    "symbolic_correlation_missing",
    "print(symnum(cor(airquality), abbr.colnames = NULL))",
    "x = airquality.corr(min_periods=153); x.iloc[0, 0] = x.iloc[1, 1] = 1\n"
    "print(show_symbolic_correlation(x))",
)
output(
    "correlation",
    """text <- capture.output(summary(glm(mpg ~ wt + hp + qsec, data = mtcars), correlation = TRUE))
    cat(head(tail(text, 5), 4), sep = "\\n")""",
    """x = mtcars[["wt", "hp", "qsec"]].copy(); x.insert(0, "(Intercept)", 1.0)
v = np.linalg.inv(x.T @ x); s = np.sqrt(np.diag(v))
print(show_correlation(pd.DataFrame(v / np.outer(s, s), x.columns, x.columns)))""",
)
for digits in (1, 3, 5):
    case(
        f"format_pval_{digits}",
        r=f"format.pval(c(0.1, 0.0001, 1e-7, 1e-27, NA), {digits})",
        py=f"{IMPORTS}format_pval([0.1, 0.0001, 1e-7, 1e-27, nan], {digits})",
    )
HALVES = "0.15, 0.25, 0.35, 2.5, -1.005, 1234.5678, 8.325e98, 0"
for name, function, digits in [
    ("round", "round_digits", 1),
    ("round", "round_digits", -2),
    ("signif", "signif", 3),
]:
    case(
        f"{name}_{digits}",
        r=f"{name}(c({HALVES}), {digits})",
        py=f"{IMPORTS}{function}(np.array([{HALVES}]), {digits})",
        tolerance=EXACT,
    )
case(
    "zapsmall",
    r="zapsmall(c(123.456789, 1e-9, NA))",
    py=f"{IMPORTS}zapsmall([123.456789, 1e-9, nan])",
    tolerance=EXACT,
)

for name, r, py in [
    ("numbers", "cars$dist", "cars.dist"),
    ("with_missing", "airquality$Ozone", "airquality.Ozone"),
    ("rounded", "trees$Volume, digits = 2", "trees.Volume, digits=2"),
    ("empty", "numeric()", "np.array([])"),
    ("logical", "airquality$Ozone > 50", "airquality.Ozone.astype('Float64') > 50"),
    ("text", "c('a', 'b')", "['a', 'b']"),
    ("factor", "chickwts$feed", "chickwts.feed"),
    ("many_levels", "factor(airquality$Ozone), maxsum = 5", "factor(airquality.Ozone), maxsum=5"),
]:
    case(
        f"summary_{name}",
        f"s <- summary({r}); print(s); s",
        f"s = summary({py}); print(s); s",
        tolerance=CLOSED_FORM,
    )
case(
    "quantile",
    r="q <- quantile(airquality$Ozone, c(0, 0.025, 1/3, 1), na.rm = TRUE); print(q); q",
    py="q = quantile(airquality.Ozone, [0, 0.025, 1 / 3, 1], na_rm=True); print(q); q",
    tolerance=EXACT,
)
case("quantile_missing", "quantile(c(1, NA))", "quantile([1, None])", fails="missing values")
for name, r, py in [
    ("short", "c(3, NA, 1, 3)", "[3, None, 1, 3]"),
    ("long", "cars$dist", "cars.dist.to_numpy()"),
]:
    case(
        f"qqnorm_{name}",
        f"qqnorm({r}, plot.it = FALSE)",
        f"qqnorm({py}, plot_it=False)",
        tolerance=CLOSED_FORM,
    )

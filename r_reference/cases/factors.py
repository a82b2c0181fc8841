"""Factors: the order and spelling of levels, each argument, and the printout."""

from r_reference.suite import case


def same_factor(name, r, py):
    case(name, r=f"f <- {r}; print(f); f", py=f"f = {py}; print_(f); f")


for name, words in {
    "case": "'b', 'A', 'a', 'B', 'Ab', 'aB', 'ab', 'AB'",
    "punctuation": "'a b', 'ab', 'a_b', 'a.b', 'a-b', '(a)', '<5', '>5', '+', '-', '', ' a'",
    "digits": "'10', '2', '1', 'a1', 'a10', 'a2', '1.5', '-1', '01'",
    "accents": "'côte', 'coté', 'cote', 'côté', 'Zürich', 'Ångström', 'ß', 'st', 'øl', 'æ', 'af'",
    "scripts": "'µg', 'β', 'α', 'z', 'Я', 'б', '中', '€', '≥5'",  # noqa: RUF001
    "numbers": "1e5, 0.1 + 0.2, 0.3, 1/3, -2.0, 1e-4, 123456.7, 1e15",
}.items():
    same_factor(name, f"factor(c({words}))", f"factor([{words}])")

same_factor(
    "latin_characters",
    "factor(intToUtf8(c(383:174, 172:160, 126:32), TRUE))",
    "factor([chr(c) for c in [*range(383, 173, -1), *range(172, 159, -1), *range(126, 31, -1)]])",
)
for name, r, py in [
    ("integers", "factor(c(100000L, 9L, NA))", "factor([100000, 9, None])"),
    ("logicals", "factor(c(TRUE, NA, FALSE))", "factor([True, None, False])"),
    ("empty", "factor()", "factor()"),
    (
        "given_levels",
        "factor(c('a', 'b', 'c'), c('c', 'z', 'a'))",
        "factor(['a', 'b', 'c'], ['c', 'z', 'a'])",
    ),
    ("numeric_levels", "factor(c(1, 1e5), c(1e5, 1))", "factor([1, 100000], [1e5, 1.0])"),
    (
        "labels",
        "factor(c(1, 0, 1), labels = c('no', 'yes'))",
        "factor([1, 0, 1], labels=['no', 'yes'])",
    ),
    ("label_prefix", "factor(c(5, 3), labels = 'dose')", "factor([5, 3], labels='dose')"),
    (
        "merged_labels",
        "factor(1:3, labels = c('x', 'y', 'x'))",
        "factor([1, 2, 3], labels=['x', 'y', 'x'])",
    ),
    ("exclude", "factor(1:3, exclude = 2)", "factor([1, 2, 3], exclude=2)"),
    (
        "missing_labelled",
        "factor(c(1, NA), labels = c('a', 'b'), exclude = NULL)",
        "factor([1, None], labels=['a', 'b'], exclude=None)",
    ),
    ("unused_dropped", "factor(esoph$agegp[1:20])", "factor(esoph.agegp.iloc[:20])"),
    ("unused_kept", "as.factor(esoph$agegp[1:20])", "as_factor(esoph.agegp.iloc[:20])"),
    ("ordered", "ordered(ToothGrowth$dose)", "ordered(ToothGrowth.dose)"),
    ("many_levels", "factor(rownames(mtcars))", "factor(mtcars.index)"),
    ("gl", "gl(3, 1, 8)", "gl(3, 1, 8)"),
    (
        "gl_labels",
        "gl(2, 3, labels = c('lo', 'hi'), ordered = TRUE)",
        "gl(2, 3, labels=['lo', 'hi'], ordered=True)",
    ),
    ("relevel", "relevel(warpbreaks$tension, 'M')", "relevel(warpbreaks.tension, 'M')"),
    ("relevel_position", "relevel(warpbreaks$tension, 3)", "relevel(warpbreaks.tension, 2)"),
]:
    same_factor(name, r, py)

case("levels", "levels(esoph$tobgp)", "levels(esoph.tobgp)")
case("levels_of_numbers", "levels(1:3)", "levels([1, 2, 3])")
case("repeated_level", "factor(1, c(1, 1))", "factor([1], [1, 1])", fails="duplicated")
case(
    "too_few_labels",
    "factor(1:3, labels = 1:2)",
    "factor([1, 2, 3], labels=[1, 2])",
    fails="invalid 'labels'",
)
case("relevel_unknown", "relevel(gl(2, 1), 'z')", "relevel(gl(2, 1), 'z')", fails="existing level")
case(
    "relevel_ordered",
    "relevel(ordered(1:2), '2')",
    "relevel(ordered([1, 2]), '2')",
    fails="unordered",
)

"""Random numbers, vectors, matrices, lists and tables, printed by both sides."""

import numpy as np
import pandas as pd

from r_reference.suite import EXACT, Case

CASES = 2500

WORDS = ["a", "dose", "(Intercept)", "x y", "café", "中文", 'say "hi"', "a\\b", "tab\t", "", "NA"]
FORMATTING = "from pystatmod.rbase.printing.formatting import *\n"


def numbers(rng, n, special=True):
    """Numbers of mixed sizes and lengths, with those that round up to a power of ten."""
    centre = rng.choice([0, 0, 0, 3, -3, 5, -5, 14, -14, 99, -99])
    x = rng.normal(size=n) * 10.0 ** (centre + rng.integers(-1, 2, n) * rng.choice([0, 1, 3]))
    style = rng.integers(5)
    if style == 0:
        x = np.array([float(f"{value:.{rng.integers(4)}e}") for value in x])
    elif style == 1:
        x = 10.0 ** rng.integers(-6, 8, n) * (1 - 10.0 ** -rng.uniform(2, 10, n))
    elif style == 2:
        x = np.abs(x)
    if special and rng.random() < 0.4:
        x = np.where(rng.random(n) < 0.2, rng.choice([0, np.nan, np.inf, -np.inf], n), x)
    return x


def labels(rng, n):
    return [f"{rng.choice(WORDS)}{'w' * rng.integers(6)}{i}" for i in range(n)]


def values(rng, n):
    kind = rng.integers(6) if n else 5
    if kind == 0:
        return rng.integers(-5, 10 ** rng.integers(1, 8), n)
    if kind == 1:
        return rng.random(n) < 0.5
    if kind == 2:
        return np.array(["z", *rng.choice(np.array([*WORDS, None]), n - 1)], dtype=object)
    return numbers(rng, n)


def vector(rng, digits):
    n = rng.choice([0, 1, 1, 2, 5, 12, 40, 120])
    x = values(rng, n)
    if n and rng.random() < 0.5:
        x = pd.Series(x, index=labels(rng, n))
    gap, quote = rng.integers(1, 4), rng.random() < 0.5
    return (
        f"print(x, digits={digits}, print.gap={gap}, quote={str(quote).upper()})",
        f"print_(x, {digits}, print_gap={gap}, quote={quote})",
        x,
    )


def matrix(rng, digits):
    shape = rng.choice([1, 2, 9, 10, 11]), rng.choice([1, 3, 10, 14])
    if rng.random() < 0.2:
        shape = (2, 3, 2, 2)[: rng.integers(3, 5)]
    x = values(rng, np.prod(shape)).reshape(shape)
    right = rng.random() < 0.5
    return (
        f"print(x, digits={digits}, right={str(right).upper()})",
        f"print_(x, {digits}, right={right})",
        x,
    )


def table(rng, digits):
    n = rng.choice([1, 3, 11])
    x = pd.DataFrame({name: values(rng, n) for name in labels(rng, rng.integers(1, 10))})
    x["f"] = pd.Categorical.from_codes(rng.integers(-1, 2, n), ["low", "high"])
    x.index = labels(rng, n) if rng.random() < 0.5 else range(1, n + 1)
    return f"print(x, digits={digits})", f"print_(x, {digits})", x


def nested_list(rng, digits):
    def grow(depth):
        if depth and rng.random() < 0.6:
            return values(rng, rng.integers(4)) if rng.random() < 0.9 else None
        return {name: grow(depth + 1) for name in rng.choice(WORDS[:6], 3 - min(depth, 2)).tolist()}

    return f"print(x, digits={digits})", f"print_(x, {digits})", grow(0)


def p_values(rng, n):
    p = rng.random(n) ** rng.choice([1, 3, 10, 60], n)
    return np.where(rng.random(n) < 0.1, rng.choice([0, 0.001, 0.05, 0.1, 1, np.nan], n), p)


def coefficients(rng, digits):
    n = rng.integers(1, 7)
    x = pd.DataFrame(
        {
            "Estimate": numbers(rng, n),
            "Std. Error": np.abs(numbers(rng, n)),
            "t value": rng.normal(size=n) * 10.0 ** rng.integers(-3, 4),
            "Pr(>|t|)": p_values(rng, n),
        },
        index=labels(rng, n),
    )
    x = x.iloc[:, : rng.choice([2, 3, 4, 4, 4, 4])]
    r, py = [
        ("", ""),
        (", signif.stars=FALSE", ", signif_stars=False"),
        (", signif.legend=FALSE, na.print='-'", ", signif_legend=False, na_print='-'"),
        (", P.values=FALSE, dig.tst=2", ", P_values=False, dig_tst=2"),
        (", eps.Pvalue=1e-4, zap.ind=1", ", eps_Pvalue=1e-4, zap_ind=0"),
        (", cs.ind=1, tst.ind=integer()", ", cs_ind=0, tst_ind=[]"),
    ][rng.integers(6)]
    return f"invisible(printCoefmat(x, {digits}{r}))", f"printCoefmat(x, {digits}{py})", x


def anova(rng, digits):
    n = rng.integers(2, 6)
    x = pd.DataFrame(
        {
            "Df": rng.integers(0, 200, n).astype(float),
            "Deviance": numbers(rng, n, special=False),
            "Resid. Df": rng.integers(0, 200000, n).astype(float),
            "Resid. Dev": np.abs(numbers(rng, n, special=False)),
            str(rng.choice(["F", "Cp", "F value", "LRT"])): rng.exponential(30, n),
            "Pr(>Chi)": p_values(rng, n),
        },
        index=labels(rng, n),
    )
    x.iloc[0, [0, 1, 4, 5]] = np.nan
    return (
        "print(structure(x, heading=c('Title\\n', 'Model'), class=c('anova', 'data.frame')), "
        f"digits={digits})",
        "from pystatmod.rbase.values.tables import anova_table\n"
        f"print_(anova_table(x, ['Title\\n', 'Model']), {digits})",
        x.iloc[:, : rng.integers(4, 7)],
    )


def summary(rng, digits):
    n = rng.choice([1, 2, 7, 30])
    x = (
        values(rng, n)
        if rng.random() < 0.8
        else pd.Categorical.from_codes(rng.integers(-1, 3, n), WORDS[:4])
    )
    return f"print(summary(x), digits={digits})", f"print_(summary(x), {digits})", x


def correlation(rng, digits):
    n = rng.integers(2, 18)
    names = labels(rng, n)
    x = pd.DataFrame(np.corrcoef(rng.normal(size=(n, 3))), names, names)
    return (
        "print(symnum(as.matrix(x), abbr.colnames=NULL))",
        "from pystatmod.rbase.printing.print_coefmat import show_symbolic_correlation\n"
        "print(show_symbolic_correlation(x))",
        x,
    )


def rounding(rng, digits):
    x = np.concatenate([numbers(rng, 20), rng.integers(-2000, 2000, 20) / 2 / 10.0**digits])
    places = digits - rng.choice([0, 0, 4])
    return (
        f"cat(sprintf('%.17g', c(round(x, {places}), signif(x, {digits}))), sep='\\n')",
        f"{FORMATTING}for v in [*round_digits(x, {places}), *signif(x, {digits})]:\n"
        "    print(f'{v:.17g}' if np.isfinite(v) else number_text(v))",
        x,
    )


def formats(rng, digits):
    nsmall = rng.integers(4)
    return (
        f"cat(format(x, digits={digits}, nsmall={nsmall}), paste(x), sep='\\n')",
        f"{FORMATTING}cells = format_numbers(x, {digits}, {nsmall})\n"
        "print(*cells, *map(number_text, x), sep='\\n')",
        numbers(rng, rng.integers(1, 5)),
    )


MAKERS = [
    vector, vector, matrix, table, nested_list, coefficients, coefficients, anova, summary,
    correlation, rounding, formats,
]  # fmt: skip


def generate(rng):
    maker = MAKERS[rng.integers(len(MAKERS))]
    r, py, x = maker(rng, int(rng.choice([1, 2, 3, 4, 4, 5, 7, 7, 10])))
    r, py = f"{r}; NULL", f"{py}\nNone"
    return Case(maker.__name__, r, py, variables={"x": x}, tolerance=EXACT)

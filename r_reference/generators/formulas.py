"""Random formulas, expressions and designs."""

import functools
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pystatmod.crosscheck.report import Tolerance
from r_reference import formula_code as code
from r_reference.calls import Code
from r_reference.suite import Case

CASES = 5000

# Each {name} in a rule is replaced by one of that name's rules; the first list ends the descent.
_GRAMMAR = {
    "num": (
        "x | z | k | w | gap | {const}",
        """{num} + {num} | {num} - {num} | {num} * {num} | ({num})/w | ({num})^2 | w^-{const}
        | -{num} | k %% 3 | (k - 4) %/% 2 | z %% 0.7 | ({num}) | abs({num}) | log(z) | sqrt(x)
        | log(w, 2) | log(w, b = 3) | exp(x) | log1p(w) | qlogis(w/10) | plogis({num})
        | pnorm(x, 1, 2) | round(x, 1) | round(z) | signif(w, 2) | floor(z) | ceiling(x)
        | trunc(x) | sign(k - 3) | atan(x) | cos(pi * x) | lgamma(w) | choose(k, 2)
        | pmin({num}, {num}) | pmax({num}, {num}, na.rm = TRUE) | mean(gap, na.rm = TRUE)
        | ifelse({test}, {num}, {num}) | as.numeric({test}) | as.integer({group}) | sd(x)
        | unclass(f) + 0 | median({num}) | max({num}, {num}) | sum({test}) | rank(k) | rev({num})
        | cumsum(w) | ave(x, f) | ave(w, f, s, FUN = sum) | rowSums(cbind(x, {num}))
        | quantile(x, 0.3) | length(x) | nlevels(f) | nchar(s) | x[order(k)] | c(NA, diff(x))
        | c(1.5, 2.5, 4)[f] | cbind(x, z)[, 2] | seq_along(x) | match(s, c("b", "A")) | x[[2]]
        | rep(1:2, length.out = length(x)) | seq(0, 1, length = length(x)) | ({test}) * {num}
        | findInterval(x, c(-1, 0, 1)) | drop(cbind(x, z) %*% c(1, 2)) | c(0, x[-1])""",
    ),
    "const": ("1 | 2 | 0.5 | 3L | 1e-2 | 10", ""),
    "test": (
        'l | x > 0 | k == 3 | gap <= 0 | f != "b" | o >= "mid" | s < "b" | is.na(gap) | k == "2"',
        """{test} & {test} | ({test}) OR ({test}) | !{test} | xor({test}, {test}) | k %in% 2:4
        | f %in% c("a", "c") | ({num}) > k/7 + 0.0123 | duplicated(k) | grepl("[ab]", s)
        | any({test})
        | complete.cases(gap, x) | is.finite({num}) | as.logical(k - 2) | all({test}, na.rm = T)""",
    ),
    "group": (
        "f | g | o | factor(k) | factor(s)",
        """factor({test}) | ordered(k %% 3) | as.factor(s) | cut(x, 3) | cut(k, c(0, 2, 4, Inf))
        | cut(w, quantile(w), include.lowest = TRUE) | cut(gap, c(-Inf, 0, Inf), right = FALSE)
        | cut(z * 1000, 2, dig.lab = 2) | cut(x, 2, c("lo", "hi"), ordered = TRUE) | droplevels(g)
        | interaction({group}, l) | interaction(f, {group}, drop = TRUE, sep = "_") | relevel(f, 2)
        | interaction(s, l, lex.order = TRUE) | relevel(f, ref = "c") | factor(paste(s, k > 2))
        | factor(k, levels = 6:1) | factor(f, c("c", "a", "b"), c("C", "x", "x")) | reorder(f, x)
        | factor(round(x)) | factor(k * 1e5) | factor(toupper(s)) | gl(2, 3, length(x))
        | factor(ifelse({test}, "yes", "no")) | factor(k, exclude = 1)""",
    ),
    "basis": (
        """poly(x, 2) | poly(w, degree = 3) | poly(z, 1) | poly(x, 2, raw = TRUE) | scale(x)
        | poly(x, z, degree = 2) | poly(cbind(x, w), degree = 1) | ns(x, 3) | ns(gap, df = 2)
        | splines::ns(w, knots = c(2, 3), Bound = c(1, 4)) | ns(z, 3, intercept = TRUE) | bs(x)
        | bs(w, df = 5) | bs(z, degree = 1, knots = 0.1) | bs(x, 4, degree = 2, intercept = TRUE)
        | scale(cbind(x, gap), scale = FALSE) | scale(w, center = FALSE) | scale(z, center = 1)
        | cbind(x, z) | cbind(a = x, w^2) | ns(pmax(x, 0), 2) | bs(pmax(z, -0.3), 5)
        | stats::poly(w, 2L)""",
        "",
    ),
    "variable": (
        "x | z | w | k | f | f | g | o | s | l | gap | `odd name`",
        """x | f | s | o | log(w) | I({num} + x) | I({test} OR l) | {group} | {basis} | offset(z)
        | (x > 0) | C(f, sum) | C(o, treatment) | C(f, contr.treatment) | C(f, helmert, 1)
        | C(g, contr.treatment, base = 2) | C(f, c(1, 0, -1)) | C(o, contr.SAS(3)) | C(g, poly)""",
    ),
    "model": (
        "{variable}",
        """{variable} | {variable} | {model} + {model} | {model} + {model} | {model} + {model}
        | {model} * {variable} | {variable}:{variable} | ({model}):({model}) | {model} - {model}
        | ({model})/{variable} | {variable}/({model}) | ({model} + {model})^2 | {model} - 1
        | ({model}) %in% {variable} | 0 + {model} | {model} + 1 | -1 + {model}""",
    ),
    "letter": ("a | b | c | e | f | log(a) | offset(b)", ""),
    "algebra": (
        "{letter} | {letter} | {letter} | {letter} | {letter} | {letter} | 1 | 0 | . | a",
        """{algebra} + {algebra} | {algebra} + {algebra} | {algebra} - {algebra} | -{letter}
        | {algebra} * {algebra} | {algebra}:{algebra} | {algebra}/{algebra} | ({algebra})
        | {algebra} %in% {algebra} | ({algebra})^2 | ({algebra} + {algebra})^3""",
    ),
    "call": (
        """response | a.long.variable.name | `two words` | 1e5 | 123456.789 | 1e-4 | 5L | 'it"s'
        | TRUE | NULL | d$column | 0x1F | .5 | "a\\tb" | größe""",
        """{call} + {call} | {call} + {call} + {call} | {call}*{call} | {call}/{call} | -{call}
        | {call}:{call} | {call}**{call} | {call} %in% {call} | {call} %% {call} | ({call})
        | ({call} >= {call}) | {call} & {call} | {call} OR {call} | f({call}) | !{call}
        | fit(formula = {call} ~ {call}, data={call}, {call}) | g(~{call}, `a b` = {call})
        | m[{call}, ] | m[[{call}]] | pkg::h({call}, {call}) | {call} %*% {call}""",
    ),
}
_CONTRASTS = [
    Code('list(f = "contr.sum")', '{"f": "contr.sum"}'),
    Code("list(f = contr.treatment)", '{"f": contr_treatment}'),
    Code('list(o = "contr.SAS", l = contr.sum)', '{"o": "contr.SAS", "l": contr_sum}'),
    Code('list(s = contr.helmert, g = "contr.poly")', '{"s": contr_helmert, "g": "contr.poly"}'),
    Code("list(f = cbind(lin = c(-1, 0, 1)))", '{"f": cbind(lin=[-1, 0, 1])}'),
    Code("list(f = c(2, -1, -1))", '{"f": [2, -1, -1]}'),
]
_TOLERANCE = Tolerance(rtol=1e-12, floor=1.0, atol=1e-14, reason=code.BY_COLUMN.reason)


def draw_from(
    grammar: Mapping[str, tuple[str, str]], rng: np.random.Generator, template: str, depth: int
) -> str:
    def expand(found: re.Match[str]) -> str:
        ends, others = grammar[found[1]]
        rules = (others if others and depth > 0 and rng.random() < 0.85 else ends).split("|")
        return draw_from(grammar, rng, rules[rng.integers(len(rules))].strip(), depth - 1)

    return re.sub(r"\{([a-z_]+)\}", expand, template).replace(" OR ", " | ")


_draw = functools.partial(draw_from, _GRAMMAR)


def _table(rng: np.random.Generator, n: int) -> pd.DataFrame:
    def labels(*choices: object) -> np.ndarray:
        return rng.permutation(np.resize(np.array(choices, dtype=object), n))

    columns = {
        "y": rng.normal(size=n),
        "x": rng.normal(size=n),
        "z": rng.normal(size=n).round(2),
        "w": rng.uniform(0.5, 5, n),
        "k": rng.integers(1, 7, n),
        "gap": np.where(rng.random(n) < 0.15, np.nan, rng.normal(size=n)),
        "f": pd.Categorical(labels("a", "b", "c"), ["b", "a", "c"]),
        "g": pd.Categorical(labels("u", "v", "u", "w", "v", "w", None), ["u", "unused", "v", "w"]),
        "o": pd.Categorical(labels("lo", "mid", "hi"), ["lo", "mid", "hi"], ordered=True),
        "s": labels("b", "A", "a c", "C"),
        "l": labels(True, False).astype(bool),
        "odd name": rng.normal(size=n),
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, n + 1))


def generate(rng: np.random.Generator) -> Case:
    variables = {"d": _table(rng, int(rng.integers(12, 30)))}
    kind = rng.choice(
        ["design", "prediction", "value", "terms", "update", "deparse"],
        p=[0.3, 0.1, 0.25, 0.15, 0.1, 0.1],
    )
    if kind == "design":
        contrasts = _CONTRASTS[rng.integers(len(_CONTRASTS))] if rng.random() < 0.3 else None
        subset = _draw(rng, "{test} OR x > -0.5", 1) if rng.random() < 0.2 else ""
        pair = code.design(_draw(rng, "y ~ {model}", 3), "d", contrasts, subset)
    elif kind == "prediction":
        variables["fresh"] = _table(rng, 12)
        formula = _draw(rng, "y ~ {basis} * " + rng.choice(list("fgosl")) + " + {basis}", 1)
        pair = code.prediction(formula, "d", "fresh")
    elif kind == "value":
        pair = code.value(_draw(rng, rng.choice(["{num}", "{num}", "{test}", "{group}"]), 3), "d")
    elif kind == "terms":
        variables["d"] = pd.DataFrame(dict.fromkeys(rng.permutation(list("yabcef")), (1.0,)))
        formula = _draw(rng, rng.choice(["y", "log(y)", "y + 1", ""]) + " ~ {algebra}", 4)
        pair = code.expansion(formula, "d", keep_order=bool(rng.random() < 0.3))
    elif kind == "update":
        old = _draw(rng, "y ~ {algebra}", 3).replace(".", "e")
        pair = code.updated(
            old, _draw(rng, rng.choice([".", "log(.)", "", "z"]) + " ~ . + {algebra}", 2)
        )
    else:
        pair = code.deparsed(_draw(rng, "model({call}, {call})", 4), int(rng.choice([20, 60, 60])))
    return Case(kind, *pair, variables=variables, tolerance=_TOLERANCE)

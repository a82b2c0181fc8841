"""Random expressions on fits, dates, regular expressions, groups and distributions."""

import re

import numpy as np
import pandas as pd

from r_reference import formula_code as code
from r_reference.calls import Code, after, both
from r_reference.generators.formulas import draw_from
from r_reference.suite import ITERATIVE, Case

CASES = 2000

_GRAMMAR = {
    "fit": ("line | counts", ""),
    "by_row": (
        """resid({fit}) | residuals({fit}, type = "pearson") | resid({fit}, "response")
        | fitted({fit}) | predict({fit}) | predict({fit}, d, type = "response") | {fit}$residuals
        | hatvalues({fit}) | cooks.distance({fit}) | rstandard({fit}) | rstudent({fit}) | get(v)
        | dffits({fit}) | dfbetas({fit})[, 2] | predict({fit}, se.fit = TRUE)$se.fit
        | {fit}$fitted | weights(counts, "working") | model.matrix({fit})[, "x"]""",
        """{by_row} * {single} | abs({by_row}) + {by_row} | {by_row}[-which.max(x)][1] * x
        | x - x[which.min(resid({fit}))] | ave({by_row}, k, FUN = {summary})""",
    ),
    "single": (
        """coef({fit})[2] | coef({fit})["x"] | deviance({fit}) | df.residual({fit}) | AIC({fit})
        | nobs({fit}) | vcov({fit})[1, 2] | summary(line)$sigma | coef(summary({fit}))[2, 2]""",
        "",
    ),
    "summary": ("mean | median | sum | min | max | sd | length | cumsum | cummax | seq_along", ""),
    "grouped": (
        """ave(gap, {groups}, FUN = {summary}) | ave(round(gap), {groups}, FUN = rank)
        | ave(x, {groups}, FUN = cummin) | as.integer(reorder(factor(k), x, median))
        | quantile(x, c(gap/9 + 0.5, NA)) | head(x, k[1] - 3) | tail(gap, k[2] - 3)""",
        "",
    ),
    "distributed": (
        """dnorm(gap, k, log = TRUE) | qnorm(ppoints(x)) | pt(gap, k, lower.tail = FALSE)
        | qchisq(ppoints(length(x)), df = k) | pf(abs(x), k, 7) | dgamma(abs(gap), k, scale = 2)
        | qbeta(pnorm(x), k, 2) | pexp(x, rate = k) | dlnorm(y, x) | punif(gap, -1, k)
        | dbinom(y, 20, plogis(x)) | ppois(y, lambda = k, log.p = TRUE) | qpois(pnorm(x), k)
        | pnbinom(y, size = k, mu = 3)""",
        "",
    ),
    "groups": ("k | k, y > 2 | text | gap > 0, k/3 | stamp", ""),
    "date": (
        'day | as.Date(text) | as.Date(stamp) | as.Date(time) | as.Date("2020-02-29")',
        """({date} + k) | ({date} - 30) | rev({date}) | min({date}, na.rm = TRUE) | {date}[1]
        | pmax({date}, {date}) | as.Date(format({date}, "%d.%m.%Y"), "%d.%m.%Y") | sort({date})[1]
        | as.Date(k, origin = "1999-12-31") | ({date} + ({date} - {date}))""",
    ),
    "moment": ('time | (time + 3600 * k) | as.POSIXct(text, "UTC") | rev(time)', ""),
    "of_dates": (
        """as.numeric({date}) | as.numeric({date} - {date}) | {date} > {date} | stamp >= {date}
        | stamp < "2020-06-15" | factor({date}) | factor(stamp) | factor({moment}) | order(stamp)
        | format({date}, "%Y-%m %j %a %b %u %U") | months({date}) | quarters(stamp) | rank(stamp)
        | as.numeric({moment} - {moment}) | as.numeric(difftime({moment}, {date}, units = "h"))
        | as.numeric(({date} - {date})/7) | as.character({date}) | as.numeric(diff(day))
        | duplicated(stamp) | {date} %in% {date} | as.numeric({moment}) | is.na({date})""",
        "",
    ),
    "atom": (
        r"a | b | a | b | . | [ab] | [^a] | [[:digit:]] | [a-c1] | \\w | \\s | \\d | \\. | A | _",
        "({pattern}) | ({pattern} OR {pattern})",
    ),
    "pattern": (
        "{atom} | {atom}+ | {atom}{atom}",
        """{pattern}{pattern} | {atom}{pattern} | {atom}* | {atom}+ | {atom}? | {atom}{2}
        | {atom}{1,3} | {atom}+?{atom}""",
    ),
    "search": (
        r"""grepl("{pattern}", word) | grepl("^{pattern}$", word) | grepl("{pattern}$", word)
        | grepl("\\<{pattern}", word) | grepl("^{pattern}", word, ignore.case = TRUE)""",
        "",
    ),
}
_FITS = {"line": both("lm(y ~ x, d)"), "counts": both("glm(y ~ x, poisson, d)"), "v": both("'k'")}


def _table(rng: np.random.Generator, n: int) -> pd.DataFrame:
    days = np.datetime64("2019-12-01") + rng.integers(0, rng.choice([5, 500]), n)
    columns = {
        "y": rng.poisson(4, n),
        "x": rng.normal(size=n),
        "k": rng.integers(1, 7, n),
        "gap": np.where(rng.random(n) < 0.15, np.nan, rng.uniform(-3, 3, n)),
        "text": np.where(np.arange(n) == 5, None, days.astype(str)),
        "minutes": rng.integers(0, 1440, n),
        "word": ["".join(rng.choice(list("aaabbAc1 ._"), rng.integers(7))) for _ in range(n)],
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, n + 1))


def generate(rng: np.random.Generator) -> Case:
    variables = {"d": _table(rng, int(rng.integers(12, 30)))}
    kind = str(rng.choice(["by_row", "grouped", "of_dates", "of_dates", "search", "distributed"]))
    expression = draw_from(_GRAMMAR, rng, f"{{{kind}}}", 3).replace(" | ", "|")
    pair = code.value(expression, "d")
    if kind == "by_row":
        return Case(kind, *after(pair, **_FITS), variables=variables, tolerance=ITERATIVE)
    dated = Code(code.DATES.r + pair.r, code.DATES.py + pair.py)
    has_empty_cells = re.search(r"ave\(gap, .*, .*, FUN = (min|max)", expression)
    explained = {"(warnings)": "R warns of the extremes of empty cells"} if has_empty_cells else {}
    return Case(kind, *dated, variables=variables, tolerance=code.BY_COLUMN, explained=explained)

"""Random location-scale additive models."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pystatmod.crosscheck.report import Tolerance
from pystatmod.mgcv.releases import nearest_release
from r_reference.calls import both, named
from r_reference.cases.gam_digest import (
    MISCOMPUTED,
    PY_PRELUDE,
    R_PRELUDE,
    SHOWN_ROWS,
    calls,
)
from r_reference.judging.verdicts import Finding, Verdict
from r_reference.suite import Case, installed_release

CASES = 150

FAMILIES = [
    *["gammals"] * 5,
    'gammals(link=["identity", "identity"])',
    "gammals(b=-5)",
    *["gaulss"] * 2,
    'gaulss(link=["log", "logb"])',
]
SINGLE = [
    "s({0})",
    "s({0})",
    "s({0}, k={k})",
    "s({0}, k={k}, m=1)",
    "s({0}, k={k}, m=3)",
    's({0}, bs="cr", k={k})',
    's({0}, bs="cc", k={k})',
    's({0}, bs="ps", k={k})',
    's({0}, bs="ps", k={k}, m=c(3, 1))',
    's({0}, bs="cp", k={k})',
    's({0}, bs="ts", k={k})',
    's({0}, bs="cs", k={k})',
    'f + s({0}, by=f, bs="ts", k=5)',
    's({0}, bs="ad", k=15, m=3)',
    's({0}, bs="ad", k=12, m=2, xt=list(bs="cr"))',
    's({0}, k=6) + s({0}, f, bs="sz", k=5)',
    's({0}, k=6) + s(g, {0}, bs="sz", k=4, xt="cr", id=1)',
    "s({0}, k=4, fx=TRUE)",
    "s({0}, k={k}, sp=0.5)",
    "s({0}, by=u, k=5)",
    'f + s({0}, by=f, bs="cr", k=5)',
    "o + s({0}, k=5) + s({0}, by=o, k=5)",
    's({0}, k={k}) + s(g, bs="re")',
    's({0}, g, bs="fs", k=4, m=1)',
    's({0}, f, bs="fs", k=5, xt="cr")',
    's({0}, f, bs="fs", k=5)',
    's({0}, g, bs="re")',
    "{0}",
    "poly({0}, 2) + f",
]
PAIRED = [
    "s({0}, {1}, k=15)",
    "te({0}, {1}, k=4)",
    'te({0}, {1}, bs=c("tp", "ps"), k=c(4, 5))',
    'te({0}, {1}, bs=c("cc", "cr"), k=c(5, 3))',
    'te({0}, {1}, bs=c("ts", "cs"), k=4)',
    "ti({0}) + ti({1}) + ti({0}, {1}, k=4)",
    "s({0}, k=6) + te({0}, {1}, k=4)",
    "s({0}, k=6) + s({1}, k=6) + s({0}, {1}, k=12)",
]
OPTIONS = {
    "select": True,
    "gamma": 1.4,
    "subset": "u > 0.6",
    "na_action": "na.exclude",
    "weights": "u",
    "control": both("gam.control(newton=list(conv.tol=1e-7, maxNstep=3), maxit=100)"),
}

# mgcv's inner iteration stops at a relative gradient of 1e-7, which some results magnify.
_TOLERANCE = Tolerance(rtol=1e-6, floor=0.1)
_TOLERANCES = {"score": Tolerance(rtol=1e-8), "tests$p": Tolerance(rtol=1e-6, atol=1e-6)}
_NOT_CONVERGED = "no convergence"

# The rows that are shown are the same after a shuffle, and are labelled to tell the judge so.
_R_SIDE = (
    R_PRELUDE
    + """
fit <- NULL
out <- digest(fit <- %s)
ids <- as.integer(rownames(fit$model))
if (is.list(out) && is.unsorted(ids)) {
  fit$na.action <- NULL
  rows <- head(order(ids), %d)
  out$fitted <- fit$fitted.values[rows, ]
  out$se <- unname(predict(fit, se.fit = TRUE)$se.fit[rows, ])
}
if (is.list(out)) rownames(out$fitted) <- rownames(out$se) <- paste0("row", 1:nrow(out$se))
out"""
)


class GamCase(Case):
    def run_python(self):
        release = nearest_release(installed_release("mgcv"))
        code = f"{self.py.removesuffix('))')}, mgcv_version={release!r}))"
        outcome = Case.run_python(replace(self, py=code))
        for name in ("fitted", "se") if isinstance(outcome.value, dict) else ():
            rows = outcome.value[name]
            outcome.value[name] = pd.DataFrame(rows, [f"row{i + 1}" for i in range(len(rows))])
        return outcome

    def ask_r(self):
        record = super().ask_r()
        value = record.answer.value
        if value is None or value.get("values") != [_NOT_CONVERGED]:
            return record
        return replace(record, answer=replace(record.answer, value=None, error=_NOT_CONVERGED))

    def check(self, outcome, answer, faults):
        if answer.error != _NOT_CONVERGED or outcome.error is not None:
            return Finding(Verdict.UNEXPLAINED)
        return Finding(Verdict.WARNED if outcome.value == _NOT_CONVERGED else Verdict.UNCHECKED)


def _table(rng: np.random.Generator) -> pd.DataFrame:
    n = int(rng.choice([150, 250, 400, 700]))
    unit = rng.random((3, n))
    f, g = rng.integers(3, size=n), rng.integers(8, size=n)
    waves = rng.normal(size=(3, 1)) * np.sin(rng.uniform(1, 8, (3, 1)) * unit) / 2
    mean = np.exp(waves[0] + waves[1] * unit[2] + rng.normal(0, 0.3, 8)[g] + f / 5)
    dispersion = np.exp(rng.uniform(-3, -1) + waves[2] + rng.normal(0, 0.2, 3)[f])
    table = pd.DataFrame(
        {
            "y": rng.gamma(1 / dispersion, mean * dispersion) * rng.choice([1, 1, 50]),
            "x": unit[0],
            "z": 100 + 30 * unit[1] ** 2,
            "w": unit[2],
            "u": rng.uniform(0.5, 2, n),
            "f": pd.Categorical.from_codes(f, list("abc")),
            "o": pd.Categorical.from_codes(f, list("abc"), ordered=True),
            "g": pd.Categorical.from_codes(g, list("ABCDEFGH")),
        },
        index=range(1, n + 1),
    )
    if rng.random() < 0.2:
        table.loc[rng.choice(table.index, 5), "x"] = np.nan
    return table


def _right_side(rng: np.random.Generator, most: int) -> str:
    names = list(rng.permutation(["x", "z", "w"]))
    terms = []
    if rng.random() < 0.15 * most:
        terms.append(rng.choice(PAIRED).format(names.pop(), names.pop()))
    for name in names[: rng.integers(most + 1)]:
        term = rng.choice(SINGLE).format(name, k=rng.integers(6, 12))
        # One factor under two names, or one random effect twice, would only be aliased.
        if not any(mark in term and mark in "".join(terms) for mark in (" + ", "f", "g,")):
            terms.append(term)
    if rng.random() < 0.1:
        terms.append("offset(log(u) / 4)")
    return " + ".join(terms) or "1"


def _explained(call: str) -> dict[str, str]:
    explained = {}
    if "na.exclude" in call:
        explained["deviances"] = "under na.exclude mgcv's deviance is NA"
    if "select" in call and "k=12)" in call:
        explained["tests$p"] = "select gives a nested smooth a penalty made of rounding error"
    return explained


def generate(rng: np.random.Generator) -> Case:
    chosen = named(**{name: value for name, value in OPTIONS.items() if rng.random() < 0.12})
    r, py = calls(
        f"y ~ {_right_side(rng, 3)}",
        f"~ {_right_side(rng, 2)}",
        str(rng.choice(FAMILIES)),
        r_options=chosen.r,
        py_options=chosen.py,
        mgcv=None,
    )
    return GamCase(
        "gam",
        _R_SIDE % (r, SHOWN_ROWS),
        f"{PY_PRELUDE}digest({py})",
        variables={"d": _table(rng)},
        shuffle="d",
        shuffles=20 if 'bs="fs", k=5)' in py or '"ad"' in py else 6,
        # Rounding picks the signs of an adaptive penalty's eigenvectors, which move mgcv's start.
        # A shuffle alone leaves that penalty as it was, since R sums in extended precision.
        nudge='"ad"' in py,
        tolerance=_TOLERANCE,
        tolerances=_TOLERANCES,
        ignore=("(printed)",),  # a plain list
        warns=("mgcv ignores weights",) * ("weights" in py),
        explained=_explained(py),
        may_warn=(MISCOMPUTED, "step failure", "Iteration limit", "[gam-fs]"),
    )

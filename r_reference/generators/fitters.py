"""Random problems for statmod's fitters of matrices, its mixed models and elda.

The data go in one table ``d``, so that its rows can be shuffled. R puts results with a value for
each row back in the order of ``d$id``, which leaves only rounding to differ between shuffles.
"""

import numpy as np
import pandas as pd

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import named
from r_reference.suite import Case

CASES = 3500

_R_SETUP = """
columns <- function(prefix) as.matrix(d[startsWith(names(d), prefix)], rownames.force = FALSE)
by_id <- function(fit, ...) {
  for (k in intersect(c(...), names(fit))) fit[[k]] <- fit[[k]][order(d$id)]
  fit
}
"""
_LAST_STEP = Tolerance(
    rtol=1e-7,
    reason="at this tol R takes or refuses its last step by rounding, which moved its fit by 1e-8 "
    "in one shuffle of 100: too seldom for the shuffles of a run to show",
)
_OWN_WARNINGS = (
    "Max iterations exceeded",
    "no starting values",
    "miss the maximum",
    "approximates a deviance",
    "leave the weights out",
    "too negative",
)


def _case(r, py, table, **options):
    variables = {"d": pd.DataFrame({"id": np.arange(len(table["y"])), **table})}
    options |= {"variables": variables, "shuffle": "d", "may_warn": _OWN_WARNINGS}
    return Case("random", _R_SETUP + r, py, **options)


def _options(rng, **choices):
    """A random few of these arguments, as R and as Python write them."""
    chosen = {k: v[rng.integers(len(v))] for k, v in choices.items() if rng.random() < 0.3}
    return [text and f", {text}" for text in named(**chosen)]


def _design(rng, rows, prefix, most=4):
    """An intercept and a few covariates of several kinds, of full rank."""
    kinds = (
        lambda: rng.normal(size=rows),
        lambda: rng.uniform(size=rows) * 10 ** rng.uniform(-1, 2),
        lambda: rng.permutation(np.arange(rows) % 2).astype(float),
    )
    while True:
        others = [kinds[rng.integers(3)]() for _ in range(rng.integers(most))]
        matrix = np.column_stack([np.ones(rows), *others])
        if np.linalg.matrix_rank(matrix) == matrix.shape[1]:
            predictor = matrix @ (rng.normal(size=matrix.shape[1]) / np.abs(matrix).max(axis=0))
            return {f"{prefix}{j}": column for j, column in enumerate(matrix.T)}, predictor


def _glmgam(rng, rows):
    x, eta = _design(rng, rows, "x")
    mu = (eta - eta.min() + 10 ** rng.uniform(-2, 1)) * 10 ** rng.uniform(-3, 4)
    y = mu * rng.gamma(10 ** rng.uniform(-0.3, 1.5), size=rows)
    r, py = _options(rng, tol=(1e-3, 1e-9), maxit=(2, 5), trace=(True,))
    return _case(
        f"by_id(glmgam.fit(columns('x'), d$y{r}), 'fitted.values')",
        f"glmgam_fit(d.filter(regex='^x'), d.y{py})",
        {"y": y, **x},
        # A stalled search ends when rounding hides the rise in deviance. R sums in extended
        # precision, so the order of the rows alone seldom moves that point.
        nudge=True,
    )


def _glmnb(rng, rows):
    x, eta = _design(rng, rows, "x")
    offset = rng.normal(size=rows) * rng.integers(2)
    y = rng.poisson(np.exp(eta + offset + rng.uniform(-1, 7)) * rng.gamma(3, 1 / 3, rows))
    dispersion = rng.choice([0, 1e-5, 0.01, 0.3, 5]) * (1 + rng.integers(2) * rng.random(rows))
    weights = 1 + rng.integers(2) * rng.random(rows) * 5
    r, py = _options(rng, start_method=("log(y)",), tol=(1e-3, 1e-8), maxit=(2, 4))
    return _case(
        f"by_id(glmnb.fit(columns('x'), d$y, d$phi, d$w, d$o{r}), 'fitted.values')",
        f"glmnb_fit(d.filter(regex='^x'), d.y, d.phi, d.w, d.o{py})",
        {"y": y.astype(float), "phi": dispersion, "w": weights, "o": offset, **x},
    )


def _reml(rng, rows):
    (x, mean), (z, spread) = _design(rng, rows + 12, "x"), _design(rng, rows + 12, "z", 3)
    if rng.random() < 0.5:
        name, links = "remlscore", {}
        y = mean + np.exp(spread + rng.uniform(-4, 4)) * rng.normal(size=len(mean))
    else:
        name, links = "remlscoregamma", {"mlink": ("log", "sqrt")}
        phi = np.exp(spread / 2 - rng.uniform(1.5, 4))
        y = np.exp(mean / 2) * rng.gamma(1 / phi, phi)
    r, py = _options(rng, tol=(1e-2, 1e-8), maxit=(2, 20), **links)
    last_step = {"tolerance": _LAST_STEP, "explained": {"(printed)": _LAST_STEP.reason}}
    return _case(
        f"by_id({name}(d$y, columns('x'), columns('z'){r}), 'mu', 'phi', 'h')",
        f"{name}(d.y.to_numpy(), d.filter(regex='^x'), d.filter(regex='^z'){py})",
        {"y": y, **x, **z},
        **(last_step if name == "remlscore" and "tol=1e-08" in py else {}),
    )


def _mixed(rng, rows):
    rows += 8
    x, mean = _design(rng, rows, "x")
    count = rng.integers(2, rows // 3)
    blocks = rng.permutation(np.r_[np.arange(count), rng.integers(count, size=rows - count)])
    y = mean + rng.normal(size=count)[blocks] * 10 ** rng.uniform(-1, 1.3) + rng.normal(size=rows)
    table = {"y": y * 10 ** rng.uniform(-3, 3), "b": blocks, "w": rng.uniform(0.5, 2, rows), **x}
    r, py = _options(rng, only_varcomp=(True,), tol=(1e-3, 1e-9), maxit=(1, 4))
    negative = {"(error)": "R fails when the block variance is very negative"}
    if rng.random() < 0.3:
        table |= {f"z{j}": rng.normal(size=rows) + (blocks == j) for j in range(count)}
        return _case(
            f"mixedModel2Fit(d$y, columns('x'), columns('z'){r})",
            f"mixedModel2Fit(d.y, d.filter(regex='^x'), d.filter(regex='^z'){py})",
            table,
            explained=negative,
        )
    formula = " + ".join(["y ~ 1", *list(x)[1:]])
    weighted = rng.random() < 0.2
    return _case(
        f"mixedModel2({formula}, b, {'d$w' if weighted else 'NULL'}, data = d{r})",
        f"mixedModel2('{formula}', 'b', {'d.w' if weighted else None}, data=d{py})",
        table,
        explained=negative,
    )


def _elda(rng, rows):
    doses, groups = rng.integers(2, 6), rng.integers(1, 4)
    dose = np.tile(np.round(10 ** rng.uniform(0, 2) * 2.0 ** np.arange(doses)), groups)
    group = np.repeat(rng.choice(["a", "B", "c", "10"], groups, replace=False), doses)
    rate = np.repeat(10 ** rng.uniform(-1, 1, groups), doses) / dose.max()
    tested = rng.integers(1, 25, len(dose))
    y = rng.binomial(tested, -np.expm1(-rate * dose))
    r, py = _options(rng, confidence=(0.8, 0.99), observed=(True,), test_unit_slope=(True,))
    saturated = pd.Series(y == tested).groupby(group).all().any() and "observed" in py
    return _case(
        f"by_id(elda(d$y, d$dose, d$n, d$g{r}), 'response', 'dose', 'tested', 'group')",
        f"elda(d.y, d.dose, d.n, d.g{py})",
        {"y": y, "dose": dose, "n": tested, "g": group},
        explained={"(error)": "R fails if all respond and observed=TRUE"} if saturated else {},
    )


def _nbp(rng, rows):
    groups = rng.integers(1, 4)
    libraries = groups + rng.integers(1, 5)
    size = 10 ** rng.uniform(-0.3, 2)
    mu = np.exp(rng.normal(2, 1, (rows, 1)) + rng.normal(0, 0.3, libraries))
    counts = rng.poisson(mu * rng.gamma(size, 1 / size, mu.shape)) + np.eye(rows, 1)
    r, py = _options(rng, tol=(1e-2, 1e-7), maxit=(3, 100), verbose=(True,))
    return _case(
        f"fit <- fitNBP(unname(columns('x')), (0:{libraries - 1}) %% {groups}{r})\n"
        "for (k in 1:2) fit[[k]] <- fit[[k]][order(d$id), , drop = FALSE]\nfit",
        f"fitNBP(d.filter(regex='^x').to_numpy(), np.arange({libraries}) % {groups}{py})",
        {"y": counts[:, 0], **{f"x{j}": column for j, column in enumerate(counts.T)}},
        explained={"(error)": "R gives up on lowering the dispersion after ten tries"},
    )


def _selection_and_scale(rng, rows):
    x = {f"x{j}": rng.normal(size=rows) for j in range(rng.integers(1, rows - 3))}
    y = rng.standard_t(rng.choice([1, 30]), rows) * (rng.random(rows) < 0.9)
    r, py = _options(rng, intercept=(False,), nvar=(2, 5))
    return _case(
        f"list(forward(d$y, columns('x'), d$k{r}) - 1, mscale(d$y), vecmat(d$y, d$k)[order(d$id)])",
        f"[forward(d.y, d.filter(regex='^x'), d.k{py}), mscale(d.y), "
        "vecmat(d.y, d.k.values)[:, 0]]",
        {"y": y, "k": rng.normal(size=rows), **x},
    )


_KINDS = (_glmgam, _glmnb, _reml, _reml, _mixed, _mixed, _elda, _nbp, _selection_and_scale)


def generate(rng):
    return _KINDS[rng.integers(len(_KINDS))](rng, int(rng.choice([6, 10, 25, 80])))

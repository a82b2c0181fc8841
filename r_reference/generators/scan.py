"""Random scans: families, places of the scanned variable, missing values and awkward columns."""

from dataclasses import replace

import numpy as np
import pandas as pd

from r_reference.dglm_in_r import SURVIVE_NULL_DEVIANCE
from r_reference.scan_code import NOT_IN_R, python_call, r_loop
from r_reference.suite import Case

CASES = 300

_FAMILIES = ("gaussian", "gaussian", "Gamma", 'Gamma("log")', "poisson", 'gaussian("log")')
_COVARIATES = ("1", "x", "x + g", "year + g", "x * g", "log(year) + x + I(x^2)")
_TERMS = ("v", "v", "v", "factor(v)", "v + v:x", "I(v > 0)", "v + I(v^2)", "log(v + 1)")
_ARGUMENTS = {"weights": "w", "subset": "year > 1960"}
# With these statuses the scan gives nan, or the exact fit, where R's loop gives numbers or fails.
_DEPARTURES = "not converged|R breaks down"


def _response(rng, family, mean):
    if family == "poisson":
        return rng.poisson(4 * mean).astype(float)
    if family.startswith("Gamma"):
        shape = rng.uniform(3, 40)
        return rng.gamma(shape, mean / shape)
    return rng.normal(mean, 0.3)


def _marker(rng, rows):
    if rng.random() < 0.05:
        return np.full(rows, rng.choice([1.0, np.nan]))
    return rng.binomial(2, rng.uniform(0.3, 0.5), rows).astype(float)


def generate(rng):
    rows, family = int(rng.integers(80, 300)), str(rng.choice(_FAMILIES))
    d = pd.DataFrame(
        {
            "x": rng.normal(size=rows),
            "g": rng.choice(["a", "b", "c"], rows),
            "year": rng.integers(1950, 2020, rows),
            "w": rng.uniform(0.5, 2, rows),
        },
        index=range(1, rows + 1),
    )
    mean = 3 * np.exp(0.1 * d["x"].to_numpy())
    d["y"] = _response(rng, family, mean)
    covariates, dispersion = rng.choice(_COVARIATES), f"~ {rng.choice(_COVARIATES[:3])}"
    scans_response, nulls = rng.random() < 0.2, None
    for j in range(4):
        column = _response(rng, family, mean) if scans_response else _marker(rng, rows)
        d[f"m{j}"] = np.where(rng.random(rows) < rng.choice([0, 0.02, 0.2]), np.nan, column)
    if scans_response:
        formulas = [f"v ~ {covariates}", dispersion]
    else:
        formulas = [f"y ~ {covariates}", dispersion]
        nulls = tuple(formulas) if rng.random() < 0.4 else None
        for part in ([0], [1], [0, 1], [0, 1])[rng.integers(4)]:
            formulas[part] += f" + {rng.choice(_TERMS)}"
    given = f'family={family}, method="{rng.choice(["ml", "reml"])}"'
    texts = {name: text for name, text in _ARGUMENTS.items() if rng.random() < 0.25}
    r_given = given + "".join(f", {name}={text}" for name, text in texts.items())
    python_given = given + "".join(f", {name}={text!r}" for name, text in texts.items())
    loop = r_loop("d[1:5]", "d[6:9]", *formulas, r_given, nulls, texts.get("subset", "TRUE"))
    case = Case(
        "scan",
        SURVIVE_NULL_DEVIANCE + loop,
        python_call("d", "d.iloc[:, 5:]", *formulas, python_given, nulls),
        variables={"d": d},
        ignore=NOT_IN_R,
        may_warn=("see status",),
    )
    scan = case.run_python().value
    if scan is not None and scan.status.str.contains(_DEPARTURES).any():
        return replace(case, explained={"*": "a column on which R's iteration fails"})
    return case

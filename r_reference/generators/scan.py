"""Random scans: families, places of the scanned variable, missing values and awkward columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pystatmod import model_matrix
from pystatmod.crosscheck.report import Report
from r_reference.calls import Code, call, named, quoted
from r_reference.dglm_in_r import FAILED, QUIETLY, DoubleGlmCase
from r_reference.independent.likelihoods import likelihood_of, link_of
from r_reference.independent.models import DoubleGlm, Glm, estimated, full_rank
from r_reference.judging.verdicts import Finding, Verdict
from r_reference.scan_code import NOT_IN_R, null_models, python_call, r_loop

CASES = 300

_FAMILIES = ("gaussian", "gaussian", "Gamma", 'Gamma("log")', "poisson", 'gaussian("log")')
_COVARIATES = ("1", "x", "x + g", "year + g", "x * g", "log(year) + x + I(x^2)")
_TERMS = ("v", "v", "v", "factor(v)", "v + v:x", "I(v > 0)", "v + I(v^2)", "log(v + 1)")
_ARGUMENTS = {"weights": "w", "subset": "year > 1960"}
_COLUMNS = ("m0", "m1", "m2", "m3")
_LONE_CARRIER = "a dispersion estimated from rounding error"


@dataclass(frozen=True, kw_only=True)
class ScanCase(DoubleGlmCase):
    """Where R's own fit of a column is at fault, each column is judged by itself."""

    formulas: tuple[str, str]
    nulls: tuple[str, str] | None
    arguments: dict[str, str]

    def faults(self, outcome, answer):
        lone = {f"{name} full": _LONE_CARRIER for name in _COLUMNS if self._has_lone_carrier(name)}
        return super().faults(outcome, answer) | lone

    def _has_lone_carrier(self, name):
        """The mean fits its row exactly, so REML has no information on that row's dispersion."""
        column = self.variables["d"].query(self.arguments.get("subset", "year > 0"))[name].dropna()
        is_in_both = all("v" in formula.partition("~")[2] for formula in self.formulas)
        return self.arguments["method"] == "reml" and is_in_both and (column != 0).sum() == 1

    def check(self, outcome, answer, faults):
        if outcome.error is not None:
            return Finding(Verdict.UNEXPLAINED)
        findings = [self._check_column(outcome.value, name, faults) for name in _COLUMNS]
        for verdict in (Verdict.UNEXPLAINED, Verdict.WARNED, Verdict.VERIFIED):
            for name, finding in zip(_COLUMNS, findings, strict=True):
                if finding.verdict is verdict:
                    return Finding(verdict, f"{name}: {finding.evidence}")
        return Finding(Verdict.UNEXPLAINED)

    def _check_column(self, scan, name, faults):
        own = faults.get(f"{name} full")
        if own == _LONE_CARRIER:
            estimates = scan["dispersion_coefficients"].loc[name].filter(like="v")
            is_withheld = estimates.isna().all() and scan["status"][name] != "ok"
            return Finding(Verdict.WARNED if is_withheld else Verdict.UNEXPLAINED, own)
        in_any_model = any(model.startswith(name) for model in faults)
        if not own:
            failures = self._against_r(scan, name, None if in_any_model else self.nulls)
            if failures or not in_any_model:
                verdict = Verdict.UNEXPLAINED if failures else Verdict.AGREE
                return Finding(verdict, str(Report(failures)))
        numbers = scan["m2loglik"][name] if own else scan["lrt_chisq"].loc[name].to_numpy()
        if np.isnan(numbers).all() and scan["status"][name] != "ok":
            # Where we iterate and find no maximum, our count differs from that of R's failure.
            is_refused = own == FAILED and "not converged" not in scan["status"][name]
            return Finding(Verdict.REFUSED if is_refused else Verdict.WARNED)
        try:
            flaw = self._flaw(scan, name, is_exact=bool(own))
        except ValueError as error:
            flaw = str(error)
        return Finding(Verdict.UNEXPLAINED if flaw else Verdict.VERIFIED, flaw)

    def _against_r(self, scan, name, nulls):
        loop = _loop(f'd["{name}"]', self.formulas, nulls, self.arguments)
        answer = self.ask_r_for(self.prelude + loop)
        ours = {}
        for key, node in (answer.value or {"components": {}})["components"].items():
            ours[key] = scan[key].loc[[name]]
            if "components" in node:
                absent = [c for c in ours[key] if c not in node["components"]]
                ours[key] = ours[key].drop(columns=[c for c in absent if ours[key][c].isna().all()])
        return self.comparer.compare(ours, answer).failures

    def _flaw(self, scan, name, is_exact):
        """What the likelihood has against the column's estimates, if exact, and its tests."""
        table = self.variables["d"].assign(v=self.variables["d"][name])
        table = table.dropna(subset="v")
        rows = table.query(self.arguments.get("subset", "year > 0")).index
        response = table[self.formulas[0].split()[0]][rows].to_numpy()
        weights = table.w[rows].to_numpy() ** ("weights" in self.arguments)
        family, zeros = likelihood_of(self.arguments["family"]), np.zeros(len(rows))
        reml = self.arguments["method"] == "reml"

        def designs(pair):
            return [model_matrix(formula, table).loc[rows] for formula in pair]

        def model_on(x, z):
            return DoubleGlm(
                Glm(family, response, weights, x, zeros), link_of("log"), z, zeros, reml
            )

        coefficients = (scan[key].loc[name] for key in ("coefficients", "dispersion_coefficients"))
        (x, beta), (z, gamma) = map(estimated, designs(self.formulas), coefficients)
        model = model_on(x, z)
        if is_exact and (flaw := model.flaw(beta, gamma, scan["m2loglik"][name])):
            return flaw
        full = model.lowest(model, beta, gamma)
        for test, pair in null_models(*self.formulas, self.nulls).items():
            null = model_on(*(full_rank(one.to_numpy()) for one in designs(pair)))
            ours, right = scan["lrt_chisq"].loc[name, test], null.lowest(model, beta, gamma) - full
            is_testable = null.mean.x.shape[1] + null.z.shape[1] < len(beta) + len(gamma)
            if is_testable and not np.isclose(ours, right, atol=1e-4):
                return f"the test of {test} is {ours}, where the likelihood gives {right}"
        return ""


def _loop(columns, formulas, nulls, arguments):
    subset = arguments.get("subset", "TRUE")
    loop = r_loop("d[1:5]", columns, *formulas, named(**arguments).r, nulls, subset)
    return f"{QUIETLY}quietly({{{loop}}})"


def _fits(formulas, nulls, arguments):
    """R's call for each model of each column."""
    pairs = {"full": formulas, **null_models(*formulas, nulls)}
    return {
        f"{name} {model}": call(
            "dglm",
            *map(quoted, pair),
            data=Code(f"na.omit(cbind(d[1:5], v = d${name}))", ""),
            **arguments,
        ).r
        for name in _COLUMNS
        for model, pair in pairs.items()
    }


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
    if rng.random() < 0.1:
        return (rng.permutation(rows) < rng.choice([1, 4, 8])).astype(float)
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
    for name in _COLUMNS:
        column = _response(rng, family, mean) if scans_response else _marker(rng, rows)
        d[name] = np.where(rng.random(rows) < rng.choice([0, 0.02, 0.2]), np.nan, column)
    if scans_response:
        formulas = [f"v ~ {covariates}", dispersion]
    else:
        formulas = [f"y ~ {covariates}", dispersion]
        nulls = tuple(formulas) if rng.random() < 0.4 else None
        for part in ([0], [1], [0, 1], [0, 1])[rng.integers(4)]:
            formulas[part] += f" + {rng.choice(_TERMS)}"
    arguments = {"family": family, "method": str(rng.choice(["ml", "reml"]))}
    arguments |= {name: text for name, text in _ARGUMENTS.items() if rng.random() < 0.25}
    return ScanCase(
        "scan",
        _loop("d[6:9]", formulas, nulls, arguments),
        python_call("d", "d.iloc[:, 5:]", *formulas, named(**arguments).py, nulls),
        variables={"d": d},
        shuffle="d",
        shuffles=10,
        ignore=NOT_IN_R,
        may_warn=("see status", "heavy tails"),
        fits=_fits(formulas, nulls, arguments),
        formulas=tuple(formulas),
        nulls=nulls,
        arguments=arguments,
    )

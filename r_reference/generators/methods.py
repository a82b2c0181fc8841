"""Random uses of the methods of a glm, a negative binomial fit and a double glm."""

from dataclasses import dataclass, replace

import numpy as np

from pystatmod.crosscheck.report import Report, Row
from pystatmod.crosscheck.snapshots import numbers, restore
from r_reference.calls import Code, after, call, component, quoted
from r_reference.dglm_in_r import QUIETLY
from r_reference.independent.likelihoods import likelihood_of
from r_reference.independent.models import estimated
from r_reference.independent.profile_limits import is_limit
from r_reference.judging.verdicts import Finding, Verdict
from r_reference.problems import TERMS, Problem, pick, random_problem
from r_reference.suite import Case

CASES = 3500

FIT = Code("fit", "fit")
TESTS = [None, "Chisq", "LRT", "F", "Rao"]
R_IS_WRONG = "these are R's numbers"
# The errors of R's on which pystatmod carries on, as the page of differences says.
REPAIRED = {
    "no valid set of coefficients": "a safer iteration makes the refit",
    "cannot correct step size": "a safer iteration makes the refit",
    "cannot find valid starting values": "a safer iteration makes the refit",
    "NA/NaN/Inf in 'x'": "a safer iteration makes the refit",
    "missing value where TRUE/FALSE needed": "dglm breaks down, or a fit is saturated",
    "NA/NaN/Inf in 'y'": "dglm breaks down",
    "scope is not a subset of term labels": "R takes a:b and b:a for different terms",
    "singular matrix 'a' in solve": "standard errors need no second test of rank",
}


_R_FIT = """fit <- %s; x <- model.matrix(fit)
list(x = x, beta = coef(fit), theta = fit$theta, dispersion = summary(fit)$dispersion,
     offset = setNames(numeric(nrow(x)) + if (is.null(fit$offset)) 0 else fit$offset, rownames(x)))
"""


def _has_rounding_as_a_test(answer):
    """Whether R's table compares two negative binomial fits of the same model."""
    columns = (answer.value or {}).get("components", {})
    if "LR stat." not in columns:
        return False
    return ((numbers(columns["   df"]) == 0) & (abs(numbers(columns["LR stat."])) < 1e-9)).any()


class MethodCase(Case):
    def judge(self, outcome, answer):
        for phrase, reason in REPAIRED.items():
            if outcome.error is None and phrase in (answer.error or ""):
                return Report([Row("(error)", None, f"R failed: {answer.error}", reason)])
        warned, method = " ".join(answer.warnings), self.py.rpartition("\n")[2]
        explained = {}
        if method.startswith("predict") and "longer object length" in warned:
            reason = "R misaligns the offsets of new data when it drops rows"
            explained = dict.fromkeys(["(value)", "*fit", "(printed)", "(warnings)"], reason)
        if method.startswith("anova") and _has_rounding_as_a_test(answer):
            reason = "R's p-value on 0 df is 0 or 1 by the sign of a rounding error"
            explained = dict.fromkeys(["Pr(Chi)", "(printed)"], reason)
        # This comes from the logarithms of a step that R then halves, while it makes the fit.
        warnings = [text for text in answer.warnings if text != "NaNs produced"]
        if method.startswith("simulate") and "na.exclude" in self.py and "weights" not in self.py:
            # R recycles its weights over the padded rows, which is harmless since all are 1.
            warnings = [text for text in warnings if "longer object length" not in text]
        allowing = replace(
            self,
            explained=explained,
            may_warn=(*self.may_warn, "NaNs produced", "[glm-divergence]"),
        )
        return Case.judge(allowing, outcome, replace(answer, warnings=warnings))


@dataclass(frozen=True, kw_only=True)
class ConfintCase(MethodCase):
    """A limit may differ if R's is refuted or rests on unfinished refits. Then ours must pass."""

    problem: Problem
    fit: Code
    level: float

    def faults(self, outcome, answer):
        if answer.error is not None or outcome.error is not None:
            return {}
        theirs = numbers(answer.value)
        differing = self._differing(outcome, theirs)
        if any("did not converge" in text for text in answer.warnings):
            return {f"limit {i}": "R's refits do not converge" for i in differing}
        refuted = self._refuted(theirs, differing)
        return {f"limit {i}": "the profile likelihood refutes it" for i in refuted}

    def check(self, outcome, answer, faults):
        if outcome.error is not None:
            return Finding(Verdict.UNEXPLAINED)
        ours = np.ravel(outcome.value, order="F")
        if answer.error is not None:
            doubted = range(len(ours))
        elif len(doubted := self._differing(outcome, numbers(answer.value))) > len(faults):
            return Finding(Verdict.UNEXPLAINED, "a sound limit of R's differs from ours")
        if not (refuted := self._refuted(ours, doubted)):
            return Finding(Verdict.VERIFIED)
        if np.isnan(ours[refuted]).all() and outcome.warnings:
            return Finding(Verdict.WARNED)
        return Finding(Verdict.UNEXPLAINED, f"the likelihood refutes limits {refuted} of {ours}")

    def _differing(self, outcome, theirs):
        ours = np.ravel(outcome.value, order="F")
        if ours.shape != theirs.shape:
            return []
        return np.flatnonzero(~np.isclose(ours, theirs, rtol=1e-7, atol=0, equal_nan=True))

    def _refuted(self, limits, positions):
        """Those of these positions, down the table's two columns, that hold no profile limit."""
        fit = restore(self.ask_r_for(_R_FIT % self.fit.r).value) if len(positions) else None
        if fit is None:
            return list(positions)
        rows = self.problem.rows_with_weight(fit["x"].index)
        x, beta = estimated(fit["x"].loc[rows], fit["beta"])
        family = likelihood_of(f"negative.binomial({fit['theta'][0]})") if fit["theta"] else None
        model = self.problem.model(rows, x)
        model = replace(
            model,
            family=family or model.family,
            weights=model.weights / fit["dispersion"],
            offset=fit["offset"].loc[rows].to_numpy(),
        )
        has_estimate = fit["beta"].notna().to_numpy()
        tails = ((1 - self.level) / 2, (1 + self.level) / 2)

        def is_right(position):
            side, row = divmod(position, len(has_estimate))
            if not has_estimate[row]:
                return np.isnan(limits[position])
            return is_limit(model, beta, has_estimate[:row].sum(), tails[side], limits[position])

        return [int(position) for position in positions if not is_right(position)]


def _sometimes(rng, value, share=0.25):
    return value if rng.random() < share else None


def _more_terms(rng):
    return " + ".join(rng.choice(TERMS, rng.integers(1, 4), replace=False))


def _predict(rng, problem):
    has_terms = set(problem.terms) - {"0", "offset(log(e))"}
    kind = pick(rng, ["link", "response", *["terms"] * bool(has_terms)])
    newdata, se_fit = _sometimes(rng, "new", 0.6), _sometimes(rng, True, 0.6)
    code = call(
        "predict",
        FIT,
        newdata=newdata,
        type=kind,
        se_fit=se_fit if has_terms or "0" not in problem.terms else None,
        dispersion=_sometimes(rng, 1.5),
        na_action=newdata and _sometimes(rng, "na.omit"),
    )
    if kind == "terms":
        # Under na.exclude R loses the constant, which is printed.
        return code, {"ignore": () if newdata else ("(printed)",)}
    # With one coefficient R loses the labels of the standard errors.
    relabelled = "if (is.list(p)) names(p$se.fit) <- names(p$fit)"
    return Code(f"p <- {code.r}; {relabelled}; p", code.py), {}


def _extract(rng, problem):
    codes = [
        *(call(name, FIT) for name in ("vcov", "nobs", "deviance", "df_residual", "formula")),
        call("vcov", FIT, complete=False),
        call("weights", FIT, type=pick(rng, ["prior", "working"])),
        call("extractAIC", FIT, k=pick(rng, [2, 3.5])),
        call("model_matrix", FIT),
        call("residuals", FIT, type="partial"),
        call("confint_default", FIT, level=pick(rng, [0.95, 0.9, 0.999, 0.6827])),
    ]
    return pick(rng, codes), {}


def _anova(rng, problem):
    others = []
    if rng.random() < 0.4:
        changes = [f". ~ . + {_more_terms(rng)}", ". ~ 1"][: rng.integers(1, 3)]
        others = [call("update", FIT, quoted(change)) for change in changes]
    test, dispersion = pick(rng, [*TESTS, "Cp"]), _sometimes(rng, 2)
    if problem.family.r.startswith("negative"):
        return call("anova", FIT, *others, test=test), {}
    return call("anova", FIT, *others, dispersion=dispersion, test=test), {}


def _single_terms(rng, problem):
    # R adds the number of rows to deviance / scale, which swamps a ratio that is far below 1.
    scale = (
        float(f"{problem.table.y.var():.2g}") if problem.family.r.startswith("gaussian") else 1.5
    )
    options = {"scale": _sometimes(rng, scale), "test": pick(rng, TESTS), "k": _sometimes(rng, 4)}
    if rng.random() < 0.5:
        code = call("drop1", FIT, scope=_sometimes(rng, quoted("~ .")), **options)
    else:
        scope = pick(rng, [f"~ . + {_more_terms(rng)}", "~ (. + b + t)^2"])
        code = call("add1", FIT, quoted(scope), **options)
    return code, {"may_warn": (R_IS_WRONG,)}


def _step(rng, problem):
    scope = _sometimes(rng, quoted(f"~ . + {_more_terms(rng)}"), 0.6)
    direction = _sometimes(rng, pick(rng, ["both", "forward", "backward"]))
    code = call("step", FIT, scope=scope, direction=direction, k=_sometimes(rng, 4))
    return component(code, "anova"), {"may_warn": (R_IS_WRONG,)}


def _update(rng, problem):
    changes = pick(rng, [{}, {"weights": "e"}, {"subset": "t > 1.5"}, {"data": "new"}])
    change = pick(rng, [f". ~ . + {_more_terms(rng)}", "~ . - x1", ". ~ 1", ". ~ . * b"])
    code = call("update", FIT, quoted(change), **changes)
    return Code(
        f"new <- {code.r}; list(call = new$call, coef = coef(new))",
        f"new = {code.py}; RList(call=new.call, coef=coef(new))",
    ), {"ignore": ("(printed)",)}


def _confint(rng, problem):
    level = _sometimes(rng, pick(rng, [0.9, 0.99]))
    return call("confint", FIT, level=level), {
        "level": level or 0.95,
        "shuffles": 5,
        "may_warn": ("R's profile fails",),
    }


def _influence(rng, problem):
    names = "hatvalues rstandard rstudent cooks_distance dfbeta dfbetas dffits influence_measures"
    name = pick(rng, names.split())
    kind = _sometimes(rng, "pearson", 0.5) if name == "rstandard" else None
    code = call(name, FIT, type=kind)
    if name == "dffits":
        # R loses the labels of excluded rows.
        code = Code(f"setNames({code.r}, names(hatvalues(fit)))", code.py)
    if name == "influence_measures":
        # R's NA, for a measure that is undefined, is False here.
        code = Code(f"m <- {code.r}; m$is.inf[is.na(m$is.inf)] <- FALSE; m", code.py)
    return code, {"may_warn": (R_IS_WRONG,)}


def _simulate(rng, problem):
    code = call("simulate", FIT, nsim=int(rng.integers(1, 3)), seed=int(rng.integers(1000)))
    if problem.response.startswith("cbind"):
        code = Code(f"unname({code.r}$sim_1)", f'{code.py}["sim_1"].to_numpy()')
    # A shuffle would give the rows other draws.
    return code, {"shuffle": ""}


METHODS = [
    _predict, _predict, _extract, _anova, _anova, _single_terms, _single_terms, _step, _update,
    _confint, _influence, _influence, _simulate,
]  # fmt: skip
SIMULATED = ("gaussian", "Gamma", "poisson", "binomial", "negative")


def _glm(rng, method):
    problem = random_problem(rng, (20, 60))
    if method is _simulate:
        while not problem.family.r.startswith(SIMULATED):
            problem = random_problem(rng, (20, 60))
        # A cell mean can be exactly 1/2 or 10, where rounding picks the sampler's branch.
        problem = replace(problem, terms=["x1", *problem.terms])
    options = dict(problem.arguments, formula=problem.formula, data="d")
    # R misaligns padded rows with their weights in these.
    if method is _simulate:
        uses_weights = problem.family.r.startswith("Gamma") or problem.response.startswith("cbind")
        may_pad = "weights" not in options and not uses_weights
    else:
        may_pad = method is not _influence or (problem.table.w > 0).all()
    if may_pad and rng.random() < 0.3:
        options["na_action"] = "na.exclude"
    if problem.family.r.startswith("negative") and rng.random() < 0.8:
        means = (problem.table.y.fillna(1) + 1) * rng.gamma(3, 1 / 3, len(problem.table))
        counts = rng.poisson(means) + 0 * problem.table.y
        return replace(problem, table=problem.table.assign(y=counts)), call("glm_nb", **options)
    offset = _sometimes(rng, "e / 10", 0.1)
    return problem, call("glm", family=problem.family, offset=offset, **options)


def _submodel(rng):
    """Either half of a double glm that R fits soundly."""
    problem = random_problem(rng, (40, 80))
    while problem.family.r not in ("gaussian", "Gamma", "poisson"):
        problem = random_problem(rng, (40, 80))
    table = problem.table.dropna().assign(w=lambda t: t.w.clip(1), x2=lambda t: np.sin(t.t))
    table["g"] = table.g.cat.remove_unused_categories()
    problem = replace(problem, table=table, terms=[pick(rng, ["x1", "x1 + g", "x1 + twin + b"])])
    code = call(
        "dglm",
        formula=problem.formula,
        dformula=pick(rng, ["~ x2", "~ b + t"]),
        family=problem.family,
        data="d",
        weights=problem.arguments.get("weights"),
    )
    code = Code(f"local({{{QUIETLY}}})({code.r})", code.py)
    if rng.random() < 0.5:
        code = component(code, "dispersion.fit")
    return problem, code


def generate(rng):
    if rng.random() < 0.1:
        # R's other methods fail on a double glm.
        method = pick(rng, [_predict, _influence])
        problem, fit = _submodel(rng)
    else:
        method = pick(rng, METHODS)
        problem, fit = _glm(rng, method)
    code, allowances = method(rng, problem)
    new = problem.table.iloc[np.sort(rng.permutation(len(problem.table))[2:])]
    if fit.py.startswith("dglm") and problem.family.r == "poisson":
        allowances["may_warn"] = (*allowances.get("may_warn", ()), "[dglm-saddlepoint]")
    kind = MethodCase
    if method is _confint:
        kind, allowances = ConfintCase, allowances | {"problem": problem, "fit": fit}
    return kind(
        "methods",
        *after(code, fit=fit),
        variables={"d": problem.table, "new": new.assign(x1=new.x1 + 0.1)},
        **{"shuffle": "d"} | allowances,
    )

"""Random double glms, with their summaries and anovas."""

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pystatmod import model_matrix
from r_reference.calls import Code, after, call
from r_reference.dglm_in_r import (
    NO_OPTIMUM,
    NOT_IN_BOTH,
    QUIETLY,
    RAN_OUT,
    SURVIVE_NULL_DEVIANCE,
    DoubleGlmCase,
)
from r_reference.generators.glm import ROW_ORDER_DEPENDENT
from r_reference.independent.likelihoods import link_of
from r_reference.independent.models import DoubleGlm, estimated
from r_reference.judging.leaves import node_at
from r_reference.judging.noise import shuffled_answers
from r_reference.judging.verdicts import Finding, Verdict
from r_reference.problems import OFFSET, Problem, pick, random_problem

CASES = 2500
_CHAOS_SHUFFLES = 6

DISPERSION_TERMS = ["1", "x2", "x2", "x1", "b", "h", "x1 + x2", "b * x2", "log(t)", "x1 + twin"]
FIT = Code("fit", "fit")


def _in_both_submodels(names):
    return (*names, *(f"dispersion.*${name}" for name in names))


IGNORED = (*NOT_IN_BOTH, *_in_both_submodels(ROW_ORDER_DEPENDENT))
# We keep the rows of zero weight in these, and R has been told to drop them.
_BY_ROW = _in_both_submodels(
    ("residuals", "fitted.values", "weights", "linear.predictors", "prior.weights", "y", "model",
     "x", "z", "deviance.resid")
)  # fmt: skip
_DROP_ROWS = """options(na.action = function(frame)
  na.omit(frame[!rownames(frame) %%in%% c(%s), , drop = FALSE]))
"""
# R's anova cannot write the null formula of a submodel that is an offset alone.
_ANOVA_FROM_FITS = """anova <- function(fit) {
  value <- sapply(list(%s), function(one) one$m2loglik)
  df <- c(fit$rank - attr(fit$terms, "intercept"), fit$dispersion.fit$rank - 1)
  tested <- function(x) list(Chisq = x, P = ifelse(df > 0, 1 - pchisq(x, df), NA))
  data.frame(DF = df, Seq = tested(value[4:3] - value[c(3, 1)]),
             Adj = tested(value[2:3] - value[1]), row.names = c("Mean model", "Dispersion model"))
}
"""
_ZERO_DEVIANCE = dict.fromkeys(
    ("dispersion.*$*deviance*", "dispersion.fit$residuals", "(printed)"),
    "a unit deviance of exactly zero leaves R no deviance of the dispersion model",
)
_EXACT_ROW = dict.fromkeys(
    (*_ZERO_DEVIANCE, "deviance.resid"),
    "a row of leverage 1 has a unit deviance of rounding error, whose log is in these",
)
_ROUNDED_WEIGHT = {"(warnings)": "R warns when the zero weight of such a row rounds below zero"}
_NEGATIVE_DEVIANCE = {"(warnings)": "R takes the log of such a deviance that rounds below zero"}


def _numbers(answer, *keys):
    node = node_at(answer.value, keys)
    return np.array(node["values"] if node else [], dtype=float)


@dataclass(frozen=True, kw_only=True)
class DglmCase(DoubleGlmCase):
    problem: Problem
    dformula: str
    dlink: str
    reml: bool

    def judge(self, outcome, answer):
        if self.is_patched and not self.explained and (explained := self._rounding_in(answer)):
            return replace(self, explained=explained).judge(outcome, answer)
        return super().judge(outcome, answer)

    def _rounding_in(self, answer):
        """What R has no number for even when patched, because a unit deviance is zero."""
        explained = {}
        squares = np.square(_numbers(answer, "deviance.resid"))
        if (np.append(squares, _numbers(answer, "dispersion.fit", "y")) < 1e-14).any():
            explained |= _EXACT_ROW
        for part in ("dispersion.fit", "dispersion.summary"):
            if np.isnan(_numbers(answer, part, "null.deviance")).any():
                explained |= _ZERO_DEVIANCE
        # Under these conditions a weight is the square of one minus the leverage.
        is_square = self.dlink == "log" and not re.match(
            "Gamma|tweedie.var.power = 2,", self.problem.family.r
        )
        if is_square and any("weights are negative" in str(text) for text in answer.warnings):
            explained |= _ROUNDED_WEIGHT
        if not answer.error and "NaNs produced" in answer.warnings:
            explained |= _NEGATIVE_DEVIANCE
        return explained

    def reordered(self, table):
        # A unit deviance of rounding error is 0 in other orders, and then R's null deviance fails.
        case = super().reordered(table)
        return case if self.is_patched else case.preceded_by(SURVIVE_NULL_DEVIANCE)

    def faults(self, outcome, answer):
        # Where R only runs out of iterations, we give its numbers, if it has any to speak of.
        found = super().faults(outcome, answer)
        if RAN_OUT in found.values() and self._is_chaotic(answer):
            return found
        return {name: fault for name, fault in found.items() if fault != RAN_OUT}

    def _is_chaotic(self, answer):
        """Whether rounding alone moves R's likelihood by enough to change a test."""

        def likelihoods(one):
            return np.append(_numbers(one, "m2loglik"), _numbers(one, "Adj.Chisq"))

        first = likelihoods(answer)
        others = map(likelihoods, itertools.islice(shuffled_answers(self), _CHAOS_SHUFFLES))
        return any(one.shape == first.shape and (abs(one - first) > 1).any() for one in others)

    def detours(self):
        table, case = self.variables["d"], self
        words = re.findall(r"\w+", f"{self.problem.formula} {self.dformula}")
        unweighted = (table.w == 0) & ("weights" in self.problem.arguments)
        unusable = table[table.columns.intersection(words)].isna().any(axis=1) | unweighted
        if unusable.any():
            code = _DROP_ROWS % ", ".join(map(str, table.index[unusable]))
            case = self.preceded_by(code)
            if unweighted.any():
                allowed = (*self.may_warn, "zero weight not used")
                case = replace(case, ignore=self.ignore + _BY_ROW, may_warn=allowed)
            yield Verdict.REPHRASED, case
        terms = (self.problem.terms, self.dformula[1:].split(" + "))
        if any({*some} - {"0", "1"} == {OFFSET} for some in terms) and len(self.fits) > 1:
            code = _ANOVA_FROM_FITS % ", ".join(self.fits.values())
            case = case.preceded_by(code, ignore=(*case.ignore, "(printed)"))
            yield Verdict.REPHRASED, case
        yield from DoubleGlmCase.detours(case)

    def check(self, outcome, answer, faults):
        said = " ".join([str(outcome.error), *(str(one.message) for one in outcome.warnings)])
        try:
            flaw = f"we fail: {outcome.error}" if outcome.error else self._flaw(outcome, faults)
        except ValueError as error:
            flaw = str(error)
        if not flaw:
            return Finding(Verdict.VERIFIED)
        admitted = any(phrase in said for phrase in NO_OPTIMUM)
        return Finding(Verdict.WARNED if admitted else Verdict.UNEXPLAINED, flaw)

    def _flaw(self, outcome, faults):
        fit, shown = outcome.variables["fit"], outcome.value
        parts = (fit, fit["dispersion.fit"])
        rows = self.problem.rows_with_weight(fit["y"].index)
        (x, beta), (z, gamma) = (
            estimated(model_matrix(part).loc[rows], part["coefficients"]) for part in parts
        )
        offset = self.problem.log_exposure(rows) * (OFFSET in self.dformula)
        model = DoubleGlm(self.problem.model(rows, x), link_of(self.dlink), z, offset, self.reml)
        # If only a reduced model is at fault, the fit is R's and the tests alone are exact.
        is_exact = "full" in faults or "Adj.Chisq" not in shown
        if is_exact and (flaw := model.flaw(beta, gamma, fit["m2loglik"])):
            return flaw
        if "Adj.Chisq" in shown:
            pairs = self._tests(model, beta, gamma, shown)
        elif "dispersion.summary" in shown:
            errors = model.given(gamma).standard_errors(beta) * np.sqrt(shown["dispersion"])
            tables = (shown["coefficients"], shown["dispersion.summary"]["coefficients"])
            pairs = {
                "estimates": (np.concatenate([t.iloc[:, 0] for t in tables]), np.r_[beta, gamma]),
                "standard errors": (tables[0].iloc[:, 1], errors),
                "m2loglik": (shown["m2loglik"], fit["m2loglik"]),
            }
        else:
            fitted = (shown["fitted.values"], shown["dispersion.fit"]["fitted.values"])
            pairs = {
                "means": (fitted[0].loc[rows], model.mean.means(beta)),
                "dispersions": (fitted[1].loc[rows], model.dispersions(gamma)),
            }
        slack = 1e-4 * ("Adj.Chisq" in shown)
        for name, (ours, right) in pairs.items():
            if not np.allclose(ours, right, rtol=1e-5, atol=slack, equal_nan=True):
                return f"{name}: {np.asarray(ours)}, where the likelihood gives {right}"
        return ""

    def _tests(self, model, beta, gamma, table):
        """The anova's columns, beside those from the reduced models' own optima."""
        ones = np.ones((len(model.z), 1))
        null_mean = replace(model.mean, x=ones[:, : "0" not in self.problem.terms])
        reduced = (
            replace(model, mean=null_mean, z=ones),
            replace(model, z=ones),
            replace(model, mean=null_mean),
        )
        neither, mean, dispersion = (one.lowest(model, beta, gamma) for one in reduced)
        full = model.lowest(model, beta, gamma)
        df = np.array([len(beta) - null_mean.x.shape[1], len(gamma) - 1])
        pairs = {"DF": (table["DF"], df)}
        for name, of_mean in (("Seq", neither - mean), ("Adj", dispersion - full)):
            ours = table[f"{name}.Chisq"]
            pairs[f"{name}.Chisq"] = (ours, np.array([of_mean, mean - full]))
            tails = np.where(df > 0, special.chdtrc(df, np.maximum(ours, 0)), np.nan)
            pairs[f"{name}.P"] = (table[f"{name}.P"], tails)
        return pairs


def generate(rng):
    problem = random_problem(rng, rows=(25, 120))
    options = dict(problem.arguments)
    dformula = f"~{pick(rng, DISPERSION_TERMS)}"
    if rng.random() < 0.1:
        dformula += f" + {OFFSET}"
    if rng.random() < 0.3:
        options["method"] = pick(rng, ["reml", "REML", "r"])
    if rng.random() < 0.15:
        options["dlink"] = pick(rng, ["identity", "inverse", "sqrt"])
    if rng.random() < 0.15:
        options |= pick(
            rng,
            [{"maxit": 3}, {"epsilon": 1e-10}, {"xkeep": True, "zkeep": True}, {"trace": True}],
        )
    # R warns that a contrast is absent from the other submodel.
    options.pop("contrasts", None)

    def fit_of(mean, dispersion):
        model = {"formula": mean, "dformula": dispersion, "family": problem.family}
        return call("dglm", **model, data="d", **options)

    fit = fit_of(problem.formula, dformula)
    view = pick(rng, [FIT, FIT, call("summary", FIT), call("anova", FIT)])
    fits = {"full": fit.r}
    if view.r.startswith("anova"):
        kept = [term for term in problem.terms if term in ("0", OFFSET)]
        mean, dispersion = replace(problem, terms=kept).formula, "~1"
        dispersion += f" + {OFFSET}" * (OFFSET in dformula)
        fits["null mean"] = fit_of(mean, dformula).r
        fits["null dispersion"] = fit_of(problem.formula, dispersion).r
        fits["both null"] = fit_of(mean, dispersion).r
    table = problem.table
    if rng.random() < 0.8:
        table = table.dropna().query("w > 0")
    code = after(Code(f"quietly({view.r})", view.py), fit=Code(f"quietly({fit.r})", fit.py))
    return DglmCase(
        "dglm",
        QUIETLY + code.r,
        code.py,
        variables={"d": table},
        shuffle="d",
        nudge=True,
        ignore=IGNORED,
        may_warn=("compat=False", "did not converge", "[dglm-saddlepoint]"),
        fits=fits,
        problem=problem,
        dformula=dformula,
        dlink=options.get("dlink", "log"),
        reml="method" in options,
    )

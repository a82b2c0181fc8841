"""Random lm fits with each of their methods, and MASS's helpers on lm and glm."""

from dataclasses import replace

from r_reference.calls import Code, after, call, component, quoted
from r_reference.generators.glm import ROW_ORDER_DEPENDENT
from r_reference.generators.methods import MethodCase
from r_reference.problems import TERMS, pick, random_problem

CASES = 2500

FIT = Code("fit", "fit")


def _maybe(rng, *values):
    return pick(rng, [None, *values])


def _wider(rng):
    return quoted(f"~ . + {' + '.join(rng.choice(TERMS, rng.integers(1, 4), replace=False))}")


def _terms_test(rng, functions, tests):
    function = pick(rng, functions)
    options = {"test": pick(rng, tests), "k": _maybe(rng, 4)}
    if function.startswith("step"):
        return component(call(function, FIT, scope=_maybe(rng, _wider(rng)), **options), "anova")
    if function.endswith("term"):
        options["sorted"] = _maybe(rng, True)
    return call(function, FIT, *[_wider(rng)] * function.startswith("add"), **options)


def _lm_method(rng, problem):
    smaller = call("update", FIT, quoted("~ 1"))
    measures = [
        "hatvalues",
        "rstandard",
        "rstudent",
        "cooks_distance",
        "dfbetas",
        "dffits",
        "covratio",
    ]
    has_terms = set(problem.terms) - {"0", "offset(log(e))"}
    codes = [
        FIT,
        call("summary", FIT, correlation=_maybe(rng, True) if has_terms else None),
        call("anova", FIT),
        call("anova", smaller, FIT, call("update", FIT, _wider(rng)), test=_maybe(rng, "Chisq")),
        call("logLik", FIT, REML=_maybe(rng, True) if has_terms else None),
        call("extractAIC", FIT, scale=_maybe(rng, 2)),
        call("residuals", FIT, type=_maybe(rng, "pearson")),
        call(pick(rng, measures), FIT),
        _terms_test(rng, ["drop1", "add1", "step"], [None, "Chisq", "F"]),
        _terms_test(rng, ["dropterm", "addterm", "stepAIC"], [None, "Chisq", "F"]),
    ]
    if has_terms:
        interval = _maybe(rng, "confidence", "prediction")
        codes += [
            call("predict", FIT, newdata="d", interval=interval, type=_maybe(rng, "terms")),
            call("confint", FIT, level=_maybe(rng, 0.9)),
        ]
    return pick(rng, codes)


def _glm_helper(rng, family):
    if family.startswith("Gamma"):
        return call(pick(rng, ["gamma_shape", "gamma_dispersion"]), FIT)
    if family.startswith("binomial") and rng.random() < 0.5:
        fit = call("update", FIT, quoted("~ x1"), contrasts=Code("NULL", "None"))
        return call("dose_p", fit, p=[0.5, 0.9])
    return _terms_test(rng, ["dropterm", "addterm", "stepAIC"], [None, "Chisq"])


def generate(rng):
    problem = random_problem(rng, (15, 60))
    options = dict(problem.arguments, data="d")
    if rng.random() < 0.8:
        formula = problem.formula.replace(problem.response, "y", 1)
        fit = call("lm", formula=formula, offset=pick(rng, [None] * 9 + ["e / 10"]), **options)
        code = _lm_method(rng, problem)
    else:
        # MASS fails if a term to add has missing values, or a gamma shape has a zero weight.
        table = problem.table.dropna()
        problem = replace(problem, table=table.assign(w=table.w.clip(1)))
        fit = call("glm", formula=problem.formula, family=problem.family, **options)
        code = _glm_helper(rng, problem.family.r)
    return MethodCase(
        "lm",
        *after(code, fit=fit),
        variables={"d": problem.table},
        shuffle="d",
        packages=("MASS",),
        ignore=ROW_ORDER_DEPENDENT,
        may_warn=("these are R's numbers",),
    )

"""Random double glms, with their summaries and anovas."""

from r_reference.calls import Code, call
from r_reference.dglm_in_r import NOT_IN_BOTH, QUIETLY, SURVIVE_NULL_DEVIANCE
from r_reference.generators.glm import ROW_ORDER_DEPENDENT
from r_reference.problems import pick, random_problem
from r_reference.suite import Case

CASES = 2000

DISPERSION_TERMS = ["1", "x2", "x2", "x1", "b", "h", "x1 + x2", "b * x2", "log(t)", "x1 + twin"]

# Where R's answer is one that pystatmod repairs, R is made to fail.
_R_SIDE = (
    QUIETLY
    + SURVIVE_NULL_DEVIANCE
    + """
refit <- function(code) withCallingHandlers(quietly(code), warning = function(w)
  if (grepl("attempt to continue", conditionMessage(w))) stop(conditionMessage(w)))
fit <- refit(%s)
if (min(fitted(fit$dispersion.fit)) < 1e-14 * max(1, fitted(fit$dispersion.fit)) &&
    min(abs(fit$y - fitted(fit))) < 1e-9 * max(abs(fit$y)) ||
    any(fitted(fit$dispersion.fit) == .Machine$double.eps)) stop("dispersions fall to zero")
if (!fit$family$validmu(fitted(fit))) stop("impossible means")
if (is.na(fit$dispersion.fit$null.deviance)) stop("a unit deviance of zero")
if (!identical(rownames(fit$model), rownames(fit$dispersion.fit$model))) stop("misaligned rows")
empty_mean <- fit$rank == 0 || %s && !attr(fit$terms, "intercept")
if (fit$method == "reml" && empty_mean) stop("leverages of 1 in an empty mean model")
refit(%s)
"""
)
IGNORED = (
    *NOT_IN_BOTH,
    *ROW_ORDER_DEPENDENT,
    *(f"dispersion.fit${name}" for name in ROW_ORDER_DEPENDENT),
)


def generate(rng):
    problem = random_problem(rng, rows=(25, 120))
    options = dict(problem.arguments)
    dformula = f"~{pick(rng, DISPERSION_TERMS)}"
    if rng.random() < 0.1:
        dformula += " + offset(log(e))"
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
    fit = call(
        "dglm",
        formula=problem.formula,
        dformula=dformula,
        family=problem.family,
        data="d",
        **options,
    )
    result = Code("fit", "fit")
    view = pick(rng, [result, result, call("summary", result), call("anova", result)])
    table = problem.table
    if rng.random() < 0.8:
        table = table.dropna().query("w > 0")
    return Case(
        "dglm",
        _R_SIDE % (fit.r, str(view.r == "anova(fit)").upper(), view.r),
        f"fit = {fit.py}\n{view.py}",
        variables={"d": table},
        ignore=IGNORED,
        explained={"(error)$R": "R fails or breaks down on valid input"},
        may_warn=("compat=False", "did not converge"),
    )

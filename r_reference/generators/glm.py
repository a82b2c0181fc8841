"""Random glm fits and their summaries."""

from r_reference.calls import call
from r_reference.problems import pick, random_problem
from r_reference.suite import Case

CASES = 4000

# These follow the order of the rows, so a shuffle cannot vouch for them. Golden cases cover them.
ROW_ORDER_DEPENDENT = ("effects", "R", "qr$qr", "qr$qraux")


def generate(rng):
    problem = random_problem(rng)
    options = dict(problem.arguments)
    if rng.random() < 0.15:
        options["na_action"] = pick(rng, ["na.exclude", "na.exclude", "na.fail"])
    if rng.random() < 0.1:
        options["offset"] = "e / 10"
    if rng.random() < 0.15:
        options |= pick(
            rng,
            [{"maxit": 2}, {"epsilon": 1e-4}, {"singular_ok": False}, {"x": True}, {"trace": True}],
        )
    code = call("glm", formula=problem.formula, family=problem.family, data="d", **options)
    if rng.random() < 0.5:
        extra = pick(rng, [{}, {}, {"correlation": True}, {"dispersion": 2}])
        code = call("summary", code, **extra)
    return Case(
        "glm",
        code.r,
        code.py,
        variables={"d": problem.table},
        shuffle="d",
        # R is silent about such a null deviance unless it comes from a logarithm or a root.
        may_warn=("[glm-divergence]", "there is no null deviance"),
        ignore=(*ROW_ORDER_DEPENDENT, "data"),
    )

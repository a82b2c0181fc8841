"""The choice among the three ways to fit a column. Each hands on what it cannot fit safely.

1. By class: from sums within each genotype, for calls under a normal model.
2. By row: a batch of columns together.
3. Alone, by dglm's own code, which can fit anything.
"""

from typing import NamedTuple

from pystatmod.double_glm.scan.plan import Plan
from pystatmod.double_glm.scan.template import Template
from pystatmod.formulas.syntax.tree import Apply, Name, Node, Operation, walk

# With these, equal calls give equal values, and a missing call a missing value.
_FUNCTIONS = ("I", "factor", "as.factor", "ordered", "as.ordered", "as.numeric", "as.integer")
_OPERATORS = {"+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!="}


class Paths(NamedTuple):
    """Which of the two fast paths a scan may take."""

    by_class: bool
    by_row: bool


def choose_paths(plan: Plan, template: Template | None) -> Paths:
    options = plan.options
    by_row = (
        plan.has_fixed_rows
        and plan.submodels.separable
        and not options.settings.trace
        and (options.compat or plan.is_normal)
    )
    by_class = (
        by_row
        and plan.is_normal
        # REML's leverages, and R's start under weights or an offset, differ from row to row.
        and not (options.reml or any(terms.offsets for terms in plan.terms))
        and bool((plan.start.weights == 1).all())
        and not plan.scans_response
        and template is not None
        and _is_function_of_class(plan, template)
    )
    return Paths(by_class, by_row)


def _is_function_of_class(plan: Plan, template: Template) -> bool:
    """Whether the dispersion, and the marker's part of the mean, depend on the call alone."""
    designs = (template.mean, template.dispersion)
    mixes_in_covariates = any(
        len({terms.variable_names[position] in plan.varying for position, _ in term}) > 1
        for terms in plan.terms
        for term in terms.codings
    )
    return (
        all(design.names[:1] == ["(Intercept)"] for design in designs)
        and bool(template.dispersion.varies[1:].all())
        and not mixes_in_covariates
        and all(_keeps_classes(plan, part) for node in plan.varying.values() for part in walk(node))
    )


def _keeps_classes(plan: Plan, node: Node) -> bool:
    match node:
        case Name(name):
            return name == plan.variable
        case Operation(operators):
            return _OPERATORS.issuperset(operators)
        case Apply(_, arguments):
            name = node.function or ""
            return name in _FUNCTIONS and len(arguments) == 1 and not plan.scope.function(name)
    return True

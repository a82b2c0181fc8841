"""The classes into which cases fall."""

import enum
from typing import NamedTuple


class Verdict(enum.Enum):
    """Each value is what the docs say of the class."""

    AGREE = "R as shipped gives our numbers, names, text and warnings."
    REFUSED = "Both sides raise an error. No number is compared."
    APPROXIMATE = "Some numbers agree only to R's own documented error."
    NOISE = (
        "With the rows shuffled, R differs from itself in each number that differs from ours, by "
        "at least a tenth as much, and in the same words and warnings. For `dglm`, `glmgam_fit` "
        "and adaptive smooths, half of the shuffles also move the data in their last bits. For "
        "`glm_nb`, all so move the weights. Those of `dglm` are patched to get past a failed null "
        "deviance."
    )
    REPHRASED = (
        "R fails or misaligns rows, but agrees as shipped when given the same model in a form that "
        "it accepts, such as without the rows that are incomplete or have no weight."
    )
    PATCHED = (
        "R fails in a null deviance or a constant, which the estimates do not use. It agrees once "
        "that is patched, so this is not R as shipped. Where a unit deviance is zero, the "
        "deviances of the dispersion model and the printout are not compared."
    )
    VERIFIED = (
        "R fails, or its own result shows a documented breakdown. Our estimates and tests pass a "
        "likelihood written apart from the package: a zero gradient, and nothing better nearby."
    )
    WARNED = (
        "R fails, breaks down, or runs out of iterations at a likelihood that changes with the "
        "order of the rows. pystatmod reports that it found no optimum either. No number is "
        "vouched for."
    )
    UNCHECKED = "A documented fault of R's leaves all or part of our answer without a judge."
    UNEXPLAINED = "None of these."
    SKIPPED = "An R package is missing."

    def __str__(self) -> str:
        return self.name.lower()


class Finding(NamedTuple):
    verdict: Verdict
    evidence: str = ""

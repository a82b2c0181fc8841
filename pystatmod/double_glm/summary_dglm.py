"""The summary of a double glm, and its printout."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import (
    check_digits,
    format_number,
    format_numbers,
    round_digits,
)
from pystatmod.rbase.printing.print_ import show_matrix, show_vector
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.summary_glm import GlmSummary, residual_overview, summary_glm

if TYPE_CHECKING:
    from pystatmod.double_glm.result import DglmFit


# The unit deviances have a gamma distribution of shape 1/2, or nearly so.
DISPERSION_SCALE = 2.0


class DglmSummary(GlmSummary):
    """The summary of the mean submodel, with that of the dispersion as ``dispersion_summary``."""

    dispersion_summary: GlmSummary
    outer_iter: int
    m2loglik: float

    def to_text(  # type: ignore[override]
        self, digits: int | None = None, residuals: bool = False
    ) -> str:
        digits = check_digits(digits)
        dispersion = self["dispersion.summary"]
        observations = self["df.null"] + self["terms"].intercept
        notes = (
            f"(Dispersion Parameters for {self['family']['family']} family estimated as below )",
            f"(Dispersion parameter for {dispersion['family']['family']} family taken to be "
            f"{_rounded(dispersion['dispersion'], digits)} )",
        )
        return "\n".join(
            [
                f"\nCall: {self['call'].to_text()}",
                *_submodel_lines(self, "Mean", notes[0], observations, digits, residuals),
                *_submodel_lines(
                    dispersion, "Dispersion", notes[1], observations, digits, residuals
                ),
                f"\nMinus Twice the Log-Likelihood: {_rounded(self['m2loglik'], digits)} ",
                f"Number of Alternating Iterations: {self['outer.iter']} ",
            ]
        )


def _rounded(value: float, digits: int) -> str:
    return format_number(round_digits(value, digits), digits)


def _submodel_lines(
    summary: GlmSummary, title: str, note: str, observations: int, digits: int, residuals: bool
) -> list[str]:
    lines = []
    if residuals and summary["df.residual"] > 0:
        overview = residual_overview(summary)
        lines += ["Deviance Residuals:", show_vector(overview, overview.index, digits)]
    table = summary["coefficients"]
    residual_df = summary["df.residual"]
    null_df = observations - summary["terms"].intercept
    lines += [
        f"\n{title} Coefficients:",
        show_matrix(table.to_numpy(), table.index if len(table) else None, table.columns, digits),
        note,
        f"\n    Scaled Null Deviance: {_rounded(summary['null.deviance'], digits)} "
        f"on {null_df} degrees of freedom",
        f"Scaled Residual Deviance: {_rounded(summary['deviance'], digits)} "
        f"on {residual_df} degrees of freedom",
    ]
    if len(summary.get("correlation", ())) > 1:
        lines += [
            "\nCorrelation of Coefficients:",
            _correlation_text(summary["correlation"], digits),
        ]
    return lines


def _correlation_text(correlation: Any, digits: int) -> str:
    below = np.tril_indices(len(correlation), -1)
    cells = np.full(correlation.shape, "", dtype=object)
    cells[below] = format_numbers(round_digits(correlation.to_numpy()[below], digits), digits)
    return show_matrix(cells[1:, :-1], correlation.index[1:], correlation.columns[:-1], quote=False)


def check_dglm(fit: Any) -> None:
    if not (isinstance(fit, GlmFit) and "dispersion.fit" in fit):
        raise StatModError(f"object must be a fitted dglm: found a {type(fit).__name__}")


def summary_dglm(
    object: "DglmFit", dispersion: float | None = None, correlation: bool = False
) -> DglmSummary:
    """Summarise both submodels of a double glm. R: ``summary.dglm``.

    Returns
    -------
    DglmSummary
        The components of ``summary_glm`` for the mean; ``dispersion_summary``, with the scale fixed
        at 2 and z tests; ``outer_iter`` and ``m2loglik``.

    Examples
    --------
    >>> out = dglm("lot1 ~ log(u)", "~ u", data=data("clotting"), family=Gamma)
    >>> print(summary(out).dispersion_summary.coefficients.loc["u", "Std. Error"].round(5))
    0.01503
    """
    check_dglm(object)
    mean = summary_glm(object, dispersion, correlation)
    return DglmSummary(
        mean._components
        | {
            "dispersion.summary": summary_glm(
                object["dispersion.fit"], DISPERSION_SCALE, correlation
            ),
            "outer.iter": object["iter"],
            "m2loglik": object["m2loglik"],
        }
    )

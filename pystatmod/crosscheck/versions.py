"""Whether another version of R or mgcv would explain a difference."""

import copy
import re
from collections.abc import Callable, Iterator
from typing import Any

from pystatmod.crosscheck.report import Report
from pystatmod.crosscheck.session import Answer, packages_used_by
from pystatmod.formulas.calls import ModelFit
from pystatmod.mgcv.r_versions import has_same_release, scale_predictor_shift
from pystatmod.mgcv.releases import RELEASES, nearest_release, release_name
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.conditions import StatModError, gathered_warnings
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.r_version import R_VERSIONS, selected_r_version, set_r_version


def nearest_r_version(installed: str) -> str:
    """The last version that we know up to an installed one, such as "4.4.2", or else the first."""

    def numbers(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", version)]

    return [R_VERSIONS[0], *(v for v in R_VERSIONS if numbers(v) <= numbers(installed))][-1]


def refitted(fit: ModelFit, **changes: Any) -> Any:
    with gathered_warnings():
        return fit._given_call.updated(changes).run(fit._scope)


def on_rs_link(result: Any, answer: Answer) -> Any:
    """A gammals fit with its second predictor on the link of R's mgcv, or None if it is already."""
    if not isinstance(result, GamFit) or "mgcv" not in answer.versions:
        return None
    if not (shift := scale_predictor_shift(result, answer.versions["mgcv"])):
        return None
    shifted = copy.copy(result)
    shifted["linear.predictors"] = result["linear.predictors"] + [0.0, shift]
    return shifted


def mgcv_hint(result: Any, answer: Answer) -> str:
    installed = answer.versions.get("mgcv")
    if not isinstance(result, GamFit) or not installed or has_same_release(result, installed):
        return ""
    release = nearest_release(installed)
    return f'R has mgcv {installed}: fit with mgcv_version="{release}" for its results.'


def version_hint(
    result: Any, code: str, answer: Answer, report: Report, compare: Callable[[Any], Report]
) -> str:
    """What to say of a failed ``report``, if the version of R is or may be its cause.

    A fit is made again under each version. Any other result can only be printed again, so the
    versions are suspected only if the R ``code`` uses something that differs between them.
    """
    if "R" not in answer.versions:
        return ""
    theirs = nearest_r_version(answer.versions["R"])
    ours = selected_r_version() or R_VERSIONS[0]
    can_refit = isinstance(result, ModelFit) and "_given_call" in vars(result)

    def under(version: str) -> Report:
        with set_r_version(version):
            try:
                return compare(refitted(result) if can_refit else result)
            except StatModError:
                return Report([])

    def reproductions() -> Iterator[bool]:
        """A fit that was changed afterwards fails under no version as it does now."""
        for version in dict.fromkeys([ours, *R_VERSIONS]):
            if version != theirs:
                yield _failed(under(version)) == _failed(report)

    if under(theirs).ok and any(reproductions()):
        return f'set_r_version("{theirs}") explains the difference: with it, this matches R.'
    if can_refit:
        return mgcv_hint(result, answer)
    evidence = "\n".join([code, *_failed(report)])
    suspects = [
        f"From R {change.since}: {change.text}"
        for change in Change
        if change.is_in(ours) != change.is_in(theirs) and change.may_show_in(evidence)
    ]
    if (mgcv := answer.versions.get("mgcv")) and "mgcv" in packages_used_by(code):
        with set_r_version(theirs):
            shipped = RELEASES[release_name()]
        if RELEASES[release_name()] != shipped == RELEASES[nearest_release(mgcv)]:
            suspects.append(f"R has mgcv {mgcv}.")
    if not suspects:
        return ""
    advice = f'pystatmod is set to R {ours}: set_r_version("{theirs}") may explain the difference.'
    return "\n".join([advice, *suspects])


def _failed(report: Report) -> list[str]:
    return [row.component for row in report.failures]

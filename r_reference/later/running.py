"""Running a golden case under a later version: in R, native or WebAssembly, and in pystatmod."""

import re
from collections.abc import Callable
from dataclasses import replace

from pystatmod import set_r_version
from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.report import Report
from pystatmod.crosscheck.session import Answer
from pystatmod.rbase.r_changes import Change
from r_reference.later.webassembly import LOOSER, NOT_COMPARABLE
from r_reference.suite import Case

# How R says that code needs a package after all, whether or not the case names it.
_LACKS_PACKAGE = re.compile(r"could not find function|object '.*' not found|must be installed")
# The phrases by which cases expect our warnings of defects that a later R has mended.
_MENDED = {
    "credit the terms with the offset": Change.LM_OFFSET_EXPLAINS_NOTHING,
    "[influence-sign]": Change.INFLUENCE_BY_WORKING_RESIDUALS,
}
# The phrases of our warnings of defects that a later R has brought.
_BROUGHT = {"for its working residuals": Change.INFLUENCE_BY_WORKING_RESIDUALS}


def _is_mended(phrase: str, version: str) -> bool:
    return phrase in _MENDED and _MENDED[phrase].is_in(version)


def ask_later_r(case: Case) -> Answer | None:
    """The answer of the R in use, or None if it lacks a package or the case is for one release."""
    if case.releases:
        return None
    try:
        return case.ask_r().answer
    except RNotAvailable:
        return None


def ask_webr(case: Case) -> Answer | None:
    """The answer of the R in use, or None if the case needs more than WebAssembly's R has."""
    if f"{case.area}/{case.name}" in NOT_COMPARABLE:
        return None
    if (answer := ask_later_r(replace(case, packages=()))) is None:
        return None
    return None if _LACKS_PACKAGE.search(answer.error or "") and not case.since else answer


def judge_under(case: Case, version: str) -> Callable[[Answer], Report]:
    """Run the Python side with this version selected, ready to be judged by R's answers."""
    warns = [phrase for phrase in case.warns if not _is_mended(phrase, version)]
    tolerance = LOOSER.get(f"{case.area}/{case.name}")
    brought = [phrase for phrase, change in _BROUGHT.items() if change.is_in(version)]
    case = replace(case, warns=tuple(warns), may_warn=(*case.may_warn, *brought))
    if tolerance is not None:
        case = replace(case, tolerance=tolerance, tolerances={})
    with set_r_version(version):
        outcome = case.run_python()

    def judge(answer: Answer) -> Report:
        with set_r_version(version):
            return case.judge(outcome, answer)

    return judge

"""The verdict on one case."""

from collections.abc import Callable, Iterable

from pystatmod.crosscheck.report import Report
from pystatmod.crosscheck.session import Answer
from r_reference.judging.noise import beyond_noise, shuffled_answers
from r_reference.judging.verdicts import Finding, Verdict
from r_reference.suite import Case, Outcome


def decide(
    case: Case,
    outcome: Outcome,
    answer: Answer,
    twins: Callable[[Case], Iterable[Answer]] = shuffled_answers,
) -> Finding:
    """Judge our outcome beside the answer of R as shipped.

    Nothing that pystatmod says of itself excuses a difference. Only R's failure, a fault that
    shows in R's own result, or R's disagreement with itself leads to a verdict other than
    unexplained.
    """
    report = case.judge(outcome, answer)
    if report.ok and outcome.error is not None:
        return Finding(Verdict.REFUSED)
    if report.ok and answer.error is None:
        return Finding(_degree_of_agreement(case, report))

    faults = case.faults(outcome, answer)
    for verdict, detour in case.detours():
        if answer.error is None and not faults:
            break
        case, answer = detour, detour.ask_r().answer
        report = case.judge(outcome, answer)
        if report.ok and answer.error is None:
            return Finding(verdict)
        faults = case.faults(outcome, answer)

    if not report.rows:
        return Finding(Verdict.UNEXPLAINED, str(report))
    evidence = []
    if answer.error is not None or faults:
        finding = _without_r(case, outcome, answer, faults)
        if finding.verdict is not Verdict.UNEXPLAINED:
            return finding
        evidence += [f"R's error: {answer.error}; its faults: {faults}", finding.evidence]
    if left := beyond_noise(case, outcome, answer, twins(case)):
        return Finding(Verdict.UNEXPLAINED, "\n".join([str(Report(left)), *evidence]))
    return Finding(Verdict.NOISE)


def _degree_of_agreement(case: Case, report: Report) -> Verdict:
    differing = [row for row in report.rows if row.problem]
    if not differing:
        return Verdict.AGREE
    bounds = {tolerance.reason for tolerance in (case.tolerance, *case.tolerances.values())}
    is_bounded = all(row.difference is not None and row.explanation in bounds for row in differing)
    return Verdict.APPROXIMATE if is_bounded else Verdict.UNCHECKED


def _without_r(case: Case, outcome: Outcome, answer: Answer, faults: dict[str, str]) -> Finding:
    finding = case.check(outcome, answer, faults)
    # R stopped early, so its silence counts only against an answer that is vouched for.
    stray = ("leaked", "unexpected") if finding.verdict is Verdict.VERIFIED else ("leaked",)
    problems = [text for text in case.unmatched_warnings(outcome, answer) if text.startswith(stray)]
    return Finding(Verdict.UNEXPLAINED, "\n".join(problems)) if problems else finding

"""The counts of a differential run, for the terminal and for the docs."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from r_reference.judging.verdicts import Verdict


@dataclass
class AreaTally:
    counts: Counter[Verdict] = field(default_factory=Counter)
    unexplained: list[int] = field(default_factory=list)
    seconds: float = 0.0

    def add(self, seed: int, verdict: Verdict, seconds: float) -> None:
        self.counts[verdict] += 1
        self.seconds += seconds
        if verdict is Verdict.UNEXPLAINED:
            self.unexplained.append(seed)


def _verdicts_shown(tallies: Mapping[str, AreaTally]) -> list[Verdict]:
    any_skipped = any(tally.counts[Verdict.SKIPPED] for tally in tallies.values())
    return [verdict for verdict in Verdict if any_skipped or verdict is not Verdict.SKIPPED]


def _counts(tallies: Mapping[str, AreaTally]) -> pd.DataFrame:
    verdicts = _verdicts_shown(tallies)
    rows = {area: [tally.counts[v] for v in verdicts] for area, tally in sorted(tallies.items())}
    counts = pd.DataFrame.from_dict(rows, orient="index", columns=list(map(str, verdicts)))
    counts.insert(0, "cases", counts.sum(axis=1))
    counts.loc["all"] = counts.sum()
    return counts


def as_text(tallies: Mapping[str, AreaTally]) -> str:
    counts = _counts(tallies)
    seconds = pd.Series({area: tally.seconds for area, tally in tallies.items()})
    seconds["all"] = seconds.sum()
    counts["ms a case"] = (1000 * seconds / counts["cases"]).round().astype(int)
    return counts.to_string()


def as_markdown(tallies: Mapping[str, AreaTally], first_seed: int) -> str:
    counts = _counts(tallies)
    lines = [
        f"Each area's seeds run from {first_seed}.",
        "",
        f"| area | {' | '.join(counts.columns)} |",
        f"|---|{'---:|' * len(counts.columns)}",
    ]
    for area, row in counts.iterrows():
        name = f"`{area}`" if area in tallies else area
        lines.append(f"| {name} | {' | '.join(f'{count:,}' for count in row)} |")
    lines.append("")
    for verdict in _verdicts_shown(tallies):
        lines.append(
            textwrap.fill(f"- **{verdict}**: {verdict.value}", 100, subsequent_indent="  ")
        )
    left = {area: tally.unexplained for area, tally in sorted(tallies.items()) if tally.unexplained}
    if left:
        lines += ["", "| area | unexplained seeds |", "|---|---|"]
        lines += [f"| `{area}` | {', '.join(map(str, seeds))} |" for area, seeds in left.items()]
    return "\n".join([*lines, ""])

"""Time pystatmod beside R and its peers, check that they agree, and print Markdown."""

import argparse
import compileall
import statistics
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import pystatmod
from benchmarks import areas, chart
from benchmarks.measure import Measurement, import_seconds, in_python, in_r
from benchmarks.work import Work
from scripts.doc_sections import write_section

SETS = ("headline", "plink", "exports", "scaling", "import")


class Contest(NamedTuple):
    """One work, timed here and by one rival."""

    work: str
    rival: str
    ours: Measurement
    theirs: Measurement

    @property
    def ratio(self) -> float:
        return self.theirs.seconds / self.ours.seconds

    def cells(self) -> list[str]:
        times = [_time(self.ours.seconds), _time(self.theirs.seconds)]
        memory = [_memory(self.ours), _memory(self.theirs)]
        gap = self.ours.difference(self.theirs)
        return [*times, _rough(self.ratio), *memory, f"{gap:.0e}" if gap else "0"]


def _rough(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}"


def _time(seconds: float) -> str:
    return f"{_rough(seconds)} s" if seconds >= 1 else f"{_rough(1000 * seconds)} ms"


def _memory(measurement: Measurement) -> str:
    return "" if measurement.megabytes is None else f"{measurement.megabytes:,.0f}"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _table(titles: list[str], rows: Iterable[list[str]]) -> str:
    rule = ["---", *["---:"] * (len(titles) - 1)]
    return "\n".join(map(_row, [titles, rule, *rows]))


def _contests(works: list[Work], problems: list[str]) -> Iterator[Contest]:
    """Time each rival, log the result, and add what goes wrong to ``problems``."""
    for work in works:
        ours = in_python(work.ours)
        for rival, script in {"R": work.r, **work.peers}.items():
            if script is None:
                continue
            try:
                theirs = (in_r if rival == "R" else in_python)(script)
            except RuntimeError as error:
                problems.append(f"{work.name}: {rival} failed: {error}")
                continue
            contest, gap = Contest(work.name, rival, ours, theirs), ours.difference(theirs)
            target = work.target if rival == "R" else work.peer_target
            missed = f", below its target of {target:.3g}" * (contest.ratio < target)
            print(f"{work.name}: {_rough(contest.ratio)} times {rival}{missed}", file=sys.stderr)
            if not gap <= (work.rtol if rival == "R" else work.peer_rtol):
                problems.append(f"{work.name}: the answer differs from {rival}'s by {gap:.1e}")
            yield contest


def _beside_r(contests: list[Contest]) -> str:
    titles = ["work", "pystatmod", "R", "ratio", "MB", "R's MB", "difference"]
    return _table(titles, ([one.work, *one.cells()] for one in contests if one.rival == "R"))


def _beside_peers(contests: list[Contest]) -> str:
    titles = ["work", "pystatmod", "peer", "ratio", "MB", "peer's MB", "difference"]
    peers = (one for one in contests if one.rival != "R")
    return _table(titles, ([f"{one.work}, beside {one.rival}", *one.cells()] for one in peers))


def _slower_than_r(contests: list[Contest]) -> str:
    slower = sorted((one for one in contests if one.ratio < 1), key=lambda one: one.ratio)
    median = statistics.median(one.ratio for one in contests)
    rows = ([one.work, *one.cells()[:3]] for one in slower)
    return (
        f"Over {len(contests)} more calls, the median is {median:.1f} times R's speed. "
        f"These {len(slower)} are slower:\n\n{_table(['call', 'pystatmod', 'R', 'ratio'], rows)}"
    )


def _scale(pairs: list[tuple[Work, Work]]) -> str:
    rows = []
    for small, large in pairs:
        tenth, whole = in_python(small.ours), in_python(large.ours)
        rows.append(
            [large.name, _time(whole.seconds), _memory(whole), _time(tenth.seconds), _memory(tenth)]
        )
    return _table(["work", "time", "MB", "time at a tenth of the size", "MB at a tenth"], rows)


def _start_up() -> str:
    # pip compiles the packages that it installs, but not a checkout.
    compileall.compile_dir(Path(pystatmod.__file__).parent, quiet=1)
    base = "numpy, pandas, scipy.linalg, scipy.special"
    pairs = [import_seconds(base, "pystatmod") for _ in range(15)]
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    return (
        f"`import pystatmod` takes {ours / theirs:.2f} times as long as importing NumPy, pandas, "
        "`scipy.linalg` and\n`scipy.special`, given compiled bytecode, as after `pip install`."
    )


def _sections(name: str, options: argparse.Namespace, problems: list[str]) -> dict[str, str]:
    """Run one set, for the sections of docs/speed.md that it fills."""
    if name == "import":
        return {name: _start_up()}
    if name == "plink":
        command = [sys.executable, "-m", "benchmarks.areas.scan"]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
        if done.returncode:
            problems.append("the scan beside plink2 failed")
        return {} if done.returncode else {name: done.stdout}
    listed = areas.listed(name, options.area or areas.NAMES)
    if name == "scaling":
        return {name: _scale([pair for pair in listed if options.only in pair[1].name])}
    contests = list(_contests([work for work in listed if options.only in work.name], problems))
    if not contests:
        return {}
    if name == "exports":
        return {name: _slower_than_r(contests) if options.markdown else _beside_r(contests)}
    if options.chart:
        chart.draw({one.work: one.ratio for one in contests if one.rival == "R"}, options.chart)
    return {name: _beside_r(contests), "peers": _beside_peers(contests)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=f"any of {', '.join(SETS)}; all by default")
    parser.add_argument("--only", default="", help="run the work whose name holds this text")
    parser.add_argument("--area", action="append", choices=areas.NAMES, help="run only this one")
    parser.add_argument("--chart", type=Path, help="draw the headline ratios into this PNG file")
    parser.add_argument("--markdown", type=Path, help="put the tables into this page")
    options = parser.parse_args()
    if unknown := set(options.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(unknown)}")
    is_narrowed = options.area or options.only
    problems: list[str] = []
    for name in options.sets or [one for one in SETS if not (is_narrowed and one == "plink")]:
        for section, text in _sections(name, options, problems).items():
            print(f"\n{text}", flush=True)
            if options.markdown:
                write_section(options.markdown, section, text)
    sys.exit("\n".join(problems) or 0)


if __name__ == "__main__":
    main()

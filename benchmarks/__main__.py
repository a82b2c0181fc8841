"""Time pystatmod beside R and its Python peers, check that they agree, and print Markdown."""

import argparse
import compileall
import statistics
import sys
from pathlib import Path

import pystatmod
from benchmarks import areas, chart
from benchmarks.measure import Measurement, import_seconds, in_python, in_r
from benchmarks.work import Work

SETS = ("headline", "exports", "scaling", "import")


def _time(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def _memory(measurement: Measurement) -> str:
    return "" if measurement.megabytes is None else f"{measurement.megabytes:,.0f}"


def _row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _header(*titles: str) -> None:
    print()
    _row(*titles)
    _row("---", *["---:"] * (len(titles) - 1))


def _compare(works: list[Work]) -> tuple[list[tuple[str, float, float]], list[str]]:
    """Print a row for each rival. Return R's ratios with their targets, and what went wrong."""
    _header("work", "pystatmod", "R", "ratio", "target", "MB", "R's MB", "difference")
    ratios, problems = [], []
    for work in works:
        ours = in_python(work.ours)
        for rival, script in {"R": work.r, **work.peers}.items():
            if script is None:
                continue
            subject = "the same" if work.r else work.name
            name = work.name if rival == "R" else f"{subject}, beside {rival}"
            try:
                theirs = (in_r if rival == "R" else in_python)(script)
            except RuntimeError as error:
                problems.append(f"{work.name}: {rival} failed: {error}")
                continue
            ratio, gap = theirs.seconds / ours.seconds, ours.difference(theirs)
            target = work.target if rival == "R" else work.peer_target
            times = (_time(ours.seconds), _time(theirs.seconds))
            verdict = f"{target:g}{'' if ratio >= target else ' (missed)'}"
            _row(
                name, *times, f"{ratio:.3g}", verdict, _memory(ours), _memory(theirs), f"{gap:.0e}"
            )
            if rival == "R":
                ratios.append((work.name, ratio, target))
            if not gap <= (work.rtol if rival == "R" else work.peer_rtol):
                problems.append(f"{work.name}: the answer differs from {rival}'s by {gap:.1e}")
    return ratios, problems


def _scale(pairs: list[tuple[Work, Work]]) -> None:
    _header("work", "time", "MB", "time at a tenth of the size", "MB at a tenth")
    for small, large in pairs:
        tenth, whole = in_python(small.ours), in_python(large.ours)
        _row(large.name, _time(whole.seconds), _memory(whole), _time(tenth.seconds), _memory(tenth))


def _start_up() -> None:
    # pip compiles the packages that it installs, but not a checkout.
    compileall.compile_dir(Path(pystatmod.__file__).parent, quiet=1)
    base = "numpy, pandas, scipy.linalg, scipy.special"
    pairs = [import_seconds(base, "pystatmod") for _ in range(15)]
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    _header("import pystatmod", f"import {base}", "ratio")
    _row(_time(ours), _time(theirs), f"{ours / theirs:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=f"any of {', '.join(SETS)}; all by default")
    parser.add_argument("--only", default="", help="run the work whose name holds this text")
    parser.add_argument("--area", action="append", choices=areas.NAMES, help="run only this one")
    parser.add_argument("--chart", type=Path, help="draw the headline ratios into this PNG file")
    options = parser.parse_args()
    if unknown := set(options.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(unknown)}")
    chosen, problems = options.area or areas.NAMES, []
    for name in options.sets or SETS:
        if name == "import":
            _start_up()
        elif name == "scaling":
            _scale([pair for pair in areas.listed(name, chosen) if options.only in pair[1].name])
        else:
            works = areas.listed(name, chosen)
            ratios, found = _compare([work for work in works if options.only in work.name])
            problems += found
            if name == "headline" and options.chart:
                chart.draw(ratios, options.chart)
    sys.exit("\n".join(problems) or 0)


if __name__ == "__main__":
    main()

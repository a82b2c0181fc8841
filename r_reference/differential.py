"""Compare pystatmod with live R on random problems."""

import argparse
import collections
import gc
import importlib
import multiprocessing
import os
import pkgutil
import sys
import time
import traceback
import zlib
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np

from pystatmod.crosscheck.bridge import RNotAvailable
from r_reference import generators
from r_reference.judging.controls import verdicts_when_corrupted
from r_reference.judging.judge import decide
from r_reference.judging.tally import AreaTally, as_markdown, as_text
from r_reference.judging.verdicts import Finding, Verdict
from r_reference.suite import Case
from scripts.doc_sections import write_section

AREAS = [module.name for module in pkgutil.iter_modules(generators.__path__)]


class Job(NamedTuple):
    area: str
    seed: int
    corrupt: bool


def _generator(area: str) -> ModuleType:
    return importlib.import_module(f"{generators.__name__}.{area}")


def make_case(area: str, seed: int) -> Case:
    return _generator(area).generate(np.random.default_rng([zlib.crc32(area.encode()), seed]))


def _judge(job: Job) -> Finding:
    case = make_case(job.area, job.seed)
    answer, outcome = case.ask_r().answer, case.run_python()
    finding = decide(case, outcome, answer)
    if job.corrupt and finding.verdict in (Verdict.AGREE, Verdict.APPROXIMATE, Verdict.NOISE):
        verdicts = verdicts_when_corrupted(case, outcome, answer, np.random.default_rng(job.seed))
        if missed := [f"{k}: {v}" for k, v in verdicts if v is not Verdict.UNEXPLAINED]:
            finding = Finding(Verdict.UNEXPLAINED, f"{finding.verdict}, but corrupted: {missed}")
    return Finding(finding.verdict, f"{case.py}\n{finding.evidence}")


def _run(job: Job) -> tuple[Job, Finding, float]:
    start = time.process_time()
    try:
        finding = _judge(job)
    except RNotAvailable as error:
        finding = Finding(Verdict.SKIPPED, str(error))
    except Exception:
        finding = Finding(Verdict.UNEXPLAINED, traceback.format_exc(limit=-4))
    return job, finding, time.process_time() - start


def _prepare_worker() -> None:
    # Both languages would spend much of the run in collecting garbage from small heaps.
    os.environ.update(R_NSIZE="6000k", R_VSIZE="256M")
    gc.freeze()
    gc.set_threshold(20_000)
    # R would compile the helper functions of every case, only to call them once.
    os.environ["R_ENABLE_JIT"] = "0"


def _jobs(options: argparse.Namespace) -> list[Job]:
    """The areas take turns, so that a run that is cut short has its share of each."""
    counts = {area: options.cases or _generator(area).CASES for area in options.areas or AREAS}
    scale = options.total / sum(counts.values()) if options.total else options.fraction
    counts = {area: max(1, int(np.ceil(count * scale))) for area, count in counts.items()}
    turns = sorted((i / count, area, i) for area, count in counts.items() for i in range(count))
    return [Job(area, options.seed + i, options.corrupt) for _, area, i in turns]


def _results(jobs: list[Job], workers: int, seconds: float) -> Iterator[tuple[Job, Finding, float]]:
    deadline = time.monotonic() + seconds
    # An embedded R cannot be forked.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        for result in pool.map(_run, jobs, chunksize=max(1, min(20, len(jobs) // (8 * workers)))):
            yield result
            if time.monotonic() > deadline:
                return
    finally:
        pool.shutdown(cancel_futures=True)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("areas", nargs="*", help=f"any of {', '.join(AREAS)}; all by default")
    add("--cases", type=int, help="for each area; by default its CASES")
    add("--fraction", type=float, default=1.0, help="run this share of the cases")
    add("--total", type=int, help="run this many cases, shared out in proportion to CASES")
    add("--seed", type=int, default=0, help="the number of each area's first case")
    add("--workers", type=int, default=os.cpu_count(), help="processes; one a core by default")
    add("--minutes", type=float, default=np.inf, help="stop after this long")
    add("--show", type=int, default=10, help="unexplained cases to print, by area")
    add("--markdown", type=Path, help="write the table into this page, as docs/agreement.md")
    add("--corrupt", action="store_true", help="test the judge: list the corruptions that pass")
    options = parser.parse_args()
    if unknown := set(options.areas) - set(AREAS):
        parser.error(f"no such area: {', '.join(sorted(unknown))}")
    return options


def main() -> None:
    options = _options()
    jobs = _jobs(options)
    tallies: dict[str, AreaTally] = collections.defaultdict(AreaTally)
    workers = min(options.workers, len(jobs))
    for job, finding, seconds in _results(jobs, workers, 60 * options.minutes):
        tally = tallies[job.area]
        tally.add(job.seed, finding.verdict, seconds)
        if finding.verdict is Verdict.UNEXPLAINED and len(tally.unexplained) <= options.show:
            print(f"--- {job.area} --seed {job.seed} --cases 1\n{finding.evidence}\n", flush=True)
    print(as_text(tallies))
    if options.markdown:
        write_section(options.markdown, "random-problems", as_markdown(tallies, options.seed))
    sys.exit(any(tally.unexplained for tally in tallies.values()))


if __name__ == "__main__":
    main()

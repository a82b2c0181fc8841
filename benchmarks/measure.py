"""Running each contender in a process of its own, so that neither disturbs the other."""

import json
import statistics
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from benchmarks.work import Script

# A call that takes under `shortest` seconds is timed in loops of at least `loop` calls and at least
# that long. Up to `most` timings are taken, as many as fit in `budget` seconds, and at least
# `fewest` calls. The first `numbers` of each answer are compared.
PROTOCOL = {"numbers": 2000, "shortest": 0.05, "loop": 100, "fewest": 3, "most": 15, "budget": 1.5}


@dataclass(frozen=True)
class Measurement:
    """The median seconds of a call, and the first call's peak memory beyond that of its data."""

    seconds: float
    megabytes: float | None
    answer: np.ndarray

    def difference(self, other: "Measurement") -> float:
        """The largest difference between the answers, relative to the largest number."""
        finite = np.isfinite(self.answer)
        if not (finite.any() and np.array_equal(finite, np.isfinite(other.answer))):
            return np.inf
        gap = np.abs(self.answer - other.answer)[finite].max()
        return float(gap and gap / np.abs(self.answer[finite]).max())


def _run(command: list[str], standard_input: str = "") -> Measurement:
    done = subprocess.run(command, input=standard_input, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(" ".join(done.stderr.strip().splitlines()[-3:]))
    fields = json.loads(done.stdout.splitlines()[-1])
    median = statistics.median(fields["seconds"])
    return Measurement(median, fields["megabytes"], np.array(fields["answer"], dtype=float))


def in_python(script: Script) -> Measurement:
    command = [sys.executable, "-W", "ignore", "-m", "benchmarks.time_python"]
    return _run(command, json.dumps(asdict(script) | PROTOCOL))


def in_r(script: Script) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        files = {Path(folder, name): code for name, code in asdict(script).items()}
        for path, code in files.items():
            path.write_text(f"{code}\n")
        arguments = [Path(__file__).with_name("time_r.R"), *files, *PROTOCOL.values()]
        return _run(["Rscript", *map(str, arguments)])


def import_seconds(first: str, second: str) -> list[float]:
    """In a new process, the time until ``first`` is imported, and until ``second`` is too."""
    code = f"""from time import perf_counter as now; start = now()
import {first}; print(now() - start)
import {second}; print(now() - start)"""
    return [float(line) for line in subprocess.check_output([sys.executable, "-c", code]).split()]

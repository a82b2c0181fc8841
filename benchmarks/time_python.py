"""Time one script in this process, and print the measurements as JSON."""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pystatmod


def _kilobytes(field: str) -> float:
    return float(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def _flatten(value: object) -> list[float]:
    if isinstance(value, list | tuple | pystatmod.RList):
        return [number for part in value for number in _flatten(part)]
    return np.asarray(value, dtype=float).ravel(order="F").tolist()


def main() -> None:
    job = json.load(sys.stdin)
    namespace = {name: getattr(pystatmod, name) for name in pystatmod.__all__}
    namespace |= {"np": np, "pd": pd, "__name__": "__main__"}
    exec(job["setup"], namespace)
    timed = compile(job["timed"], "timed", "eval")

    def run(calls: int) -> tuple[float, object]:
        pystatmod.set_seed(1)
        start = time.perf_counter()
        for _ in range(calls):
            result = eval(timed, namespace)
        return (time.perf_counter() - start) / calls, result

    # The first call loads and compiles what the rest reuse, and gives the answer and the memory.
    on_linux = sys.platform == "linux"
    if on_linux:
        Path("/proc/self/clear_refs").write_text("5")
        before = _kilobytes("VmRSS")
    _, namespace["result"] = run(1)
    megabytes = (_kilobytes("VmHWM") - before) / 1024 if on_linux else None
    answer = _flatten(eval(job["answer"], namespace))[: job["numbers"]]
    del namespace["result"]
    seconds = [run(1)[0]]
    calls = 1
    if seconds[0] < job["shortest"]:
        calls, seconds = max(job["loop"], int(job["shortest"] / seconds[0])), []
    while len(seconds) * calls < job["fewest"] or (
        len(seconds) < job["most"] and sum(seconds) * calls < job["budget"]
    ):
        seconds.append(run(calls)[0])
    print(json.dumps({"seconds": seconds, "megabytes": megabytes, "answer": answer}))


if __name__ == "__main__":
    main()

"""Making a piece of work from one call."""

import re
from collections.abc import Mapping

from benchmarks.tables import DATA
from benchmarks.work import Script, Work
from r_reference.calls import in_python

PACKAGES = {
    "dglm": r"dglm[(.]",
    "mgcv": r"gammals",
    "MASS": r"glm.nb|theta.ml|negative.binomial\(",
    "splines": r"\b[nb]s\(",
    "tweedie": "ptweedie",
}


def job(
    r: str,
    py: str | None = None,
    rtol: float = 1e-8,
    setup: str = "",
    *,
    data: Mapping[str, tuple[str, str]] | None = None,
    packages: tuple[str, ...] = (),
    note: str = "",
    target: float = 1,
) -> Work:
    """The same call in both languages. Python's is respelt from R's, unless it is given.

    The names that the call uses are defined by ``data``, or else by the shared ``DATA``: each has
    a line of R and one of Python. ``setup`` is Python code that runs before these.
    """
    py = py or in_python(r)
    definitions = {**DATA, **(data or {})}
    needed: list[tuple[str, str]] = []
    for name in reversed(definitions):
        if re.search(rf"(?<![\w.$]){name}\b", " ".join([r, *(line for line, _ in needed)])):
            needed.insert(0, definitions[name])
    r_lines = ["set.seed(2)", *(line for line, _ in needed)]
    r_code = "\n".join([*r_lines, r])
    used = [name for name, sign in PACKAGES.items() if re.search(sign, r_code)]
    libraries = [f"library({name})" for name in (*used, *packages)]
    ours = Script("\n".join([setup, "set_seed(2)", *(line for _, line in needed)]), py)
    theirs = Script("\n".join(libraries + r_lines), r)
    return Work(f"`{py}`{note and ', '}{note}", ours, theirs, target, rtol=rtol)


def simple(name: str, setup: str, timed: str, r_setup: str, r_timed: str, target: float) -> Work:
    return Work(name, Script(setup, timed), Script(r_setup, r_timed), target)

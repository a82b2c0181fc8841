"""Running R code and collecting everything that it does."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pystatmod
from pystatmod.crosscheck.bridge import RNotAvailable, missing_package, separate_r, start_r
from pystatmod.crosscheck.engines import wire
from pystatmod.crosscheck.engines.process import REnded
from pystatmod.crosscheck.snapshots import Snapshot
from pystatmod.crosscheck.transfer import from_r, to_r

# Code that uses one of these names gets the package attached. statmod is attached if installed.
_PACKAGE_NAMES = {
    "MASS": r"glm\.nb|negative\.binomial|theta\.m[lmd]|rnegbin|mvrnorm|stepAIC|boxcox|dose\.p"
    r"|gamma\.(shape|dispersion)|(add|drop)term",
    "dglm": r"(anova\.)?dglm(\.control|\.constant)?",
    "mgcv": r"gam|gammals|gaulss|smoothCon|rmvn|gam\.control",
    "nlme": r"gls|lme",
    "splines": r"ns|bs",
    "tweedie": r"([dpqr]|AIC|logLik)tweedie|dtweedie\.\w+|qres\.tweedie"
    r"|tweedie\.(dev|convert|profile|plot)",
}
# quit() in an embedded R would end Python too.
_QUITS = re.compile(r"(?<![\w.$])(q|quit)\(")
_FROM_STATMOD = ("pystatmod.statmod.", "pystatmod.families.digamma", "pystatmod.families.tweedie")


@dataclass(frozen=True)
class Answer:
    """What R did with a piece of code. ``files`` are those that it read, if they were watched."""

    value: Snapshot | None
    printed: str | None = None
    output: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    versions: dict[str, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list, compare=False)


def run_r(
    code: str,
    variables: Mapping[str, Snapshot | None] | None = None,
    *,
    packages: Iterable[str] = (),
    printed: bool = True,
    folder: Path | None = None,
    detach: bool = False,
    watch_files: bool = False,
) -> Answer:
    """Run R code with these variables defined. An R error is reported in the answer.

    It runs in ``folder``, or else the current one. The packages that are attached for it stay so,
    unless ``detach`` is set.
    """
    needed = set(packages) | packages_used_by(code)
    request = {
        "code": code,
        "variables": {name: to_r(node) for name, node in (variables or {}).items()},
        "packages": sorted(needed | {"statmod"}),
        "needed": sorted(needed),
        "folder": str(folder or os.getcwd()),
        "printed": printed,
        "detach": detach,
        "watch": watch_files,
    }
    engine = separate_r() if _QUITS.search(code) else start_r()
    try:
        reply = wire.decode(engine.exchange(wire.encode(request)))
    except REnded as ending:
        return Answer(None, error=str(ending))
    if "interrupted" in reply:
        raise KeyboardInterrupt
    if reply.get("absent"):
        raise missing_package(reply["absent"][0])
    versions = {name: version[0] for name, version in reply.get("versions", {}).items()}
    error = None if reply["error"] is None else "".join(reply["error"])
    if error and versions and "statmod" not in versions and _lacks_statmod(error):
        raise missing_package("statmod")
    text = reply.get("printed")
    return Answer(
        value=from_r(reply.get("value")),
        printed=re.sub(r"\n<(environment|bytecode): .*>", "", text[0]) if text else None,
        output=reply.get("output", []),
        warnings=list(dict.fromkeys(reply.get("warnings", []))),
        error=error,
        versions=versions,
        files=[Path(name) for name in reply.get("files") or ()],
    )


def r_version() -> str:
    answer = run_r("NULL")
    if answer.error:
        raise RNotAvailable(f"R could not be started: {answer.error}")
    return answer.versions["R"]


def packages_used_by(code: str) -> set[str]:
    return {
        package
        for package, pattern in _PACKAGE_NAMES.items()
        if re.search(rf"(?<![\w.])({pattern})\s*\(|\b{package}::", code)
    }


def _lacks_statmod(error: str) -> bool:
    """Whether R missed a function that statmod would have brought."""
    missed = re.search(r'could not find function "(.+)"', error)
    function = getattr(pystatmod, missed[1].replace(".", "_"), None) if missed else None
    return getattr(function, "__module__", "").startswith(_FROM_STATMOD)

"""The R data sets that cases can name. R records each once, and both sides read that record."""

import functools
import re
from pathlib import Path

from pystatmod.crosscheck.records import Record
from pystatmod.crosscheck.snapshots import Snapshot

FOLDER = Path(__file__).parent / "golden" / "data"

_BY_PACKAGE = {
    "datasets": """airquality attitude BOD cars chickwts CO2 esoph faithful infert InsectSprays iris
        LifeCycleSavings Loblolly longley mtcars npk Orange OrchardSprays PlantGrowth pressure
        Puromycin rock sleep stackloss swiss ToothGrowth trees USArrests warpbreaks women""",
    "MASS": """Animals anorexia birthwt cabbages cats cpus genotype hills housing Insurance leuk
        mcycle menarche oats petrol quine Rubber ships snails Traffic UScrime whiteside""",
    "statmod": "welding",
}

R_CODE = {
    name: f'data({name}, package = "{package}"); {name}'
    for package, names in _BY_PACKAGE.items()
    for name in names.split()
}


def dataset(name: str, r_code: str) -> None:
    """Let cases use the value of this R code under ``name``."""
    if R_CODE.setdefault(name, r_code) != r_code:
        raise ValueError(f"two data sets are named {name}")


dataset(
    "clotting",
    "data.frame(u = c(5, 10, 15, 20, 30, 40, 60, 80, 100), "
    "lot1 = c(118, 58, 42, 35, 27, 25, 21, 19, 18), lot2 = c(69, 35, 26, 21, 18, 16, 13, 12, 12))",
)


def named_in(code: str) -> list[str]:
    return sorted(set(re.findall(r"(?<![\w.$])[A-Za-z]\w*", code)) & set(R_CODE))


@functools.cache
def recorded(name: str) -> Snapshot | None:
    return Record.read(FOLDER / f"{name}.json").answer.value

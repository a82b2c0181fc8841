"""Fuzz the formula parser and evaluator. Only pystatmod's own errors and warnings may come out.

pip install atheris
python scripts/fuzz_formulas.py -max_total_time=60
"""

import contextlib
import sys
import warnings
from pathlib import Path

import atheris
import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

with atheris.instrument_imports(include=["pystatmod"]):
    from pystatmod import (
        FormulaError,
        StatModError,
        StatModWarning,
        as_formula,
        model_matrix,
        update,
    )
    from pystatmod.formulas.functions import BUILTINS

TABLE = pd.DataFrame(
    {
        "x": [0.5, -1.0, np.nan, 2.0, 3.0, 3.0],
        "k": [1, 2, 3, 3, 0, -4],
        "f": pd.Categorical(["a", "b", "a", None, "c", "b"]),
        "o": pd.Categorical([1, 2, 1, 2, 1, 2], ordered=True),
        "s": ["u", "v", None, "1", "", "u"],
        "l": [True, False, None, True, True, False],
    }
)
ENV = {"m": np.arange(12).reshape(6, 2), "d": TABLE, "e": np.empty(0)}
FUNCTIONS = sorted(BUILTINS)
ATOMS = [*TABLE, *ENV, "0", "1", "2", "3L", "-1", "0.5", "1e9", "1e300", "Inf", "NA", "NULL"]
ATOMS += ["TRUE", "FALSE", "'a'", "''", "NA_character_", "1:3", "d$x", "m[, 0]", "sum", "."]
OPERATORS = [*"+-*/^:<&|", "==", "&&", "%%", "%/%", "%in%", "%*%"]
KEYWORDS = ["", "", "", "", "na.rm=", "degree=", "raw=", "each=", "drop=", "FUN=", "base=", "sep="]


def expression(source: atheris.FuzzedDataProvider, depth: int) -> str:
    """Well-formed text, since raw bytes seldom get as far as the evaluator."""
    pick = source.PickValueInList
    shape = source.ConsumeIntInRange(0, 7) if depth else 0
    if shape < 2:
        return pick(ATOMS)
    parts = [expression(source, depth - 1) for _ in range(pick([1, 1, 2, 2, 3, 4]))]
    if shape == 2:
        return f"({pick(OPERATORS).join(parts)})"
    if shape == 3:
        return f"{parts[0]}[{', '.join(parts[1:])}]"
    return f"{pick(FUNCTIONS)}({', '.join(pick(KEYWORDS) + part for part in parts)})"


def check(data: bytes) -> None:
    source = atheris.FuzzedDataProvider(data)
    text = f"~ {expression(source, 3)}" if source.ConsumeBool() else source.ConsumeUnicode(200)
    try:
        formula = as_formula(text)
    except FormulaError:
        return
    if str(as_formula(str(formula))) != str(formula):
        raise AssertionError(f"{text!r} does not read back as it prints")
    with contextlib.suppress(FormulaError):
        update(formula, ". ~ . + x")
    try:
        model_matrix(formula, TABLE, env=ENV)
    except StatModError:
        pass
    except Exception as error:
        error.add_note(f"the formula was {text!r}")
        raise


if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", StatModWarning)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()

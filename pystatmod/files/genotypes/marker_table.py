"""PLINK's tables with a row for each marker, .bim and .pvar, and its names for chromosomes."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Mask

_BIM_COLUMNS = {
    6: ["CHROM", "ID", "CM", "POS", "ALT", "REF"],
    5: ["CHROM", "ID", "POS", "ALT", "REF"],
}
_OUR_NAMES = {"CHROM": "CHROM", "POS": "POS", "ID": "ID", "ALT": "A1", "REF": "A2"}
_SYNONYMS = {"23": "X", "24": "Y", "25": "XY", "26": "MT", "M": "MT"}


def _layout(path: Path) -> tuple[list[str], int]:
    """The names of the columns, and the number of lines before the first marker."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        for skipped, line in enumerate(file):
            if line.startswith("#CHROM"):
                return line[1:].split(), skipped + 1
            if line.strip() and not line.startswith("#"):
                if (names := _BIM_COLUMNS.get(len(line.split()))) is None:
                    raise StatModError(
                        f"line {skipped + 1} of '{path}' has {len(line.split())} fields, where a "
                        ".bim file has six"
                    )
                return names, skipped
    raise StatModError(f"'{path}' has no markers")


def read_marker_table(path: Path) -> pd.DataFrame:
    """``CHROM``, ``POS``, ``ID``, ``A1`` and ``A2``. A1 is ALT, which is a .bim's fifth column."""
    names, skipped = _layout(path)
    if absent := [name for name in _OUR_NAMES if name not in names]:
        raise StatModError(f"the header of '{path}' has no column {absent[0]}")
    try:
        table = pd.read_csv(
            path,
            sep=r"\s+",
            header=None,
            skiprows=skipped,
            usecols=[names.index(name) for name in _OUR_NAMES],
            dtype={i: "int64" if name == "POS" else str for i, name in enumerate(names)},
            keep_default_na=False,
            quoting=csv.QUOTE_NONE,
            encoding="utf-8-sig",
            encoding_errors="replace",
        )
    except pd.errors.EmptyDataError:
        raise StatModError(f"'{path}' has no markers") from None
    except (ValueError, OverflowError) as error:
        raise StatModError(
            f"'{path}' is damaged: each line needs {len(names)} fields, with a whole number as "
            f"the position ({error})"
        ) from None
    markers = pd.DataFrame({ours: table[names.index(name)] for name, ours in _OUR_NAMES.items()})
    if (short := markers["A2"].fillna("").eq("") | markers["A1"].fillna("").eq("")).any():
        line = skipped + 1 + int(short.argmax())
        raise StatModError(f"line {line} of '{path}' is cut short: it lacks an allele")
    return markers


def standard_chromosome(name: object) -> str:
    """One spelling for ``chr1``, ``01`` and ``1``, and for ``X``, ``chrX`` and ``23``."""
    bare = str(name).strip().upper().removeprefix("CHR")
    bare = str(int(bare)) if bare.isdecimal() else bare
    return _SYNONYMS.get(bare, bare)


def is_on(chromosomes: "pd.Series[str]", wanted: Iterable[str]) -> Mask:
    """Which markers lie on these standard chromosomes."""
    chosen = set(wanted)
    names = [name for name in chromosomes.unique() if standard_chromosome(name) in chosen]
    return chromosomes.isin(names).to_numpy()


def chosen_chromosomes(choice: object) -> list[str]:
    """The standard names in ``22``, ``"1-4,X"`` or a list of such."""
    items = choice if isinstance(choice, Iterable) and not isinstance(choice, str) else [choice]
    numbers, chosen = {name: code for code, name in reversed(_SYNONYMS.items())}, list[str]()
    for word in re.findall(r"[^,\s]+", ",".join(map(str, items))):
        ends = [numbers.get(name, name) for name in map(standard_chromosome, word.split("-"))]
        if len(ends) != 2 or not all(map(str.isdecimal, ends)):
            chosen.append(standard_chromosome(word))
        elif 0 <= int(ends[1]) - int(ends[0]) < 1000:
            chosen += map(standard_chromosome, range(int(ends[0]), int(ends[1]) + 1))
        else:
            raise StatModError(f"a range of chromosomes must run upwards, as in 1-22: found {word}")
    return chosen

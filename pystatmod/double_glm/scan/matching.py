"""Matching the rows of the data to the samples of the genotypes, by ID."""

import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.formulas.values.tables import Table
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Positions

# The parts of each row's ID: its IID, or its FID and its IID. None is a missing one.
IdColumns = list[list[str | None]]


class SampleMatch(NamedTuple):
    """For each row of the data its sample, or -1. ``columns`` of the data hold the IDs."""

    rows: Positions
    columns: list[str]
    report: str


def _id_text(value: Any) -> str | None:
    if isinstance(value, str):
        return value.strip()
    if pd.isna(value):
        return None
    # One missing ID makes pandas read the other whole numbers as floats.
    is_whole = isinstance(value, numbers.Real) and float(value).is_integer()
    return str(int(value) if is_whole else value)


def _texts(values: Any) -> list[str | None]:
    return list(map(_id_text, np.asarray(values, dtype=object).tolist()))


def _keys(columns: IdColumns) -> list[str | None]:
    if len(columns) == 1:
        return [text or None for text in columns[0]]
    return [
        f"{family} {own}" if family and own else None for family, own in zip(*columns, strict=True)
    ]


def _positions(keys: list[str | None], owner: str, advice: str) -> dict[str | None, int]:
    positions: dict[str | None, int] = {key: row for row, key in enumerate(keys) if key is not None}
    if len(positions) + keys.count(None) < len(keys):
        first = next(key for row, key in enumerate(keys) if key and positions[key] != row)
        raise StatModError(
            f"sample IDs must be unique, but {first!r} is duplicated in {owner}{advice}"
        )
    return positions


def _refuse_lost_zeros(wanted: IdColumns, held: IdColumns, owners: Sequence[str], fix: str) -> None:
    """An ID that was read as a number would go unmatched, and its sample be dropped unseen."""
    for pair in zip(wanted, held, strict=True):
        for side in (0, 1):
            padded = [text for text in pair[side] if text and text[0] == "0" and text[1:].isdigit()]
            if not padded:
                continue
            own, other = set(pair[side]), set(pair[1 - side])
            for text in padded:
                short = text.lstrip("0") or "0"
                if text not in other and short in other and short not in own:
                    raise StatModError(
                        f"the sample ID {text!r} of {owners[side]} is {short!r} in "
                        f"{owners[1 - side]}, where it has lost its leading zeros: {fix}"
                    )


def match_ids(
    wanted: IdColumns,
    held: IdColumns,
    owners: Sequence[str],
    if_duplicated: str = "",
    if_zeros_lost: str = "IDs are text, so save that column as text",
) -> Positions:
    """For each ID that is ``wanted``, its row among those ``held``, or -1."""
    _refuse_lost_zeros(wanted, held, owners, if_zeros_lost)
    keys, other_keys = _keys(wanted), _keys(held)
    _positions(keys, owners[0], if_duplicated)
    positions = _positions(other_keys, owners[1], if_duplicated)
    rows = np.array([positions.get(key, -1) for key in keys], dtype=np.intp)
    if not (rows >= 0).any():
        first, second = (", ".join(map(repr, some[:3])) or "none" for some in (keys, other_keys))
        only_families = len(wanted) == 2 and not set(wanted[1]).isdisjoint(held[1])
        raise StatModError(
            f"{owners[0]} and {owners[1]} have no sample ID in common: the first are {first} and "
            f"{second}" + ". IIDs do agree, so correct the FIDs or leave them out" * only_families
        )
    return rows


def has_text_labels(index: "pd.Index[Any] | None") -> bool:
    labels = index.categories if isinstance(index, pd.CategoricalIndex) else index
    return labels is not None and pd.api.types.infer_dtype(labels, skipna=True) == "string"


def _data_ids(table: Table, names: Sequence[str]) -> IdColumns:
    data, index, found = table.data, table.index, []
    for name in names:
        if name in table:
            found.append(_texts(data[name]))
        elif index is not None and name in index.names:
            found.append(_texts(index.get_level_values(name)))
        else:
            known = ", ".join(list(table)[:8]) + ", ..." * (len(table) > 8)
            raise StatModError(f"id must name a column of data ({known}): found {name!r}")
    return found


def _evident_id(table: Table, samples: pd.DataFrame) -> list[str]:
    """PLINK's own names for the IDs, where the data have them."""
    names = [*table, *([] if table.index is None else table.index.names)]
    family, own = ([n for n in (name, f"#{name}") if n in names][:1] for name in ("FID", "IID"))
    needs_family = own and "FID" in samples and samples["IID"].duplicated().any()
    return family + own if needs_family else own


def _unnamed_id(table: Table, samples: pd.DataFrame) -> str | None:
    """A column that holds the samples' IDs, though nothing says so."""
    known, data = set(samples["IID"].astype(str)), table.data
    for name in table if isinstance(data, pd.DataFrame) else ():
        column = data.get(name)
        if isinstance(column, pd.Series) and column.dtype.kind not in "fb":
            first = set(_texts(column.head(1000)))
            if len(first & known) > 0.5 * min(1000, len(column), len(known)):
                return name
    return None


def _read_id(id: Any) -> list[str]:
    names = [id] if isinstance(id, str) else list(id) if isinstance(id, list | tuple) else []
    if len(names) not in (1, 2) or not all(isinstance(name, str) for name in names):
        raise StatModError(
            f'id must name a column of data, or two as in ["FID", "IID"]: found {type(id).__name__}'
        )
    return names


def match_samples(
    table: Table | None, id: Any, samples: pd.DataFrame | None, must_match: bool
) -> SampleMatch | None:
    """The match, or None to go by position. With ``must_match``, going by position is suspect."""
    names = [] if id is None else _read_id(id)
    if names and (table is None or samples is None):
        raise StatModError(
            "id needs IDs on both sides: a column of data, and in over the result of read_plink or "
            "a DataFrame whose index holds the sample IDs"
        )
    if samples is None:
        return None
    if table is not None and (names := names or _evident_id(table, samples)):
        wanted = _data_ids(table, names)
    elif table is not None and has_text_labels(table.index):
        wanted = [_texts(table.index)]
    else:
        if must_match:
            _allow_positions(table, samples)
        return None
    if len(wanted) == 2 and "FID" not in samples:
        raise StatModError(f"the genotypes have no family IDs: pass id={names[1]!r} alone")
    rows = match_ids(
        wanted,
        [_texts(samples[part]) for part in ("FID", "IID")[-len(wanted) :]],
        ("data", "the genotypes"),
        '. If families repeat IDs, pass id=["FID", "IID"]' * (len(wanted) < 2 and "FID" in samples),
        f"read IDs as text, as in pd.read_csv(..., dtype={{{(names or ['IID'])[-1]!r}: str}})",
    )
    matched = np.count_nonzero(rows >= 0)
    report = (
        f"{matched} matched by {' and '.join(names) or 'the index'}, of {len(rows)} in the data "
        f"and {len(samples)} with genotypes"
    )
    if 2 * matched < min(len(rows), len(samples)):
        warn(f"dglm_scan: most samples are unmatched: only {report}")
    return SampleMatch(rows, names, report)


def _allow_positions(table: Table | None, samples: pd.DataFrame) -> None:
    if table is not None and (name := _unnamed_id(table, samples)) is not None:
        raise StatModError(f"samples are matched by ID, and data has IDs: pass id={name!r}")
    if table is not None and table.rows not in (None, len(samples)):
        raise StatModError(
            f"data has {table.rows} rows and the genotypes {len(samples)} samples: pass id= to "
            "name the column of data that holds the sample IDs"
        )
    warn(
        "dglm_scan: no sample IDs were found in data, so its rows are taken to be in the order of "
        "the genotypes. Pass id= to match them by ID"
    )

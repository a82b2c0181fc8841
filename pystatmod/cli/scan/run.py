"""One trait's scan: from its model to its table, its plot and its summary."""

import argparse
import csv
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.cli.scan.models import MARKER, TraitModel
from pystatmod.cli.scan.output import COLUMNS, ResultFile
from pystatmod.cli.scan.plotter import Plotter
from pystatmod.double_glm.dglm import dglm_control
from pystatmod.double_glm.scan.chunks import ChunkResult, chunk_width, scan_chunk
from pystatmod.double_glm.scan.collector import Collector, heading
from pystatmod.double_glm.scan.matrix import columns_between, read_over
from pystatmod.double_glm.scan.notes import ONE_OUTLIER, OVERSTATED, Note
from pystatmod.double_glm.scan.on_dask import run_on_cluster
from pystatmod.double_glm.scan.on_threads import run_on_threads
from pystatmod.double_glm.scan.plan import ScanOptions
from pystatmod.double_glm.scan.scanner import Scanner, Setup, set_up
from pystatmod.double_glm.scan.summary_scan import summarise_table
from pystatmod.files.genotypes.read_plink import PlinkGenotypes
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.conditions import RDefectWarning, warn
from pystatmod.rbase.progress import progress_count
from pystatmod.rbase.values.arrays import Positions
from pystatmod.stats.generalized.glm_control import settings_of

_TOP_HITS = 10
# So that a frequency of exactly the threshold passes, whatever its rounding.
_SLACK = 1 - 1e-12
_TEXT_COLUMNS = dict.fromkeys(("CHROM", "ID", "A1", "STATUS"), str)


@dataclass(frozen=True, eq=False, repr=False)
class _FilteredScan:
    """A ``RangeJob`` that scans those markers of a range that are common enough."""

    scanner: Scanner
    genotypes: PlinkGenotypes
    width: int
    least_count: float
    least_frequency: float

    def run(self, start: int) -> tuple[Positions, ChunkResult]:
        codes = columns_between(self.genotypes, start, start + self.width)
        kept = np.arange(codes.shape[1])
        if self.least_count or self.least_frequency:
            counts, frequencies = self.genotypes.minor_alleles(start, codes)
            is_common = frequencies >= self.least_frequency * _SLACK
            kept = np.flatnonzero(is_common & (counts >= self.least_count * _SLACK))
            codes = codes.T[kept].T
        return start + kept, scan_chunk(self.scanner, codes)


def _cells(column: "pd.Series[Any]") -> list[str]:
    if column.dtype.kind == "f":
        return [f"{value:.8g}" if value == value else "NA" for value in column.tolist()]
    return [" ".join(str(value).split()) for value in column.tolist()]


def _as_lines(table: pd.DataFrame) -> str:
    columns = [_cells(table[name]) for name in COLUMNS]
    return "".join(["\t".join(row) + "\n" for row in zip(*columns, strict=True)])


def _read_table(path: Path) -> pd.DataFrame:
    """The columns that the summary and the plot need."""
    names = [name for name in COLUMNS if name not in ("A2", "SE", "DISP_SE")]
    numbers = {name: np.float64 for name in names if name not in ("POS", "N", *_TEXT_COLUMNS)}
    types: Any = numbers | _TEXT_COLUMNS
    return pd.read_csv(
        path,
        sep="\t",
        usecols=names,
        dtype=types,
        keep_default_na=False,
        na_values={name: ["NA"] for name in numbers},
        quoting=csv.QUOTE_NONE,
    )


def _explain(notes: Iterable[Note]) -> None:
    """The summary counts every status. Those that the user can act on get a warning too."""
    for note in notes:
        is_rare = note in (ONE_OUTLIER, OVERSTATED)
        if is_rare or note.category is RDefectWarning:
            detail = note.detail.replace("compat=False", "--exact")
            remedy = " with --mac" * is_rare
            warn(f"pystatmod scan: where STATUS is '{note.kind}', {detail}{remedy}", note.category)


def _report(setup: Setup, markers: int, output: ResultFile, trait: str, draw: Plotter) -> None:
    table = _read_table(output.table)
    if len(table) < markers:
        print(f"{markers - len(table)} markers are below --maf or --mac, and are left out")
    print(f"\n{summarise_table(table, heading(setup, len(table)), _TOP_HITS)}\n")
    print(f"Wrote {output.table}")
    if not table["ROBUST_P"].count():
        warn("no marker has a robust p-value, so there is no plot")
        return
    try:
        draw(table, f"Variance of {trait}, by the robust test", output.plot)
    except ImportError as error:
        warn(f"there is no plot: {error}")
    else:
        print(f"Wrote {output.plot}")


def run_model(
    options: argparse.Namespace,
    genotypes: PlinkGenotypes,
    model: TraitModel,
    output: ResultFile,
    client: Any,
    draw: Plotter,
) -> None:
    """Scan on the Dask ``client``, or if that is None on threads."""
    fitting = ScanOptions.of(
        model.family, "log", False, settings_of(dglm_control()), not options.exact
    )
    matrix, count = read_over({MARKER: genotypes}, None), genotypes.shape[1]
    setup = set_up(
        model.formulas,
        model.data,
        Scope(model.data).frozen(),
        matrix,
        None,
        replace(fitting, robust=True),
    )
    scanner, trait = setup.scanner, model.formulas[0].partition("~")[0].strip().replace("`", "")
    print(f"\n{trait}: {len(scanner.rows)} samples have the phenotype and every covariate")
    width, notes = chunk_width(scanner, len(genotypes)), dict[str, Note]()
    job = _FilteredScan(scanner, genotypes, width, options.mac or 0, options.maf or 0)
    with (
        output.writing() as (done, write),
        progress_count(trait, count, "markers", done) as advance,
    ):
        if done:
            print(f"Resuming after {done} of {count} markers")

        def collect(start: int, result: tuple[Positions, ChunkResult]) -> None:
            markers, end = genotypes.markers.iloc[result[0]], min(count, start + width)
            collector = Collector(setup, pd.RangeIndex(len(markers)))
            collector.add(0, result[1])
            notes.update({note.kind: note for note in collector.tally.first_notes()})
            write(end, _as_lines(collector.result(markers).to_frame()))
            advance(end - start)

        if client is None:
            run_on_threads(job, range(done, count, width), collect, options.threads)
        else:
            run_on_cluster(client, job, range(done, count, width), collect)
    _explain(notes.values())
    _report(setup, count, output, trait, draw)

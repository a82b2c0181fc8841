"""Unpacking markers from a .bed or .pgen file, through pgenlib or bed-reader."""

import importlib.util
import os
import threading
from pathlib import Path
from typing import Any

import numpy as np

from pystatmod.double_glm.scan.genotypes import MISSING_CALL
from pystatmod.rbase.conditions import import_extra
from pystatmod.rbase.values.arrays import Positions


class Decoder:
    """Reads the file. Each thread opens it for itself, and a pickle holds no open file.

    ``allele_counts`` gives each marker's number of alleles, if any has more than two.
    """

    def __init__(
        self, path: Path, shape: tuple[int, int], has_dosages: bool, allele_counts: Any
    ) -> None:
        self._path, self._shape, self._allele_counts = path, shape, allele_counts
        self._dtype = np.float32 if has_dosages else np.int8
        self._open = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        has_dosages = self._dtype is np.float32
        return Decoder, (self._path, self._shape, has_dosages, self._allele_counts)

    def read(self, markers: Positions) -> np.ndarray[Any, Any]:
        """A row for each marker: the count of all alleles but REF, or ``MISSING_CALL``."""
        if not len(markers):
            return np.empty((0, self._shape[0]), dtype=self._dtype)
        # pgenlib unpacks a .bed ten times as fast, but cannot be installed everywhere.
        is_plain = self._path.suffix == ".bed" and importlib.util.find_spec("pgenlib") is None
        try:
            return self._by_bed_reader(markers) if is_plain else self._by_pgenlib(markers)
        except (OSError, RuntimeError, ValueError) as error:
            vars(self._open).clear()
            cause = error.args[0] if error.args and isinstance(error.args[0], bytes) else None
            detail = (str(error) if cause is None else cause.decode(errors="replace")).strip()
            raise OSError(f"cannot read '{self._path}': {detail}") from None

    def _by_bed_reader(self, markers: Positions) -> np.ndarray[Any, Any]:
        if not hasattr(self._open, "bed"):
            open_bed, (samples, count) = (
                import_extra("bed_reader", "genetics").open_bed,
                self._shape,
            )
            self._open.bed = open_bed(self._path, samples, count, num_threads=1)
        calls = self._open.bed.read(np.s_[:, markers], dtype="int8").T
        return np.asarray(np.maximum(calls, MISSING_CALL))

    def _by_pgenlib(self, markers: Positions) -> np.ndarray[Any, Any]:
        alleles = self._allele_counts
        if not hasattr(self._open, "pgen"):
            offsets = None if alleles is None else np.r_[0, alleles.cumsum()].astype(np.uintp)
            self._open.pgen = import_extra("pgenlib", "genetics").PgenReader(
                os.fsencode(self._path), *self._shape, allele_idx_offsets=offsets
            )
        reader, counts = self._open.pgen, np.empty((len(markers), self._shape[0]), self._dtype)
        read = reader.read_list if self._dtype is np.int8 else reader.read_dosages_list
        if alleles is None or (alleles[markers] <= 2).all():
            read(markers.astype(np.uint32), counts)
            return counts
        read(markers.astype(np.uint32), counts, allele_idx=0)
        return np.where(counts == MISSING_CALL, counts, 2 - counts)

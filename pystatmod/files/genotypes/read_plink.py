"""``read_plink``: genotypes that stay in their file until a scan asks for them."""

import functools
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.double_glm.scan.genotypes import MISSING_CALL, GenotypeSource
from pystatmod.files.genotypes.decoder import Decoder
from pystatmod.files.genotypes.integrity import PlinkPaths, check_genotypes
from pystatmod.files.genotypes.marker_table import chosen_chromosomes, is_on, read_marker_table
from pystatmod.files.genotypes.sample_table import SampleTable, read_sample_table
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector

_SUFFIXES = ((".bed", ".bim", ".fam"), (".pgen", ".pvar", ".psam"))
_CONVERTIBLE = (".vcf", ".vcf.gz", ".bcf", ".bgen")
# What a copy leaves out, and reads again from the files if it is asked for.
_TABLES = ("sample_table", "samples", "markers")


class PlinkGenotypes(GenotypeSource):
    """Samples by markers. ``g[:, 10:20]`` reads counts of A1 as floats, with nan for no call."""

    dtype = np.dtype(np.float64)

    def __init__(self, paths: PlinkPaths, chromosomes: object = None) -> None:
        self.paths, markers = paths, read_marker_table(paths.markers)
        shape = len(self.sample_table.lines), len(markers)
        has_dosages = check_genotypes(paths, *shape)
        commas = markers["A1"].str.count(",").to_numpy(dtype=np.int16)
        alleles = commas + 2 if commas.any() and paths.genotypes.suffix != ".bed" else None
        self._decoder = Decoder(paths.genotypes, shape, has_dosages, alleles)
        try:
            self._decoder.read(np.array([len(markers) - 1]))
        except OSError as error:
            raise StatModError(f"the genotypes are truncated or damaged: {error}") from None
        self._positions = _chosen(markers["CHROM"], chromosomes, paths.markers)
        vars(self)["markers"] = markers = markers.iloc[self._positions].reset_index(drop=True)
        self.on_x, self._on_y, self._on_mt = (
            is_on(markers["CHROM"], [c]) for c in ("X", "Y", "MT")
        )
        self._males = self._is_one_of("SEX", ("1", "M", "m"), False)
        self._founders = self._is_one_of("PAT", ("0",), True) & self._is_one_of("MAT", ("0",), True)

    def _is_one_of(self, name: str, codes: tuple[str, ...], default: bool) -> Mask:
        table = self.sample_table
        if name not in table.columns:
            return np.full(len(table.lines), default)
        return np.array([cell in codes for cell in table.columns[name]])

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _TABLES}

    def __repr__(self) -> str:
        samples, markers = self.shape
        return f"<{samples} samples by {markers} markers in '{self.paths.genotypes}'>"

    def __len__(self) -> int:
        return self.shape[0]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._males), len(self._positions)

    @functools.cached_property
    def sample_table(self) -> SampleTable:
        return read_sample_table(self.paths.samples)

    @functools.cached_property
    def samples(self) -> pd.DataFrame:
        """The .fam or .psam, as text."""
        return pd.DataFrame(
            {name: list(cells) for name, cells in self.sample_table.columns.items()}
        )

    @functools.cached_property
    def markers(self) -> pd.DataFrame:
        return read_marker_table(self.paths.markers).iloc[self._positions].reset_index(drop=True)

    def _codes(self, columns: slice | Positions) -> np.ndarray[Any, Any]:
        codes = self._decoder.read(self._positions[columns])
        # As in PLINK, only males have a Y.
        codes[np.ix_(self._on_y[columns], ~self._males)] = MISSING_CALL
        return codes.T

    def read_codes(self, start: int, stop: int) -> np.ndarray[Any, Any]:
        return self._codes(slice(start, stop))

    def __getitem__(self, key: Any) -> Matrix:
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        positions = np.arange(self.shape[1])[columns]
        codes = self._codes(np.atleast_1d(positions))[rows]
        values = np.where(codes == MISSING_CALL, np.nan, codes.astype(np.float64))
        return values if np.ndim(positions) else values[..., 0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray[Any, Any]:
        return np.asarray(self[:, :], dtype=dtype)

    def minor_alleles(self, start: int, codes: np.ndarray[Any, Any]) -> tuple[Vector, Vector]:
        """The rarer allele's count and frequency in what ``read_codes`` gave from ``start``.

        As for PLINK's filters they are the founders', with one copy of a male's X, of Y and of MT.
        """
        if not self._founders.any():
            raise StatModError(
                f"allele frequencies are the founders', and '{self.paths.samples}' has none"
            )
        columns = slice(start, start + codes.shape[1])
        counted, total = _allele_counts(codes.T, self._founders)
        if (on_x := self.on_x[columns]).any():
            males = _allele_counts(codes.T[on_x], self._founders & self._males)
            counted[on_x] -= males[0] / 2
            total[on_x] -= males[1] / 2
        minor = np.minimum(counted, total - counted)
        ploidy = np.where(self._on_y[columns] | self._on_mt[columns], 1, 2)
        return minor * ploidy / 2, minor / np.maximum(total, 1)


def _allele_counts(codes: np.ndarray[Any, Any], samples: Mask) -> tuple[Vector, Vector]:
    """For each row, the copies of A1 and of any allele."""
    own = codes if samples.all() else codes.compress(samples, axis=1)
    missing = np.array([np.count_nonzero(row == MISSING_CALL) for row in own], dtype=np.float64)
    sums = own.sum(axis=1, dtype=np.int32 if own.dtype.kind == "i" else np.float64)
    return sums - MISSING_CALL * missing, 2 * (own.shape[1] - missing)


def _chosen(chromosomes: "pd.Series[str]", choice: object, path: Path) -> Positions:
    if choice is None:
        return np.arange(len(chromosomes))
    if not len(positions := np.flatnonzero(is_on(chromosomes, chosen_chromosomes(choice)))):
        raise StatModError(
            f"no marker of '{path}' is on the chromosomes {choice!r}: it has "
            + ", ".join(chromosomes.unique()[:30])
        )
    return positions


def _find_files(path: str) -> PlinkPaths:
    sets = [
        PlinkPaths._make(Path(prefix + suffix).expanduser().absolute() for suffix in suffixes)
        for suffixes in _SUFFIXES
        for prefix in [next((path.removesuffix(s) for s in suffixes if path.endswith(s)), path)]
    ]
    found = next((paths for paths in sets if paths.genotypes.is_file()), None)
    if found is None and path.endswith(_CONVERTIBLE):
        flag = f"--{path.removesuffix('.gz').rpartition('.')[2]} {path}"
        raise StatModError(
            f"convert '{path}' first: plink2 {flag}{' ref-first' * path.endswith('.bgen')} "
            "--make-pgen --out study"
        )
    if found is None:
        named = path.endswith((".bed", ".pgen"))
        raise StatModError(
            f"cannot find '{path}'" if named else f"cannot find '{path}.bed' or .pgen"
        )
    for file in found:
        if not file.is_file():
            packed = file.with_name(file.name + ".zst")
            cure = f": unpack it with plink2 --zst-decompress {packed} {file}" * packed.is_file()
            raise StatModError(f"cannot find '{file}', which '{found.genotypes.name}' needs{cure}")
    return found


def read_plink(path: str | os.PathLike[str], *, chromosomes: object = None) -> PlinkGenotypes:
    """Open a PLINK set for ``dglm_scan``, without reading its genotypes. Extra: ``genetics``.

    Parameters
    ----------
    path
        The name that a .bed, .bim and .fam share, or a .pgen, .pvar and .psam. Where there are
        both the .bed is taken, unless the name ends in ``.pgen``.
    chromosomes
        Those to keep, as for PLINK's ``--chr``: ``22``, ``"1-22,X"`` or a list.

    Returns
    -------
    PlinkGenotypes
        A matrix of samples by markers that counts A1: the .bim's fifth column, or ALT. ``samples``
        is the .fam or .psam as text, and ``markers`` has ``CHROM``, ``POS``, ``ID``, ``A1`` and
        ``A2``. Indexing reads floats, with nan for a missing call. Dosages are used where a .pgen
        has them, and all the ALT alleles of a marker are counted together.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     study = pathlib.Path(folder, "study")
    ...     _ = study.with_suffix(".fam").write_text("f 007 0 0 1 -9\\nf 008 0 0 2 -9\\n")
    ...     _ = study.with_suffix(".bim").write_text("1 rs1 0 1500 T C\\n")
    ...     _ = study.with_suffix(".bed").write_bytes(bytes([0x6C, 0x1B, 1, 0b0110]))
    ...     read_plink(study)[:, 0]
    array([ 1., nan])
    """
    if not isinstance(path, str | os.PathLike):
        raise StatModError(f"path must name a PLINK set: found {type(path).__name__}")
    return PlinkGenotypes(_find_files(os.fspath(path)), chromosomes)

"""Whether a .bed or .pgen file is whole, and belongs with its tables of samples and markers."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pystatmod.rbase.conditions import StatModError, warn

_MAGIC = b"\x6c\x1b"
_BED_HEADER = 3
_BED_MODE, _CALLS_ONLY_MODE, _VARIABLE_WIDTH_MODE = 0x01, 0x02, 0x10
_PGEN_HEADER = struct.Struct("<2sBIIB")
_SAMPLES_IN_BYTE = 4
_MARKERS_INSPECTED = 400
_BYTES_INSPECTED = 16
_IMPLAUSIBLE = 1e-12


class PlinkPaths(NamedTuple):
    """The three files of a set."""

    genotypes: Path
    markers: Path
    samples: Path


def _size_error(paths: PlinkPaths, samples: int, markers: int, body: int) -> StatModError:
    width, (bed, bim, fam) = -(-samples // _SAMPLES_IN_BYTE), paths
    causes = []
    if body and body % markers == 0:
        most = body // markers * _SAMPLES_IN_BYTE
        causes.append(
            f"the .fam has the wrong length (this .bed fits {most - 3} to {most} samples)"
        )
    if body < width * markers:
        causes.append("the .bed is truncated")
    if body and body % width == 0:
        causes.append(f"the .bim has the wrong length (this .bed fits {body // width} markers)")
    return StatModError(
        f"'{bed}' has {body + _BED_HEADER} bytes, but the {samples} samples of '{fam.name}' and "
        f"the {markers} markers of '{bim.name}' need {width * markers + _BED_HEADER}: "
        + (", or ".join(causes) or "the three files are not of one set")
    )


def _check_last_byte(paths: PlinkPaths, samples: int, markers: int) -> None:
    """A byte holds four samples, so a .fam can be up to three lines out with the size right."""
    width = -(-samples // _SAMPLES_IN_BYTE)
    last = (samples - 1) % _SAMPLES_IN_BYTE
    firsts, ends = [], []
    with paths.genotypes.open("rb", buffering=0) as file:
        for marker in range(0, markers, max(1, markers // _MARKERS_INSPECTED)):
            file.seek(_BED_HEADER + marker * width)
            firsts.append(list(file.read(min(_BYTES_INSPECTED, width - 1))))
            file.seek(_BED_HEADER + (marker + 1) * width - 1)
            ends.append(file.read(1)[0])
    final = np.array(ends) >> 2 * last
    if np.ptp(final >> 2):
        raise StatModError(
            f"'{paths.genotypes}' holds genotypes beyond the {samples} samples of "
            f"'{paths.samples.name}': the .fam has the wrong length, and lacks some lines"
        )
    if width > 1 and last and not (final & 3).any():
        # Padding reads as two copies of A1. A parent line can be so too, so this is no error.
        codes = (np.array(firsts)[:, :, None] >> np.arange(0, 8, 2)) & 3
        chances = ((codes == 0).sum(axis=(1, 2)) + 1) / (codes[0].size + 1)
        if np.log(chances).sum() < np.log(_IMPLAUSIBLE):
            warn(
                f"the last sample of '{paths.samples}' has two copies of A1 at every marker "
                "inspected, as the padding of a .bed does: the .fam may have the wrong length, "
                "with lines too many"
            )


def check_genotypes(paths: PlinkPaths, samples: int, markers: int) -> bool:
    """Refuse a file that does not fit these numbers. Return whether it may hold dosages."""
    path = paths.genotypes
    with path.open("rb") as file:
        header = file.read(_PGEN_HEADER.size)
    if len(header) < _BED_HEADER:
        raise StatModError(f"'{path}' is truncated: it has only {len(header)} bytes")
    if not header.startswith(_MAGIC):
        raise StatModError(f"'{path}' is not a PLINK {path.suffix} file: its first bytes are wrong")
    if header[2] < _BED_MODE:
        raise StatModError(
            f"'{path}' is in the old sample-major layout: rewrite it with plink2 --make-bed"
        )
    if header[2] == _BED_MODE:
        body = path.stat().st_size - _BED_HEADER
        if body != -(-samples // _SAMPLES_IN_BYTE) * markers:
            raise _size_error(paths, samples, markers, body)
        _check_last_byte(paths, samples, markers)
        return False
    if len(header) < _PGEN_HEADER.size:
        raise StatModError(f"'{path}' is truncated: it has only {len(header)} bytes")
    _, mode, held_markers, held_samples, flags = _PGEN_HEADER.unpack(header)
    for table, listed, held, things in (
        (paths.samples, samples, held_samples, "samples"),
        (paths.markers, markers, held_markers, "markers"),
    ):
        if listed != held:
            raise StatModError(
                f"'{table}' has the wrong length: it lists {listed} {things}, and '{path.name}' "
                f"holds {held}"
            )
    # Records whose types take four bits have no room for the flags of dosages.
    return not (mode == _CALLS_ONLY_MODE or (mode == _VARIABLE_WIDTH_MODE and flags & 0xF < 4))

"""The table of results, which is written as the scan goes so that a broken run can resume."""

import contextlib
import hashlib
import json
import os
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from pystatmod import __version__
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.r_version import selected_r_version

COLUMNS = "CHROM POS ID A1 A2 A1_FREQ N BETA SE P DISP_BETA DISP_SE DISP_P ROBUST_P STATUS".split()  # noqa: SIM905

_MOST_HASHED_BYTES = 500_000_000
_BLOCK_BYTES = 1 << 20
_SAMPLED_BLOCKS = 64


def fingerprint(path: str | Path) -> str:
    """A hash of a file. Of a huge one, it covers the size, the time of change and some blocks."""
    with Path(path).expanduser().open("rb") as file:
        status = os.fstat(file.fileno())
        if status.st_size <= _MOST_HASHED_BYTES:
            return hashlib.file_digest(file, "sha256").hexdigest()
        digest = hashlib.sha256(f"{status.st_size} {status.st_mtime_ns}".encode())
        for start in range(0, status.st_size, status.st_size // _SAMPLED_BLOCKS):
            file.seek(start)
            digest.update(file.read(_BLOCK_BYTES))
        return digest.hexdigest()


class ResultFile:
    """Rows go to PREFIX.tsv.part, which becomes PREFIX.tsv only when it is whole.

    PREFIX.scan.json holds the inputs' fingerprints, and how many markers and bytes are done.
    """

    def __init__(self, prefix: str, inputs: dict[str, str]) -> None:
        self.table, self.plot = Path(f"{prefix}.tsv"), Path(f"{prefix}.png")
        self._part, self._record = Path(f"{prefix}.tsv.part"), Path(f"{prefix}.scan.json")
        versions = {"pystatmod's version": __version__, "R's version": str(selected_r_version())}
        self._inputs = inputs | versions

    def refuse_to_replace(self, inputs: Iterable[str | Path]) -> None:
        if not self.table.parent.is_dir():
            raise StatModError(f"--out is in a folder that does not exist: '{self.table.parent}'")
        if self.table.exists() and any(self.table.samefile(Path(p).expanduser()) for p in inputs):
            raise StatModError(f"'{self.table}' is an input: choose another --out")

    def discard(self) -> None:
        for path in (self._record, self.table, self.plot):
            path.unlink(missing_ok=True)

    def _saved(self) -> dict[str, Any] | None:
        try:
            saved = json.loads(self._record.read_text(encoding="utf-8"))
        except (FileNotFoundError, ValueError):
            return None
        is_ours = isinstance(saved, dict) and {"inputs", "markers", "bytes", "crc"} <= set(saved)
        return saved if is_ours else None

    def check_resumable(self) -> None:
        """Refuse to go on from, or to keep, what other inputs gave."""
        saved, is_finished = self._saved(), self.table.exists()
        if saved is None and is_finished:
            raise StatModError(f"'{self.table}' already exists: pass --overwrite to replace it")
        if saved is None or not (is_finished or (self._part.exists() and saved["markers"])):
            return
        before, now = saved["inputs"], self._inputs
        if changed := [name for name in before | now if before.get(name) != now.get(name)]:
            raise StatModError(
                f"cannot resume '{self.table if is_finished else self._part}': "
                f"{' and '.join(changed)} changed since it was begun. Pass --overwrite to start "
                "again, or another --out"
            )

    def _resume_point(self, file: IO[bytes]) -> tuple[int, int, int]:
        """The markers done, and the length and checksum of their rows, if those are intact."""
        saved, crc = self._saved(), 0
        if saved is None or saved["inputs"] != self._inputs:
            return 0, 0, 0
        file.seek(0)
        for start in range(0, saved["bytes"], _BLOCK_BYTES):
            crc = zlib.crc32(file.read(min(_BLOCK_BYTES, saved["bytes"] - start)), crc)
        return (saved["markers"], saved["bytes"], crc) if crc == saved["crc"] else (0, 0, 0)

    def _lock(self, file: IO[bytes]) -> None:
        if sys.platform != "win32":
            import fcntl

            # Some network file systems have no locks, and say so by another error.
            with contextlib.suppress(OSError):
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise StatModError(f"another scan is writing '{self._part}'") from None

    @contextlib.contextmanager
    def writing(self) -> Iterator[tuple[int, Callable[[int, str], None]]]:
        """The markers that are done, and a function to add rows and say how many are done then."""
        with self._part.open("a+b") as file:
            self._lock(file)
            done, length, crc = self._resume_point(file)
            file.truncate(length)

            def add(markers: int, rows: str) -> None:
                nonlocal length, crc
                content = rows.encode()
                file.write(content)
                file.flush()
                length, crc = length + len(content), zlib.crc32(content, crc)
                record = {"inputs": self._inputs, "markers": markers, "bytes": length, "crc": crc}
                draft = self._record.with_suffix(".new")
                draft.write_text(json.dumps(record, indent=1), encoding="utf-8")
                draft.replace(self._record)

            if not length:
                add(0, "\t".join(COLUMNS) + "\n")
            yield done, add
            os.fsync(file.fileno())
        self._part.replace(self.table)

"""Opening a file that may be compressed, within limits on what it may unpack to."""

import bz2
import contextlib
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NoReturn, TypeAlias

from pystatmod.rbase.conditions import StatModError, import_extra
from pystatmod.rbase.memory import fits_in_memory

Source: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

# A file may unpack to this many bytes, and so many more for each of its own. gzip cannot reach
# that ratio, and the other methods do only on data that are nearly constant.
FREE_BYTES = 2**28
BYTES_PER_BYTE = 2000

_BLOCK = 2**20
_ZSTD_MODULE = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"


class DamagedFileError(StatModError):
    """The bytes of a file break the rules of its format."""

    def __str__(self) -> str:
        return f"the file is damaged: {self.args[0]}"


class FileLimitError(StatModError):
    """A file asks for more memory or nesting than is allowed."""


@contextlib.contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise FileLimitError("the contents of the file are too large to fit in memory") from None


class Allowance:
    """The bytes of memory that the contents of one file may still take."""

    def __init__(self, file_size: int, remedy: str, unlimited: bool = False) -> None:
        self.limit = self.left = (
            sys.maxsize if unlimited else FREE_BYTES + BYTES_PER_BYTE * file_size
        )
        self._file_size, self._remedy = file_size, remedy

    def has_room(self, size: int) -> bool:
        return size <= self.left and fits_in_memory(size / 8)

    def refuse(self) -> NoReturn:
        raise FileLimitError(
            f"the contents of the file are too large: the limit for a file of "
            f"{self._file_size:,} bytes is {self.limit / 2**20:,.0f} MB. {self._remedy}"
        )

    def spend(self, size: int) -> None:
        """Count ``size`` bytes as used, or refuse them before they are."""
        if size > self.left:
            self.refuse()
        if size > _BLOCK and not fits_in_memory(size / 8):
            raise FileLimitError(
                f"the contents of the file are too large: {size / 2**20:,.0f} MB "
                "cannot fit in memory"
            )
        self.left -= size


def stored_content(file: Source) -> bytes | str:
    """What a path or an open file holds, as it is stored."""
    try:
        if isinstance(file, str | os.PathLike):
            return Path(file).expanduser().read_bytes()
        if hasattr(file, "read"):
            return file.read()
    except OSError as error:
        hint = "; download it first" if "://" in str(file) else ""
        raise StatModError(f"cannot open file '{file}': {error.strerror}{hint}") from None
    raise StatModError(f"file must be a path or an open file: found {type(file).__name__}")


class Unpacker:
    """Gives the bytes of a file a block at a time, undoing gzip, bzip2, xz or zstd."""

    def __init__(self, content: bytes) -> None:
        self._faults: tuple[type[Exception], ...]
        self._faults = (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error)
        stored = io.BytesIO(content)
        self._file: Any = stored
        if content.startswith(b"\x1f\x8b"):
            self._file = gzip.GzipFile(fileobj=stored)
        elif re.match(rb"BZh\d1AY&SY", content):
            self._file = bz2.BZ2File(stored)
        elif content.startswith(b"\xfd7zXZ"):
            self._file = lzma.LZMAFile(stored)  # noqa: SIM115 (it is in memory)
        elif content.startswith(b"\x28\xb5\x2f\xfd"):
            zstd = import_extra(_ZSTD_MODULE, "rds")
            self._file = zstd.ZstdFile(stored)
            self._faults += (zstd.ZstdError,)
        self.is_compressed = self._file is not stored
        self.most_bytes = sys.maxsize if self.is_compressed else len(content)

    def block(self) -> bytes:
        """The next bytes, or none at the end."""
        try:
            return bytes(self._file.read(_BLOCK))
        except self._faults as error:
            raise DamagedFileError(f"it cannot be decompressed ({error})") from None


def read_content(file: Source) -> bytes | str:
    """What a path or an open file holds, decompressed if need be."""
    content = stored_content(file)
    if isinstance(content, str) or not (unpacker := Unpacker(content)).is_compressed:
        return content
    allowance = Allowance(len(content), "If you trust it, decompress it first")
    with within_memory():
        blocks = []
        while block := unpacker.block():
            allowance.spend(len(block))
            blocks.append(block)
        return b"".join(blocks)

"""The numbers and strings of a file, in each of R's three ways of writing them."""

import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from pystatmod.files.r_objects.format.objects import NA_INTEGER
from pystatmod.files.r_objects.format.strings import StringDecoder, split_strings
from pystatmod.files.unpacking import Allowance, DamagedFileError, Unpacker

Array = np.ndarray[Any, Any]

_CUT_SHORT = "it ends too soon"
_STRING_TYPE = 9
_BLOCK = 2**20
# Fewer strings than this are quicker to read one by one.
_MANY_STRINGS = 64
# What a string or word that is read by itself counts for, since that takes time.
_SLOW_ITEM_BYTES = 128
_NA_REAL = struct.unpack(">d", bytes.fromhex("7ff80000000007a2"))[0]
_ASCII_INTEGER = re.compile(rb"NA|-?[0-9]{1,10}")
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|.)")
_ESCAPED = {bytes([k]): bytes([v]) for k, v in zip(b"ntvbrfa", b"\n\t\v\b\r\f\a", strict=True)}


class Stream(ABC):
    """Reads from ``start`` and then from ``unpacker``. ``allowance`` pays for each block."""

    def __init__(self, start: bytes, unpacker: Unpacker, allowance: Allowance) -> None:
        self.decoder = StringDecoder()
        self._buffer = start
        self._at = 0
        self._unpacker, self._allowance = unpacker, allowance

    def _next_block(self) -> bytes:
        block = self._unpacker.block()
        self._allowance.spend(len(block))
        return block

    def expect(self, count: int) -> None:
        """Refuse a length that the file cannot have the elements for."""
        if count > self._unpacker.most_bytes:
            raise DamagedFileError(_CUT_SHORT)

    def check_end(self) -> None:
        """Read on, so that a compressed file's checksum is reached and tested."""
        self._unpacker.block()

    @abstractmethod
    def integer(self) -> int: ...

    @abstractmethod
    def numbers(self, kind: str, count: int) -> Array:
        """A vector of the kind "integer", "double" or "raw"."""

    @abstractmethod
    def characters(self, count: int) -> bytes: ...

    def string_after(self, flags: int) -> str | None:
        """The string whose first word was ``flags``."""
        if flags & 0xFF != _STRING_TYPE:
            raise DamagedFileError("a string is missing")
        length = self.integer()
        if length < -1:
            raise DamagedFileError("a string has a negative length")
        return None if length == -1 else self.decoder.decode(self.characters(length), flags)

    def strings(self, count: int) -> Array:
        self._allowance.spend(_SLOW_ITEM_BYTES * count)
        return np.array([self.string_after(self.integer()) for _ in range(count)], dtype=object)


class BinaryStream(Stream):
    """R's usual form, whose byte ``order`` is ">", or that of the machine that wrote it."""

    def __init__(self, start: bytes, unpacker: Unpacker, allowance: Allowance, order: str) -> None:
        super().__init__(start, unpacker, allowance)
        self._order = order
        self._unpack_integer = struct.Struct(f"{order}i").unpack_from
        self._types = {
            "integer": (np.dtype(f"{order}i4"), np.int64),
            "double": (np.dtype(f"{order}f8"), np.float64),
            "raw": (np.dtype(np.uint8), np.uint8),
        }

    def _fill(self, size: int) -> bool:
        """Bring ``size`` bytes into the buffer, if the file has that many left."""
        held = len(self._buffer) - self._at
        if held < size:
            blocks = [self._buffer[self._at :]]
            while held < size and (block := self._next_block()):
                blocks.append(block)
                held += len(block)
            self._buffer, self._at = b"".join(blocks), 0
        return held >= size

    def _advance(self, size: int) -> int:
        """Pass over ``size`` bytes, and say where in the buffer they begin."""
        if self._at + size > len(self._buffer) and not self._fill(size):
            raise DamagedFileError(_CUT_SHORT)
        self._at += size
        return self._at - size

    def integer(self) -> int:
        start = self._advance(4)
        value: int = self._unpack_integer(self._buffer, start)[0]
        return value

    def characters(self, count: int) -> bytes:
        start = self._advance(count)
        return self._buffer[start : self._at]

    def numbers(self, kind: str, count: int) -> Array:
        stored, held = self._types[kind]
        if count == 1:
            start = self._advance(stored.itemsize)
            return np.frombuffer(self._buffer, stored, 1, start).astype(held)
        values: Array = np.empty(count, held)
        for first in range(0, count, _BLOCK):
            part = min(_BLOCK, count - first)
            start = self._advance(part * stored.itemsize)
            values[first : first + part] = np.frombuffer(self._buffer, stored, part, start)
            # The blocks were paid for, but so was the vector, and they are not kept.
            self._allowance.left += part * stored.itemsize
        return values

    def strings(self, count: int) -> Array:
        if count < _MANY_STRINGS or self._order != ">":
            return super().strings(count)
        texts, done, window = np.empty(count, dtype=object), 0, 32 * count
        while done < count:
            window = min(window, _BLOCK // 4)
            self._fill(window)
            view = memoryview(self._buffer)[self._at : self._at + window]
            found, size = split_strings(view, count - done, self.decoder)
            self._at += size
            if len(found) < _MANY_STRINGS:
                found += super().strings(min(count - done - len(found), 4 * _MANY_STRINGS)).tolist()
            texts[done : done + len(found)] = found
            done += len(found)
            window = max(4 * size, 32 * _MANY_STRINGS)
        return texts


def _ascii_integer(word: bytes) -> int:
    return NA_INTEGER if word == b"NA" else int(word)


def _ascii_double(word: bytes) -> float:
    if word == b"NA":
        return float(_NA_REAL)
    return float.fromhex(word.decode()) if b"x" in word else float(word)


def _ascii_byte(word: bytes) -> int:
    return int(word, 16)


def _unescaped(escape: re.Match[bytes]) -> bytes:
    code = escape[1]
    return bytes([int(code, 8) & 0xFF]) if code[0] in b"01234567" else _ESCAPED.get(code, code)


_ASCII_TYPES: dict[str, tuple[Callable[[bytes], float], type]] = {
    "integer": (_ascii_integer, np.int32),
    "double": (_ascii_double, np.float64),
    "raw": (_ascii_byte, np.uint8),
}


class AsciiStream(Stream):
    """The form that ``ascii=TRUE`` writes: a word for each number or string."""

    def __init__(self, start: bytes, unpacker: Unpacker, allowance: Allowance) -> None:
        super().__init__(start, unpacker, allowance)
        self._words: list[bytes] = []

    def _split_more(self) -> None:
        """Split the next whole lines. R ends every word with a newline."""
        blocks = [self._buffer]
        while b"\n" not in blocks[-1]:
            blocks.append(self._next_block())
            if not blocks[-1]:
                raise DamagedFileError(_CUT_SHORT)
        lines, _, self._buffer = b"".join(blocks).rpartition(b"\n")
        self._words, self._at = lines.split(), 0

    def _take(self, most: int) -> list[bytes]:
        """At least one word."""
        while self._at == len(self._words):
            self._split_more()
        words = self._words[self._at : self._at + most]
        self._at += len(words)
        return words

    def integer(self) -> int:
        self._allowance.spend(_SLOW_ITEM_BYTES)
        word = self._take(1)[0]
        if not _ASCII_INTEGER.fullmatch(word):
            raise DamagedFileError("a number cannot be read")
        return _ascii_integer(word)

    def characters(self, count: int) -> bytes:
        text = _ESCAPE.sub(_unescaped, self._take(1)[0]) if count else b""
        if len(text) != count:
            raise DamagedFileError("a string is not of the length given for it")
        return text

    def numbers(self, kind: str, count: int) -> Array:
        read, held = _ASCII_TYPES[kind]
        self._allowance.spend(_SLOW_ITEM_BYTES * count)
        values: Array = np.empty(count, held)
        done = 0
        while done < count:
            words = self._take(count - done)
            try:
                values[done : done + len(words)] = list(map(read, words))
            except (ValueError, OverflowError):
                raise DamagedFileError("a number cannot be read") from None
            done += len(words)
        return values.astype(np.int64) if kind == "integer" else values

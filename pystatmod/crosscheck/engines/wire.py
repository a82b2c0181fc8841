"""Messages to and from R, in the part of R's ``serialize`` format that plain lists need.

``None`` is NULL, a dict is a named list and a tuple an unnamed one. A list holds text, with
``None`` for NA, and an array holds numbers. A lone ``str`` or ``bool`` is sent as a vector of one.
"""

import io
import struct
from typing import Any

import numpy as np

NA_INTEGER = -(2**31)
NA_DOUBLE_BITS = 0x7FF00000000007A2

_SYMBOL, _PAIR, _STRING, _LOGICAL, _INTEGER, _DOUBLE, _TEXT, _LIST = 1, 2, 9, 10, 13, 14, 16, 19
_NULL, _REFERENCE = 254, 255
_HAS_ATTRIBUTES, _HAS_TAG, _IS_UTF8 = 1 << 9, 1 << 10, 1 << 15
# Format version 2, written by R 4.2.0 and readable from R 2.3.0.
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x040200, 0x020300)


def encode(message: Any) -> bytes:
    return _HEADER + _item(message)


def _words(*values: int) -> bytes:
    return struct.pack(f">{len(values)}i", *values)


def _string(text: str | None) -> bytes:
    if text is None:
        return _words(_STRING, -1)
    content = text.encode("utf-8", "surrogateescape")
    return _words(_STRING | _IS_UTF8, len(content)) + content


def _item(value: Any) -> bytes:
    if value is None:
        return _words(_NULL)
    if isinstance(value, bool):
        return _words(_LOGICAL, 1, value)
    if isinstance(value, str | list):
        texts = [value] if isinstance(value, str) else value
        return _words(_TEXT, len(texts)) + b"".join(map(_string, texts))
    if isinstance(value, np.ndarray):
        kind, layout = (_DOUBLE, ">f8") if value.dtype.kind == "f" else (_INTEGER, ">i4")
        return _words(kind, len(value)) + value.astype(layout).tobytes()
    if isinstance(value, tuple):
        return _words(_LIST, len(value)) + b"".join(map(_item, value))
    items = b"".join(map(_item, value.values()))
    names = _words(_PAIR | _HAS_TAG, _SYMBOL) + _string("names") + _item(list(value))
    return _words(_LIST | _HAS_ATTRIBUTES, len(value)) + items + names + _words(_NULL)


def decode(content: bytes) -> Any:
    return _read(io.BytesIO(content[len(_HEADER) :]))


def _word(stream: io.BytesIO) -> int:
    return int.from_bytes(stream.read(4), "big", signed=True)


def _read(stream: io.BytesIO) -> Any:
    flags = _word(stream)
    kind = flags & 0xFF
    if kind in (_NULL, _REFERENCE):
        return None
    if kind == _SYMBOL:
        return _read(stream)
    if kind == _PAIR:
        # A message has no attribute but names, so the tag and the rest of the pairs say nothing.
        return [_read(stream) for _ in ("tag", "value", "rest")][1]
    length = _word(stream)
    if kind == _STRING:
        return None if length < 0 else stream.read(length).decode("utf-8", "replace")
    if kind == _DOUBLE:
        return np.frombuffer(stream.read(8 * length), ">f8").astype(np.float64)
    if kind in (_LOGICAL, _INTEGER):
        return np.frombuffer(stream.read(4 * length), ">i4").astype(np.int32)
    items = [_read(stream) for _ in range(length)]
    if flags & _HAS_ATTRIBUTES:
        return dict(zip(_read(stream), items, strict=True))
    return items if kind == _TEXT else tuple(items)

"""Decoding a file's strings, and finding thousands of them at a time."""

import codecs
import contextlib

import numpy as np

# Flags in a string's first word. One that has none is in the encoding of the R that wrote it.
_LATIN1, _UTF8, _ASCII = 1 << 14, 1 << 15, 1 << 18
_HEADER = 8


class StringDecoder:
    """``guessed`` is the first string whose encoding could not be told."""

    def __init__(self) -> None:
        self.native = "utf-8"
        self.guessed: str | None = None

    def set_native(self, name: bytes) -> None:
        with contextlib.suppress(LookupError, ValueError):
            # Python has codecs that are no character sets. Those do not leave this text alone.
            if b"a\\n+-.".decode(name.decode()) == "a\\n+-.":
                self.native = codecs.lookup(name.decode()).name

    def decode(self, content: bytes, flags: int) -> str:
        encoding = "cp1252" if flags & _LATIN1 else "utf-8" if flags & _UTF8 else self.native
        try:
            return content.decode(encoding)
        except UnicodeError:
            pass
        try:
            return content.decode("latin-1" if flags & _LATIN1 else "utf-8")
        except UnicodeError:
            text = content.decode("latin-1")
            self.guessed = self.guessed or text
            return text


def split_strings(
    view: memoryview, most: int, decoder: StringDecoder
) -> tuple[list[str | None], int]:
    """Some of the strings with which ``view`` begins, and the number of bytes that they take.

    A string is a word of flags that ends in 9, a word for its length, and its text, which has no
    zero byte. So the starts can be guessed all at once. The guesses are kept for as long as each
    string ends where the next begins.
    """
    data = np.frombuffer(view, np.uint8)
    if len(data) < _HEADER:
        return [], 0
    words = np.ndarray(len(data) - 3, ">i4", view, strides=(1,))
    starts = np.flatnonzero((data[3:-4] == 9) & (data[:-7] == 0))
    flags, lengths = words[starts], words[starts + 4]
    plausible = (flags & 0xF00 == 0) & (lengths >= -1) & (lengths < 2**24)
    starts, flags, lengths = (part[plausible][:most] for part in (starts, flags, lengths))
    ends = starts + _HEADER + np.maximum(lengths, 0)
    follows = (starts == np.append(0, ends[:-1])) & (ends <= len(data))
    count = len(starts) if follows.all() else int(follows.argmin())
    if not count:
        return [], 0
    starts, flags, lengths, size = starts[:count], flags[:count], lengths[:count], ends[count - 1]

    # The first byte of each header stays, as a zero between the texts.
    kept = np.ones(size, dtype=bool)
    for offset in range(1, _HEADER):
        kept[starts + offset] = False
    joined = data[:size][kept].tobytes()[1:]
    if joined.count(0) != count - 1:
        return [], 0
    texts = _decoded(joined, flags[lengths > 0], decoder) or [
        decoder.decode(content, flag)
        for content, flag in zip(joined.split(b"\0"), flags.tolist(), strict=True)
    ]
    found: list[str | None] = list(texts)
    for position in np.flatnonzero(lengths < 0).tolist():
        found[position] = None
    return found, int(size)


def _decoded(joined: bytes, flags: np.ndarray, decoder: StringDecoder) -> list[str] | None:
    """The texts, if they are all UTF-8."""
    is_marked = decoder.native == "utf-8" or (flags & (_ASCII | _UTF8)).all()
    if is_marked and not (flags & _LATIN1).any():
        with contextlib.suppress(UnicodeError):
            return joined.decode().split("\0")
    return None

"""Text for a console that cannot show all of Unicode."""

import sys

_PLAIN_QUOTES = {"‘": "'", "’": "'", "“": '"', "”": '"'}


def _can_show(text: str) -> bool:
    try:
        text.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeError:
        return False
    except LookupError:
        pass
    return True


def for_console(text: str) -> str:
    """As in R, what standard output cannot encode becomes a plain quote, or else ``<U+00F6>``."""
    if text.isascii() or _can_show(text):
        return text
    unshown = (letter for letter in set(text) if not _can_show(letter))
    return text.translate({ord(c): _PLAIN_QUOTES.get(c) or _code_point(c) for c in unshown})


def _code_point(letter: str) -> str:
    return f"<U+{ord(letter):0{4 if ord(letter) <= 0xFFFF else 8}X}>"

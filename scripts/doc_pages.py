"""Run the Python examples in the docs. As a script, redraw the pictures that follow them."""

import contextlib
import io
import re
import tempfile
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_PICTURE_DPI = 72
_PIECE = re.compile(
    r"^(?P<indent> *)```(?P<language>\w*)\n(?P<body>.*?)^(?P=indent)```$"
    r"|^!\[[^]]*\]\((?P<picture>images/[^)]+)\)$"
    r"|\S[^\n]*",
    re.MULTILINE | re.DOTALL,
)


@dataclass
class Example:
    """A Python block, the R block just before it, and the text and picture just after it."""

    code: str
    line: int
    r_code: str | None = None
    text: str | None = None
    picture: Path | None = None


def examples(page: Path) -> list[Example]:
    source = page.read_text(encoding="utf-8")
    found: list[Example] = []
    r_code = latest = None
    for piece in _PIECE.finditer(source):
        language, body = piece["language"], textwrap.dedent(piece["body"] or "")
        if language == "python":
            latest = Example(body, source.count("\n", 0, piece.start()) + 2, r_code)
            found.append(latest)
        elif latest and language == "text" and latest.text is None:
            latest.text = body
        elif latest and piece["picture"]:
            latest.picture = page.parent / piece["picture"]
        else:
            latest = None
        r_code = body if language == "r" else None
    return found


def run(page: Path) -> Iterator[tuple[Example, str]]:
    """Run a page as one script, pausing after each example with what it printed."""
    plt.switch_backend("Agg")
    namespace = {"__name__": "__main__"}
    for example in examples(page):
        # Blank lines in front make a traceback name the line of the page.
        code = compile("\n" * (example.line - 1) + example.code, page, "exec")
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, namespace)
        yield example, printed.getvalue()


def main() -> None:
    for page in PAGES:
        if not any(example.picture for example in examples(page)):
            continue
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for example, _ in run(page):
                if example.picture:
                    plt.savefig(example.picture, dpi=_PICTURE_DPI, metadata={"Software": None})
                    print(example.picture.relative_to(ROOT))
        plt.close("all")


if __name__ == "__main__":
    main()

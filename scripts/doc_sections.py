"""Put measured figures into a page of the docs, between the two comments that name their section.

Usage: python -m scripts.doc_sections PAGE SECTION FILE
"""

import sys
from pathlib import Path


def write_section(page: Path, name: str, text: str) -> None:
    """Replace the section's text. A page that lacks the section, or is new, gains it at its end."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, _, rest = (page.read_text(encoding="utf-8") if page.exists() else "").partition(begin)
    _, found, after = rest.partition(end)
    if rest and not found:
        raise ValueError(f"{page} has {begin} without {end}")
    body = text.strip().removeprefix(begin).removesuffix(end).strip()
    page.write_text(f"{before}{begin}\n\n{body}\n\n{end}{after or chr(10)}", "utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    write_section(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]).read_text(encoding="utf-8"))

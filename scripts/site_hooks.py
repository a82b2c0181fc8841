"""What the site adds to pages that are plain Markdown. mkdocs.yml loads this file."""

import inspect
import re
from typing import Any

import griffe

import pystatmod

_BODY = r"\n(?:(?!```).*\n)*```\n"
_R_THEN_PYTHON = re.compile(rf"^```r({_BODY})\n```python({_BODY})", re.MULTILINE)
_SIDE_BY_SIDE = r"""<div class="side-by-side" markdown>

```r title="R"\1
```python title="Python"\2
</div>
"""


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Set an R block beside the Python block that follows it."""
    return _R_THEN_PYTHON.sub(_SIDE_BY_SIDE, markdown)


def _link(name: re.Match[str]) -> str:
    return f"[`{name[1]}`][pystatmod.{name[1]}]" if name[1] in pystatmod.__all__ else name[0]


class GenericMethods(griffe.Extension):
    """Link a generic to its methods, and show their arguments as ``help`` does."""

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        if not any(mark.callable_path.endswith(".shows_arguments") for mark in func.decorators):
            return
        func.docstring.value = re.sub(r"``(\w+_\w+)``", _link, func.docstring.value)
        shown = inspect.signature(griffe.dynamic_import(func.path)).parameters.values()
        func.parameters = griffe.Parameters(
            *(
                griffe.Parameter(
                    one.name,
                    kind=griffe.ParameterKind[one.kind.name.lower()],
                    default=None if one.default is one.empty else repr(one.default),
                )
                for one in shown
            )
        )

"""What the site adds to pages that are plain Markdown. mkdocs.yml loads this file."""

import inspect
import re
from typing import Any

import griffe

import pystatmod
from pystatmod import RList

_BODY = r"\n(?:(?!```).*\n)*```\n"
_R_THEN_PYTHON = re.compile(rf"^```r({_BODY})\n```python({_BODY})", re.MULTILINE)
_SIDE_BY_SIDE = r"""<div class="side-by-side" markdown>

```r title="R"\1
```python title="Python"\2
</div>
"""


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Set an R block beside the Python block that follows it."""
    if page.file.name == "defects":
        # A search for an id should find its entry before the functions that share its words.
        page.meta["search"] = {"boost": 3}
    return _R_THEN_PYTHON.sub(_SIDE_BY_SIDE, markdown)


def _link(name: re.Match[str]) -> str:
    return f"[`{name[1]}`][pystatmod.{name[1]}]" if name[1] in pystatmod.__all__ else name[0]


def _as_parameter(parameter: inspect.Parameter) -> griffe.Parameter:
    return griffe.Parameter(
        parameter.name,
        kind=griffe.ParameterKind[parameter.kind.name.lower()],
        default=None if parameter.default is parameter.empty else repr(parameter.default),
    )


class RunTimeDetails(griffe.Extension):
    """Show what ``help`` and an editor know, where the source text says less."""

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        if func.name not in pystatmod.__all__ or not func.parent.is_module:
            return
        exported = getattr(pystatmod, func.name)
        if getattr(exported, "__module__", None) != func.module.path:
            return
        shown = inspect.signature(exported).parameters
        if any(mark.callable_path.endswith(".shows_arguments") for mark in func.decorators):
            func.docstring.value = re.sub(r"``(\w+_\w+)``", _link, func.docstring.value)
            func.parameters = griffe.Parameters(*map(_as_parameter, shown.values()))
        for one in func.parameters:
            if re.fullmatch(r"_?[A-Z][A-Z_]+", str(one.default)) and one.name in shown:
                one.default = repr(shown[one.name].default)

    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        exported = getattr(pystatmod, cls.name, None)
        if not (cls.docstring and inspect.isclass(exported) and issubclass(exported, RList)):
            return
        annotations = (inspect.get_annotations(base) for base in reversed(exported.__mro__))
        declared = dict.fromkeys(name for own in annotations for name in own)
        if listed := ", ".join(f"`{name}`" for name in declared if not name.startswith("_")):
            summary, _, rest = cls.docstring.value.partition("\n\n")
            cls.docstring.value = f"{summary}\n\nComponents: {listed}.\n\n{rest}".strip()

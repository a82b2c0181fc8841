"""R's example(): run a shipped script, echoing each statement and printing each result."""

import ast
import difflib
import sys
import warnings
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from pystatmod.rbase.conditions import StatModError, StatModWarning, import_extra
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.print_ import show
from pystatmod.rbase.values.collation import collation_key

TOPICS = Path(__file__).parent / "topics"


def topic_files() -> dict[str, Path]:
    """The script of each topic, in alphabetical order."""
    paths = [path for path in TOPICS.glob("*.py") if not path.name.startswith("_")]
    return {path.stem: path for path in sorted(paths, key=lambda path: collation_key(path.stem))}


def _list_topics() -> None:
    files = topic_files()
    width = max(map(len, files), default=0)
    for topic, path in files.items():
        title = ast.get_docstring(ast.parse(path.read_text(encoding="utf-8")))
        print(f"{topic:{width}}  {title}")


def _find_topic(topic: str) -> Path:
    """The script for a topic, which may be spelt as in R (``gauss.quad``) and in any case."""
    files = topic_files()
    by_lower_case = {name.lower(): path for name, path in files.items()}
    wanted = str(topic).replace(".", "_").lower()
    if wanted in by_lower_case:
        return by_lower_case[wanted]
    close = difflib.get_close_matches(wanted, by_lower_case, n=1)
    hint = f" Did you mean {by_lower_case[close[0]].stem!r}?" if close else ""
    raise StatModError(f"no example for topic {topic!r}.{hint} The topics are: {', '.join(files)}")


def _echoed_statements(source: str) -> Iterator[ast.stmt]:
    """Each statement after the title, once it and the comments above it have been printed."""
    title, *statements = ast.parse(source).body
    lines = source.splitlines()
    print(f"# {ast.literal_eval(ast.unparse(title))}")
    done = title.end_lineno or title.lineno
    for statement in statements:
        end = statement.end_lineno or statement.lineno
        for number, line in enumerate(lines[done:end], start=done + 1):
            prompt = ">>>" if number <= statement.lineno else "..."
            print(f"{prompt} {line}" if line else "")
        done = end
        yield statement
    for line in filter(None, lines[done:]):
        print(f">>> {line}")


def _is_drawing(value: Any) -> bool:
    return type(value).__module__.startswith("matplotlib.")


def _execute(statement: ast.stmt, path: Path, namespace: dict[str, Any]) -> None:
    """Run one statement, then print its value and its warnings as R's console would."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", StatModWarning)
        if isinstance(statement, ast.Expr):
            value = eval(compile(ast.Expression(statement.value), path, "eval"), namespace)
            if value is not None and not _is_drawing(value):
                print(for_console(show(value)))
        else:
            exec(compile(ast.Module([statement], []), path, "exec"), namespace)
    for warning in raised:
        print(for_console(f"Warning message:\n{warning.message}"))


def _run(path: Path) -> None:
    # Named as a user's script is, so that a fit looks here for the names in its Call: line.
    namespace: dict[str, Any] = {"__name__": "__main__"}
    skipped_names: set[str] = set()
    for statement in _echoed_statements(path.read_text(encoding="utf-8")):
        try:
            _execute(statement, path, namespace)
        except (ImportError, NameError) as error:
            if not _lacks_plots(error, skipped_names):
                raise
            skipped_names.update(_assigned_names(statement))
            print("(plot skipped: matplotlib draws it, and comes with pystatmod's 'plot' extra)")


def _lacks_plots(error: ImportError | NameError, skipped_names: set[str]) -> bool:
    """Whether a statement failed for want of matplotlib, or of what a skipped one would set."""
    if isinstance(error, NameError):
        return error.name in skipped_names
    return "matplotlib" in str(error)


def _assigned_names(statement: ast.stmt) -> Iterator[str]:
    for node in ast.walk(statement):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.alias):
            yield node.asname or node.name.partition(".")[0]


def open_figures() -> list[int]:
    """The numbers of matplotlib's open figures, without importing it."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    return list(pyplot.get_fignums()) if pyplot else []


def example(topic: str | None = None, *, save_plots: str | PathLike[str] | None = None) -> None:
    """R's ``example``: run a shipped example, echoing each line and printing each result.

    The example has its own variables. Its figures stay open in matplotlib; without matplotlib
    they are skipped. ``pystatmod example [topic]`` does the same from a shell.

    Parameters
    ----------
    topic : str, optional
        A function's name, in Python's or R's spelling. With none, list the topics.
    save_plots : path, optional
        A folder to write the figures to, as ``<topic>-1.png`` and so on. They are then closed.

    Examples
    --------
    >>> example("dglm")  # doctest: +SKIP
    """
    if topic is None:
        _list_topics()
        return
    path = _find_topic(topic)
    if save_plots is None:
        _run(path)
        return
    pyplot = import_extra("matplotlib.pyplot", "plot")
    folder = Path(save_plots)
    folder.mkdir(parents=True, exist_ok=True)
    earlier = open_figures()
    _run(path)
    for count, number in enumerate(sorted(set(open_figures()).difference(earlier)), start=1):
        target = folder / f"{path.stem}-{count}.png"
        pyplot.figure(number).savefig(target, dpi=120)
        pyplot.close(number)
        print(f"(saved {target})")

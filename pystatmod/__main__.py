"""The ``pystatmod`` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from pystatmod import __version__
from pystatmod.examples.example import example, open_figures
from pystatmod.rbase.conditions import StatModError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pystatmod", description="R's statmod, dglm, glm and gam(family=gammals) in Python."
    )
    parser.add_argument("--version", action="version", version=f"pystatmod {__version__}")
    commands = parser.add_subparsers(dest="command")
    summary = "run an example, echoing each line and its result; with no topic, list the topics"
    command = commands.add_parser("example", help=summary, description=summary)
    command.add_argument("topic", nargs="?", help="a function's name, such as dglm")
    command.add_argument(
        "--save-plots", metavar="FOLDER", help="write the plots there as PNG files"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.command is None:
        parser.print_help()
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        # R's typographic quotes must not stop a console that cannot show them.
        sys.stdout.reconfigure(errors="replace")
    try:
        example(options.topic, save_plots=options.save_plots)
        if open_figures():
            print("(to see the plots, add --save-plots FOLDER)")
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has left. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (StatModError, ImportError, OSError) as error:
        print(f"pystatmod: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Choosing a command, and turning its errors into a line of text and an exit status."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from pystatmod import __version__
from pystatmod.cli import check, example
from pystatmod.cli.scan import command as scan
from pystatmod.rbase.conditions import StatModError

# Each module has SUMMARY, EXAMPLE, add_arguments(parser) and run(options), which gives the status.
COMMANDS: dict[str, ModuleType] = {"example": example, "check": check, "scan": scan}


def _parser() -> argparse.ArgumentParser:
    examples = "".join(f"\n  {command.EXAMPLE}" for command in COMMANDS.values())
    parser = argparse.ArgumentParser(
        prog="pystatmod",
        description="R's statmod, dglm, glm and gam(family=gammals) in Python.",
        epilog=f"examples:{examples}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"pystatmod {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands")
    for name, command in COMMANDS.items():
        summary, epilog = command.SUMMARY, f"example: {command.EXAMPLE}"
        command.add_arguments(
            commands.add_parser(name, help=summary, description=summary, epilog=epilog)
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if arguments is None:
        # The collector would otherwise walk every module again and again, and once more at exit.
        gc.freeze()
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.command is None:
        parser.print_help()
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        # R's typographic quotes must not stop a console that cannot show them.
        sys.stdout.reconfigure(errors="replace")
    status = 0
    try:
        status = COMMANDS[options.command].run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has left. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (StatModError, ImportError, OSError) as error:
        print(f"pystatmod: {error}", file=sys.stderr)
        return 1
    return status

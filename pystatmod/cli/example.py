"""``pystatmod example``."""

import argparse

from pystatmod.examples.example import example, open_figures

SUMMARY = "run an example, echoing each line and its result; with no topic, list the topics"
EXAMPLE = "pystatmod example dglm"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("topic", nargs="?", help="a function's name, such as dglm")
    parser.add_argument("--save-plots", metavar="FOLDER", help="write the plots there as PNG files")


def run(options: argparse.Namespace) -> int:
    example(options.topic, save_plots=options.save_plots)
    if open_figures():
        print("(to see the plots, add --save-plots FOLDER)")
    return 0

"""The flags of ``pystatmod scan``, and its course."""

import argparse
import contextlib
import math
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from pystatmod.cli.scan.models import read_models
from pystatmod.cli.scan.output import ResultFile, fingerprint
from pystatmod.cli.scan.plotter import Plotter, plotter
from pystatmod.cli.scan.run import run_model
from pystatmod.files.genotypes.read_plink import PlinkGenotypes, read_plink
from pystatmod.rbase.conditions import StatModError, import_extra

SUMMARY = "test each marker of a PLINK set for effects on a trait's mean and variance"
EXAMPLE = "pystatmod scan --bfile study --pheno traits.tsv --covar covariates.tsv --out result"

_INTERRUPTED = 130
_CONNECTING_SECONDS = 30
# The flags that change the table.
_SETTINGS = ("chr", "maf", "mac", "family", "exact")


def _between(kind: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= (value := kind(text)) <= high:
            limits = f"at least {low}" if high == math.inf else f"from {low} to {high}"
            raise argparse.ArgumentTypeError(f"must be {limits}: found {text}")
        return value

    return number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # PLINK has flags that begin others, such as --covar and --covar-name.
    parser.allow_abbrev = False
    source = parser.add_argument_group("genotypes").add_mutually_exclusive_group(required=True)
    source.add_argument("--bfile", metavar="PREFIX", help="a .bed, .bim and .fam")
    source.add_argument("--pfile", metavar="PREFIX", help="a .pgen, .pvar and .psam")

    add = parser.add_argument_group("markers").add_argument
    add("--chr", nargs="+", help="the chromosomes to scan, such as 1-22,X")
    frequency, count = _between(float, 0, 0.5), _between(float, 0, math.inf)
    add("--maf", nargs="?", const=0.01, type=frequency, help="the least minor allele frequency")
    add("--mac", type=count, help="the least minor allele count")

    add = parser.add_argument_group("model").add_argument
    add("--pheno", metavar="FILE", help="phenotypes (default: those of the .fam or .psam)")
    add("--pheno-name", nargs="+", metavar="NAME", help="those to scan (default: each in turn)")
    add("--covar", metavar="FILE", help="covariates, as numbers or text")
    add("--covar-name", nargs="+", metavar="NAME", help="those to use, such as age,PC1-PC10")
    add("--formula", help="the mean, in R's syntax, such as 'log(y) ~ age + snp'")
    add("--dformula", default="~ snp", help="the dispersion (default: '~ snp')")
    add("--family", default="gaussian", help="such as Gamma, or 'Gamma(log)' (default: gaussian)")
    add("--exact", action="store_true", help="fit to the optimum, not as R does: compat=False")

    add = parser.add_argument_group("running").add_argument
    add("--out", default="result", metavar="PREFIX", help="writes PREFIX.tsv and PREFIX.png")
    add("--overwrite", action="store_true", help="replace an earlier result, finished or not")
    add("--threads", type=_between(int, 1, math.inf), help="(default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _open_genotypes(options: argparse.Namespace) -> PlinkGenotypes:
    prefix, suffix = (options.pfile, ".pgen") if options.bfile is None else (options.bfile, ".bed")
    chromosomes = options.chr and " ".join(options.chr)
    return read_plink(prefix.removesuffix(suffix) + suffix, chromosomes=chromosomes)


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    client_class = import_extra("distributed", "dask").Client
    try:
        client = client_class(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StatModError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        yield client


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    text = str(message).removeprefix("dglm_scan: ").removeprefix("pystatmod scan: ")
    print(f"Warning: {text}", file=sys.stderr)


def _scan(options: argparse.Namespace, genotypes: PlinkGenotypes, draw: Plotter) -> None:
    print("Genotypes: {} samples and {} markers".format(*genotypes.shape))
    models = read_models(options, genotypes.sample_table)
    files = {"--pheno": options.pheno, "--covar": options.covar}
    inputs = {flag: fingerprint(path) for flag, path in files.items() if path is not None}
    inputs |= {f"the {path.suffix} file": fingerprint(path) for path in genotypes.paths}
    inputs |= {f"--{name}": str(getattr(options, name)) for name in _SETTINGS}
    outputs = [
        ResultFile(options.out + model.suffix, inputs | {"the model": " ".join(model.formulas)})
        for model in models
    ]
    for output in outputs:
        output.refuse_to_replace([*filter(None, files.values()), *genotypes.paths])
    for output in outputs if options.overwrite else ():
        output.discard()
    if all(output.table.exists() for output in outputs):
        raise StatModError(
            f"'{outputs[0].table}' already exists: pass --overwrite to replace it, or another --out"
        )
    for output in outputs:
        output.check_resumable()
    with _cluster(options.scheduler) as client:
        for model, output in zip(models, outputs, strict=True):
            if output.table.exists():
                print(f"\n{output.table} is already finished")
            else:
                run_model(options, genotypes, model, output, client, draw)


def run(options: argparse.Namespace) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = _show_warning
        try:
            genotypes = _open_genotypes(options)
            with plotter(*genotypes.shape) as draw:
                _scan(options, genotypes, draw)
        except KeyboardInterrupt:
            print("\npystatmod: interrupted. Run the same command to resume", file=sys.stderr)
            return _INTERRUPTED
    return 0

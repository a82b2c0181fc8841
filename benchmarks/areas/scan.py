"""dglm_scan beside R's loop, and the command beside ``plink2 --glm``.

The second times whole processes, and needs plink2: python -m benchmarks.areas.scan
"""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pystatmod
from benchmarks.work import Script, Work

COVARIATES = 12
# People and markers. Each pair of sizes gives the cost of one more marker, in time and in memory.
SIZES = ((20_000, 2_500), (20_000, 10_000), (200_000, 250), (200_000, 1_000))


def scan(markers: int) -> Work:
    return Work(
        f"dglm_scan, 1,000 rows by {markers:,} markers",
        Script(
            "set_seed(1)\n"
            "d = pd.DataFrame(dict(age=runif(1000, 20, 70), sex=rbinom(1000, 1, 0.5)))\n"
            f'd["y"] = 0.02 * d.age + rnorm(1000); g = np.empty((1000, {markers}), np.int8, "F")\n'
            "for column in g.T: column[:] = rbinom(1000, 2, 0.3)",
            'dglm_scan("y ~ age + sex + snp", "~ snp", data=d, over={"snp": g})',
            'result.dispersion_p_value["snp"]',
        ),
        Script(
            "library(dglm); set.seed(1); d <- data.frame(age = runif(1000, 20, 70), "
            "sex = rbinom(1000, 1, 0.5))\nd$y <- 0.02 * d$age + rnorm(1000)\n"
            f"g <- replicate({markers}, rbinom(1000, 2, 0.3))",
            "apply(g, 2, function(snp) { d$snp <- snp\n"
            "summary(dglm(y ~ age + sex + snp, ~snp, data = d))$dispersion.summary$coef[2, 4] })",
        ),
        target=400,
    )


HEADLINE = [scan(2000)]
SCALING = [(scan(20_000), scan(200_000))]


def write_study(folder: Path, people: int, markers: int) -> None:
    """plink2's random genotypes with 1% of calls missing, a trait, and covariates."""
    dummy = f"plink2 --silent --dummy {people} {markers} 0.01 acgt --seed 1 --make-bed --out study"
    subprocess.run(dummy.split(), cwd=folder, check=True)
    rng = np.random.default_rng(1)
    ids = pd.read_csv(folder / "study.fam", sep=r"\s+", names=["#FID", "IID"], usecols=[0, 1])
    covariates = pd.DataFrame(rng.normal(size=(people, COVARIATES))).add_prefix("PC")
    tables = {"covariates": ids.join(covariates)}
    tables["traits"] = ids.assign(y=covariates["PC0"] + rng.normal(size=people))
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.tsv", sep="\t", index=False, float_format="%.6g")


def measure(command: list[str], folder: Path) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and peak megabytes."""
    # A child starts with its parent's peak memory, so a small process stands between.
    meter = (
        "import resource, subprocess, sys; "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "use = resource.getrusage(resource.RUSAGE_CHILDREN); "
        "print(use.ru_utime + use.ru_stime, use.ru_maxrss / 1024)"
    )
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-S", "-c", meter, *command], cwd=folder)
    cpu, megabytes = map(float, printed.split())
    return time.perf_counter() - start, cpu, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    # pip compiles the packages that it installs, but not a checkout.
    compileall.compile_dir(Path(pystatmod.__file__).parent, quiet=1)
    flags = "--bfile study --pheno traits.tsv --pheno-name y --covar covariates.tsv --out result"
    flags += f" --threads {options.threads}"
    commands = (
        [sys.executable, "-m", "pystatmod", "scan", *flags.split(), "--overwrite"],
        ["plink2", *flags.split(), "--no-psam-pheno", "--glm", "hide-covar"],
    )
    print("| people | markers | seconds | plink2's | ratio | CPU seconds | plink2's | MB |")
    print("|" + " ---: |" * 8)
    for people, markers in SIZES:
        with tempfile.TemporaryDirectory() as name:
            write_study(folder := Path(name), people, markers)
            runs = [[measure(one, folder) for one in commands] for _ in range(options.runs)]
            counts = [
                pd.read_csv(folder / file, sep="\t")[column]
                for file, column in (("result.tsv", "N"), ("result.y.glm.linear", "OBS_CT"))
            ]
        if not np.array_equal(*counts):
            sys.exit("the sample counts differ from plink2's")
        ours, theirs = (
            [statistics.median(values) for values in zip(*own, strict=True)]
            for own in zip(*runs, strict=True)
        )
        print(
            f"| {people:,} | {markers:,} | {ours[0]:.1f} | {theirs[0]:.1f} | "
            f"{theirs[0] / ours[0]:.2f} | {ours[1]:.1f} | {theirs[1]:.1f} | {ours[2]:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()

"""Write the tests' tiny PLINK sets, and plink2's own answers for them. Needs plink2.

Usage: python scripts/make_plink_fixtures.py
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "tests" / "files" / "genotypes" / "from_plink2"
PEOPLE = 90
CHROMOSOMES = ["1"] * 10 + ["2"] * 8 + ["22"] * 4 + ["X"] * 4 + ["Y", "MT"]
IDS = [f"{person:03}" for person in range(1, PEOPLE + 1)]
FAMILIES = [f"fam{person // 3}" for person in range(PEOPLE)]
MODEL = "--pheno traits.tsv --pheno-name height --covar covariates.txt"
GLM = "--glm omit-ref hide-covar no-x-sex cols=chrom,pos,ref,alt,a1freq,nobs,beta,se,p"


def write_vcf(path: Path, rng: np.random.Generator, kind: str) -> None:
    """Some markers of the set "imputed" have dosages, and one of "three" has three alleles."""
    lines = [
        "##fileformat=VCFv4.2",
        '##INFO=<ID=R2,Number=1,Type=Float,Description="Imputation quality">',
        '##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">',
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"
        + "".join(f"\t{family}_{own}" for family, own in zip(FAMILIES, IDS, strict=True)),
    ]
    for marker, chromosome in enumerate(CHROMOSOMES[: None if kind == "calls" else 6]):
        alleles = (rng.random((PEOPLE, 2)) < rng.uniform(0.04, 0.9)).astype(int)
        has_dosages, has_three = kind == "imputed" and marker < 4, kind == "three" and marker == 4
        if has_three:
            alleles = rng.integers(0, 3, (PEOPLE, 2))
        if chromosome in ("X", "Y", "MT"):
            haploid = slice(None, None, 2 if chromosome == "X" else 1)
            alleles[haploid, 1] = alleles[haploid, 0]
        cells = [f"{first}/{second}" for first, second in alleles]
        if has_dosages:
            dosages = np.abs(alleles.sum(axis=1) - rng.uniform(0, 0.4, PEOPLE))
            cells = [f"{cell}:{dosage:.3f}" for cell, dosage in zip(cells, dosages, strict=True)]
        cells = ["./." if rng.random() < 0.04 else cell for cell in cells]
        place = [chromosome, str(5_000_000 + 1000 * marker), f"rs{marker}"]
        kinds = ["A", "C,G" if has_three else "T", ".", ".", "R2=0.9", "GT" + ":DS" * has_dosages]
        lines.append("\t".join([*place, *kinds, *cells]))
    path.write_text("\n".join(lines) + "\n")


def write_samples(folder: Path, rng: np.random.Generator) -> None:
    """Sex and parents; then traits and covariates, in other orders and with gaps."""
    people = [f"{family} {own}" for family, own in zip(FAMILIES, IDS, strict=True)]
    sexes = (f"{person} {1 + i % 2}" for i, person in enumerate(people))
    (folder / "sex").write_text("\n".join(["#FID IID SEX", *sexes]) + "\n")
    trios = (f"{people[i + 2]} {IDS[i]} {IDS[i + 1]}\n" for i in range(0, PEOPLE // 2, 6))
    (folder / "parents").write_text("".join(trios))
    traits, covariates = ["#FID\tIID\theight\tweight\tdisease"], ["FID IID age site PC1 PC2"]
    for i in rng.permutation(PEOPLE)[4:]:
        height = {0: "NA", 1: "-9"}.get(i % 30, f"{rng.normal(170, 8):.2f}")
        cells = [*people[i].split(), height, f"{rng.normal(70, 9):.2f}", str(rng.integers(1, 3))]
        traits.append("\t".join(cells))
    for i in rng.permutation(PEOPLE)[2:]:
        age = "-9" if i == 40 else str(rng.integers(20, 70))
        site = "NONE" if i == 50 else rng.choice(["north", "south", "west"])
        covariates.append(f"{people[i]} {age} {site} {rng.normal():.3f} {rng.normal():.3f}")
    (folder / "traits.tsv").write_text("\n".join([*traits, "other\t999\t150\t60\t1"]) + "\n")
    (folder / "covariates.txt").write_text("\n".join(covariates) + "\n")


def main() -> None:
    rng = np.random.default_rng(1)
    FOLDER.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)

        def plink2(arguments: str) -> None:
            command = [
                "plink2",
                "--silent",
                "--threads",
                "1",
                "--memory",
                "700",
                *arguments.split(),
            ]
            subprocess.run(command, cwd=work, check=True)

        write_samples(work, rng)
        for prefix, source, kind in (
            ("calls", "b", "bed"),
            ("imputed", "p", "pgen"),
            ("three", "p", "pgen"),
        ):
            write_vcf(work / "in.vcf", rng, prefix)
            dosages = "dosage=DS" * (prefix == "imputed")
            plink2(f"--vcf in.vcf {dosages} --id-delim _ --update-sex sex --make-pgen --out first")
            plink2(f"--pfile first --update-parents parents --make-{kind} --out {prefix}")
            plink2(f"--{source}file {prefix} {MODEL} {GLM} --export A --out {prefix}")
        plink2("--bfile calls --make-pgen --out calls")
        plink2("--bfile calls --maf 0.3 --write-snplist --out maf")
        plink2("--bfile calls --mac 40 --write-snplist --out mac")
        for pattern in (
            "calls.*",
            "imputed.*",
            "three.*",
            "*.snplist",
            "traits.tsv",
            "covariates.txt",
        ):
            for path in work.glob(pattern):
                if path.suffix not in (".log", ".cov"):
                    shutil.copy(path, FOLDER)


if __name__ == "__main__":
    main()

"""How often the scan's tests of the variance reject when no marker has an effect.

Usage: python scripts/robust_simulation.py. It prints the table of docs/scan.md.
"""

import warnings

import numpy as np
import pandas as pd

from pystatmod import StatModWarning, dglm_scan
from pystatmod.double_glm.scan.summary_scan import genomic_inflation

PEOPLE, MARKERS, TRAITS = 2000, 10_000, 5
LEVEL = 1e-3
NOISE = {
    "normal": lambda rng: rng.normal(size=PEOPLE),
    "log-normal": lambda rng: rng.lognormal(size=PEOPLE),
    "t(4)": lambda rng: rng.standard_t(4, PEOPLE),
}
FREQUENCIES = ((0.05, 0.5), (0.005, 0.01))


def main() -> None:
    warnings.simplefilter("ignore", StatModWarning)
    rng = np.random.default_rng(1)
    people = pd.DataFrame({"age": rng.uniform(20, 70, PEOPLE), "sex": rng.integers(0, 2, PEOPLE)})
    print("| trait | frequency | robust λ | dglm's λ | robust hits | still `ok` | dglm's hits |")
    print("|---|---|---:|---:|---:|---:|---:|")
    for low, high in FREQUENCIES:
        chances = rng.uniform(low, high, (MARKERS, 1))
        alleles = rng.random((2, MARKERS, PEOPLE), dtype=np.float32) < chances
        genotypes = alleles.sum(axis=0, dtype=np.int8).T
        genotypes[rng.random(genotypes.shape, dtype=np.float32) < 0.01] = -9
        options = {"over": {"snp": genotypes}, "na_value": -9, "robust": True}
        for name, noise in NOISE.items():
            tables = []
            for _ in range(TRAITS):
                data = people.assign(y=0.02 * people["age"] + 0.5 * people["sex"] + noise(rng))
                scan = dglm_scan("y ~ age + sex + snp", "~ snp", data=data, **options)
                tables.append(scan.to_frame())
            table = pd.concat(tables)
            tests = [table[test].dropna().to_numpy() for test in ("ROBUST_P", "DISP_P")]
            cells = [f"{genomic_inflation(p_values):.2f}" for p_values in tests]
            unmarked = table["ROBUST_P"].where(table["STATUS"] == "ok")
            cells += [f"{(p < LEVEL).mean():.2%}" for p in (tests[0], unmarked, tests[1])]
            print(f"| {name} | {low}-{high} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

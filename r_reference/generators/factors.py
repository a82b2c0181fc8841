"""Random factors: the order and spelling of levels, the arguments of factor(), the printout."""

import numpy as np
import pandas as pd

from r_reference.generators.printing import numbers
from r_reference.suite import EXACT, Case

CASES = 600

ALPHABETS = [
    "aAbB",
    "aAbB019 _-.",
    "".join(map(chr, range(32, 127))),
    "aAáÁàâäãåæeEéÉèêëoOöøœsSßcCçčnñuüÜlłdđðzžþ",
    "aZ1µαβΓδωабВгЯ中文日あか°±€£<≥–’",  # noqa: RUF001
]


def words(rng, n):
    letters = list(ALPHABETS[rng.integers(len(ALPHABETS))])
    return np.array(["".join(rng.choice(letters, rng.integers(1, 5))) for _ in range(n)], object)


def generate(rng):
    n = rng.choice([1, 3, 10, 40])
    pool = [words(rng, n), words(rng, n), numbers(rng, n), rng.integers(-20, 200000, n)][
        rng.integers(4)
    ]
    x = rng.choice(pool, 2 * n)
    if x.dtype == object:
        x[1:][rng.random(len(x) - 1) < 0.1] = None
    chosen = rng.permutation(pd.unique(pool))[: rng.integers(1, n + 1)]
    r, py = [
        ("factor(x)", "factor(x)"),
        ("ordered(x)", "ordered(x)"),
        ("factor(x, chosen)", "factor(x, chosen)"),
        ("factor(x, exclude=chosen[1:2][c(1, NA)])", "factor(x, exclude=[chosen[0], None])"),
        ("factor(x, labels='L')", "factor(x, labels='L')"),
        ("factor(factor(x)[1:2])", "factor(factor(x)[:2])"),
    ][rng.integers(6)]
    return Case(
        "factor",
        f"f <- {r}; print(f); f",
        f"f = {py}; print_(f); f",
        variables={"x": x, "chosen": chosen},
        tolerance=EXACT,
    )

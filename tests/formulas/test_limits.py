"""Formulas past the limits are refused cheaply, and large real ones are not."""

import json
import os
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from pystatmod import model_frame, model_matrix, terms, update

# Runs with 400 MB of address space and 20 CPU seconds to spare, so that a missing guard fails.
CAPPED = """
import json, resource, sys
import numpy as np, pandas as pd, scipy.interpolate
from pystatmod import StatModError, model_matrix

n = 200_000
small = {"x": np.arange(9.0), "f": list("abcdefghi")}
large = pd.DataFrame({"x": np.arange(n) / 7, "id": [f"p{i}" for i in range(n)], "k": range(n)})
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 400_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(resource.getrusage(0).ru_utime) + 20,) * 2)
for text in json.load(sys.stdin):
    try:
        model_matrix(text, large if text.startswith("k ~") else small)
        print('"accepted"')
    except StatModError as error:
        print(json.dumps(str(error)))
"""
TOO_MANY_VALUES = "more than a formula may make"
NAMES = [f"v{i}" for i in range(2000)]
REFUSALS = {
    "~ " + "x + " * 30_000 + "x": "the limit is 100000",
    "~ " + "(" * 5000 + "x" + ")" * 5000: "nested more than 100 deep",
    "~ " + "-" * 5000 + "x": "nested more than 100 deep",
    "~ I(x" + "^x" * 5000 + ")": "nested more than 100 deep",
    "~ x" + "[1]" * 5000: "nested more than 100 deep",
    "~ I" + "(" * 60 + "x" + "^x:x*x+x<x&x|x)" * 60: "nested more than 100 deep",
    "~ " + "*".join(NAMES[:40]): "too many terms",
    "~ (" + "+".join(NAMES) + ")^2": "too many terms",
    "~ (" + "+".join(NAMES[:30]) + ")^1000000": "too many terms",
    "~ " + "+".join(["*".join(NAMES[:14])] * 1000): "too many terms",
    "~ " + "/".join(NAMES): "too many terms",
    "~ I(1:1e12)": TOO_MANY_VALUES,
    "~ seq(0, 1, by = 1e-300)": TOO_MANY_VALUES,
    "~ seq_len(1e10)": TOO_MANY_VALUES,
    "~ rep(x, 1e10)": TOO_MANY_VALUES,
    "~ rep(x, each = 1e10)": TOO_MANY_VALUES,
    "~ c(" + "1:1e6, " * 1000 + "1)": TOO_MANY_VALUES,
    "~ matrix(0, 1e5, 1e4)": TOO_MANY_VALUES,
    "~ I(cbind(1:1e5) %*% matrix(1:1e4, 1))": TOO_MANY_VALUES,
    "~ gl(1e9, 1e9)": TOO_MANY_VALUES,
    "~ cut(x, 1e9)": TOO_MANY_VALUES,
    "~ C(f, contr.sum(1e6))": TOO_MANY_VALUES,
    "~ interaction(" + "f, " * 30 + "f)": TOO_MANY_VALUES,
    "~ paste(1:1e5, '" + "a" * 50_000 + "')": TOO_MANY_VALUES,
    "~ poly(" + "x, " * 30 + "degree = 30, raw = TRUE)": TOO_MANY_VALUES,
    "~ poly(x, 1e9, raw = TRUE)": "at most 100",
    "~ bs(x, df = 1e9)": "no more than 1000 knots",
    "~ " + ":".join(f"factor(x + {i})" for i in range(12)): "is a factor with 9 levels",
    "k ~ x + id": "'id' is a factor with 200000 levels",
    "k ~ factor(id)": "'factor(id)' is a factor with 200000 levels",
    "k ~ x * factor(k)": "'factor(k)' is a factor with 200000 levels",
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on address space")
def test_refusals_under_a_memory_cap():
    done = subprocess.run(
        [sys.executable, "-c", CAPPED],
        input=json.dumps(list(REFUSALS)),
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 0, done.stderr
    messages = map(json.loads, done.stdout.splitlines())
    for (text, phrase), message in zip(REFUSALS.items(), messages, strict=True):
        assert phrase in message, text[:60]


def test_a_sum_of_2000_terms():
    data = pd.DataFrame(np.arange(6000.0).reshape(3, 2000), columns=NAMES)
    total = " + ".join(NAMES)
    assert np.array_equal(model_matrix(f"~ {total} - 1", data), data)
    assert np.array_equal(model_matrix(f"~ 0 + I({total})", data).iloc[:, 0], data.sum(axis=1))
    expanded = pickle.loads(pickle.dumps(terms("y ~ .", data=data)))
    assert str(update(expanded, ". ~ . + z")) == f"y ~ {total} + z"


def test_the_deepest_formula_allowed_still_works():
    text = "~ " + "abs(" * 99 + "x" + ")" * 99
    assert model_matrix(text, {"x": [-1]}).iloc[0, 1] == 1
    assert pickle.loads(pickle.dumps(terms(text))) == terms(update(text, "~ ."))


def test_all_pairs_of_150_variables():
    assert len(terms("~ (" + "+".join(NAMES[:150]) + ")^2").term_labels) == 150 * 151 // 2


def test_a_factor_of_text_is_sorted_late_but_keeps_its_unused_levels():
    data = {"f": ["c", "B", "a", "c"]}
    for maker in ("factor", "as.factor", "ordered"):
        column = model_frame(f"~ {maker}(f)", data, subset="f != 'a'").iloc[:, 0]
        assert list(column) == ["c", "B", "c"]
        assert column.dtype == pd.CategoricalDtype(["a", "B", "c"], maker == "ordered")
        assert list(column.cat.categories) == ["a", "B", "c"]

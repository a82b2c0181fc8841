"""Writing a simple call once, for both R and Python."""

import re

from r_reference.suite import Case, case

_SPELLINGS = {"TRUE": "True", "FALSE": "False", "NA": "np.nan", "Inf": "np.inf", "NULL": "None"}


def in_python(call: str) -> str:
    """A call whose arguments are numbers, text, named lists and flat ``c()`` vectors, spelt for Python."""
    call = re.sub(r"\b(TRUE|FALSE|NA|Inf|NULL)\b", lambda word: _SPELLINGS[word[0]], call)
    call = re.sub(r"\bc\(([^()]*)\)", r"[\1]", call).replace("numeric(0)", "[]")
    call = re.sub(r"\blist\(", "dict(", call)
    call = re.sub(
        r"\b(\d+):(\d+)\b", lambda ends: f"np.arange({ends[1]}, {int(ends[2]) + 1})", call
    )
    call = re.sub(r"[a-zA-Z][\w.]*(?=[(=])", lambda name: name[0].replace(".", "_"), call)
    return call.replace("np_", "np.").replace("lambda=", "lambda_=")


def same_call(name: str, call: str, **options) -> None:
    """A golden case that is one such call."""
    case(name, r=call, py=in_python(call), **options)


def random_call(rng, call: str, variables=None, **options) -> Case:
    """A random case: one such call under a random seed, and then where the stream is."""
    code = f"set.seed({rng.integers(-(2**31) + 1, 2**31)}); list(x={call}, then=runif(1))"
    return Case("random", code, in_python(code), variables=variables or {}, **options)

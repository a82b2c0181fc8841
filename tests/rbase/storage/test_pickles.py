"""Pickles of every release open and work, and new ones name no module of the package."""

import copy
import json
import pickle
import re
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import pystatmod
from pystatmod import RList, coef, data, glm, quasipoisson, update
from pystatmod.rbase.storage.migrations import FORMER_MODULES, stored_definition

HERE = Path(__file__).parent
SCRIPT = runpy.run_path(str(HERE / "samples.py"))
SAMPLES, behaviour = SCRIPT["SAMPLES"], SCRIPT["behaviour"]
ARCHIVES = sorted(HERE.glob("*.zip"))

# What is worked out afresh from a pickle, and is rounding error or takes its sign from that.
_SINGULAR_FACTOR = r"/update\(r\)/components/R/"
PICKED_BY_ROUNDING = {
    # The reflection of the aliased column, and the printed zero of a polynomial contrast.
    "glm_aliased": r"/qr/components/(qr/cells/\d+|qraux)/4$|/model_matrix\(r\)/text",
    "gam_cyclic": _SINGULAR_FACTOR,
    "gam_tensor": _SINGULAR_FACTOR,
    # These follow the signs of the basis.
    "gam_factor": rf"{_SINGULAR_FACTOR}|/update\(r\)/components/(coefficients|V[cpe])/",
}

pytestmark = pytest.mark.filterwarnings("ignore::pystatmod.StatModWarning")


@pytest.fixture(scope="module")
def variables():
    return SCRIPT["user_variables"]()


def leaves(value, path=""):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, f"{path}/{key}")
    else:
        yield path, value


def assert_same(found, expected, any_value=None):
    found, expected = dict(leaves(found)), dict(leaves(expected))
    # A gam that is refitted today has two components that 0.1.0 did not give it.
    added = ("/components/linfo/", "/components/control/")
    kept = [path for path in found if path in expected or not any(one in path for one in added)]
    assert kept == list(expected)
    for path, value in expected.items():
        if any_value and re.search(any_value, path):
            continue
        # Rounding, which differs between machines, picks a reflection's sign in a balanced design.
        if isinstance(value, float) and ("/qr/" in path or "/effects/" in path or "/R/" in path):
            assert abs(found[path]) == pytest.approx(abs(value), rel=1e-7, abs=1e-9), path
        elif isinstance(value, float):
            assert found[path] == pytest.approx(value, rel=1e-7, abs=1e-9), path
        else:
            assert found[path] == value, path


def stored_samples():
    for path in ARCHIVES:
        with zipfile.ZipFile(path) as archive:
            names = [Path(name).stem for name in archive.namelist() if name.endswith(".json")]
        yield from (pytest.param(path, name, id=f"{path.stem}-{name}") for name in names)


@pytest.mark.parametrize(("path", "name"), list(stored_samples()))
def test_a_released_pickle_does_what_it_did(path, name, variables):
    with zipfile.ZipFile(path) as archive:
        stored, expected = archive.read(f"{name}.pickle"), json.loads(archive.read(f"{name}.json"))
    uses = [use for use in expected if use != "r"]
    assert_same(behaviour(stored, uses, variables), expected, PICKED_BY_ROUNDING.get(name))
    again = pickle.dumps(pickle.loads(stored))
    assert b"pystatmod." not in again
    assert_same(behaviour(again, [], variables), {"r": expected["r"]}, PICKED_BY_ROUNDING.get(name))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_new_pickle_is_whole_and_names_no_module(name, variables):
    result = eval(SAMPLES[name][0], variables)
    stored, twin = pickle.dumps(result), copy.deepcopy(result)
    assert b"pystatmod." not in stored
    assert type(pickle.loads(stored)) is type(twin) is type(result)
    assert_same(SCRIPT["contents"](pickle.loads(stored)), SCRIPT["contents"](result))
    assert_same(SCRIPT["contents"](twin), SCRIPT["contents"](result))


def test_everything_opens_in_a_process_that_has_done_nothing_else():
    code = f"""
import importlib, pickle, zipfile
for path in {[str(path) for path in ARCHIVES]}:
    archive = zipfile.ZipFile(path)
    for name in archive.namelist():
        if name.endswith(".pickle"):
            pickle.loads(archive.read(name))
for module, names in {FORMER_MODULES}.items():
    for name in names.split():
        assert hasattr(importlib.import_module("pystatmod." + module), name), name
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_an_export_can_be_imported_from_its_former_module():
    from pystatmod.stats.glm_model import glm as former

    assert former is glm
    with pytest.raises(ImportError):
        from pystatmod.stats.glm_model import gam  # noqa: F401


def test_a_users_lambda_goes_to_the_users_pickler():
    own = quasipoisson()
    own.variance = lambda mu: 2 * mu
    fit = glm("dist ~ speed", own, data("cars"))
    assert coef(update(pickle.loads(cloudpickle.dumps(fit)))).equals(coef(fit))


def test_arrays_can_travel_out_of_band():
    buffers = []
    stored = pickle.dumps(RList(x=np.arange(1e4)), 5, buffer_callback=buffers.append)
    assert len(stored) < 1000
    assert pickle.loads(stored, buffers=buffers).x[-1] == 9999


def test_a_newer_format_asks_for_an_upgrade():
    _, (version, own, foreign) = RList(a=1).__reduce_ex__(4)
    with pytest.raises(pickle.UnpicklingError, match=rf"format {version + 1}.*upgrade"):
        pystatmod.unpickle(version + 1, own, foreign)
    with pytest.raises(pickle.UnpicklingError, match=r"RLost.*upgrade"):
        pystatmod.unpickle(version, own.replace(b"RList", b"RLost"), foreign)


def test_no_released_name_has_gained_a_namesake():
    for module, names in FORMER_MODULES.items():
        for name in names.split():
            assert stored_definition(f"{module}.{name}") is not None

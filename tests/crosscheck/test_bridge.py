import os
import subprocess
import sys

import pytest

from pystatmod.crosscheck import RNotAvailable
from pystatmod.crosscheck.bridge import rscript_engine, using_r
from pystatmod.crosscheck.engines.embedded import rpy2_loads
from pystatmod.crosscheck.session import r_version, run_r
from r_reference.webr import newer_r

AWKWARD = {
    "type": "list",
    "components": {
        "...": {"type": "double", "names": [*"abcd"], "values": [0.1 + 0.2, None, "NaN", "-Inf"]},
        "text": {"type": "character", "values": ['"); stop("é', None, "NA", ""]},
        "flags": {"type": "logical", "dim": [1, 2], "values": [True, None]},
        "f": {"type": "factor", "levels": ["b", "a"], "ordered": True, "values": ["a", None]},
        "empty": {"type": "integer", "values": []},
        "null": None,
        "day": {"type": "double", "time": "Date", "values": [19000.0]},
    },
}


@pytest.fixture(scope="module")
def engine():
    made = []
    yield lambda: made[0] if made else made.append(rscript_engine()) or made[0]
    for each in made:
        each.close()


@pytest.fixture
def rscript(live_r, engine):
    with using_r(engine()):
        yield


def python(code, **environment):
    command = [sys.executable, "-c", f"from pystatmod.crosscheck import *\n{code}"]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def test_every_value_comes_back_whole(live_r, engine):
    code = "cat('said\\n'); warning('w'); x"
    answer = run_r(code, {"x": AWKWARD})
    assert (answer.value, answer.output, answer.warnings) == (AWKWARD, ["said"], ["w"])
    with using_r(engine()):
        assert run_r(code, {"x": AWKWARD}) == answer


def test_newer_r_answers_in_the_same_form(request):
    if not request.config.getoption("r_live"):
        pytest.skip("needs --r-live")
    try:
        with newer_r("4.6"):
            assert r_version() == "4.6.0"
            assert run_r("x", {"x": AWKWARD}).value == AWKWARD
    except RNotAvailable as error:
        pytest.skip(str(error))


def test_rscript_follows_pythons_folder_and_outlives_quit(rscript, tmp_path, monkeypatch):
    assert "R ended with status 3" in run_r("quit(status = 3)").error
    run_r("sink(nullfile())")
    (tmp_path / "two.R").write_text("2L")
    monkeypatch.chdir(tmp_path)
    assert run_r('source("two.R")$value').value["values"] == [2]


def test_quit_never_ends_python_as_a_success(live_r):
    assert "R ended with status 0" in run_r("quit()").error
    run = python("assert_matches_r(1, 'do.call(quit, list())')")
    assert run.returncode != 0
    assert "quit()" in run.stderr or "R ended" in run.stderr


def test_an_rpy2_that_crashes_gives_way_to_rscript(live_r, tmp_path):
    (tmp_path / "rpy2.py").write_text("import os; os._exit(139)")
    code = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); sys.modules['rdata'] = None\n"
    run = python(code + "print(compare_with_r(2, 'x + 1', x=1).ok)", PYSTATMOD_R_ENGINE="")
    assert (run.stdout, run.stderr) == ("True\n", "")


def test_a_missing_r_says_what_to_install():
    run = python("compare_with_r(1, '1')", PATH="", R_HOME="", PYSTATMOD_R_ENGINE="")
    assert "apt-get install r-base-core" in run.stderr


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("way", ["rpy2", "Rscript"])
def test_ctrl_c_stops_r_and_reaches_the_caller(live_r, way):
    if way == "rpy2" and not rpy2_loads():
        pytest.skip("rpy2 does not load")
    code = """import os, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
for wait in ["while (Sys.time() < end) try(sqrt(2))", "Sys.sleep(20)"]:
    start = time.time()
    try:
        send = "system(paste('(sleep 0.1; kill -INT', pid, ')'), wait = FALSE)"
        compare_with_r(1, f"end <- Sys.time() + 20; {send}; {wait}", pid=os.getpid())
    except KeyboardInterrupt:
        print(time.time() - start < 20, compare_with_r(1, "1").ok)"""
    run = python(code, PYSTATMOD_R_ENGINE=way)
    assert run.stdout == "True True\n" * 2, run.stderr

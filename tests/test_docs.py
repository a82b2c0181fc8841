"""The examples in the docs run and print what the pages show, and the pages leave nothing out."""

import importlib
import os
import re
import shutil
import subprocess

import matplotlib.pyplot as plt
import pytest

import pystatmod
from pystatmod import crosscheck
from r_reference.agreement import FUNCTIONS
from scripts.doc_pages import PAGES, ROOT, examples, run

DOCS = ROOT / "docs"
MACHINE_PATH = r"(^|[^[:alnum:]_.)}-])/(home|Users|root|tmp|work|mnt)/|[A-Z]:\\+Users\\"


def pages_with(wanted):
    chosen = [page for page in PAGES if any(wanted(example) for example in examples(page))]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


def lines(text):
    """R pads its lines with spaces, which a page cannot be trusted to keep."""
    return [line.rstrip() for line in text.strip("\n").split("\n")]


@pytest.fixture(autouse=True)
def _clean_slate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


@pages_with(lambda example: example.code)
def test_python_examples_print_what_the_page_shows(page, request):
    try:
        for example, printed in run(page):
            place = f"{page.name}, line {example.line}"
            if example.text is not None:
                assert lines(printed) == lines(example.text), place
            if example.picture:
                assert plt.get_fignums(), f"{place} draws nothing"
                assert example.picture.exists(), "run python -m scripts.doc_pages"
                plt.close("all")
    except crosscheck.RNotAvailable as error:
        if request.config.getoption("r_live") and error.missing in ("R", "rpy2"):
            raise
        pytest.skip(str(error))


@pages_with(lambda example: example.r_code)
def test_r_examples_print_what_the_page_shows(page, request, tmp_path):
    if not request.config.getoption("r_live"):
        pytest.skip("needs --r-live")
    pairs = [example for example in examples(page) if example.r_code]
    script = tmp_path / "page.R"
    code = 'cat("\\f")\n'.join(example.r_code for example in pairs)
    script.write_text(f'icuSetCollate(locale = "en_US")\n{code}', encoding="utf-8")
    utf8 = os.environ | {"LC_ALL": "C.UTF-8"}
    done = subprocess.run(["Rscript", script], capture_output=True, encoding="utf-8", env=utf8)
    if missing := re.search(r"there is no package called .*", done.stderr):
        pytest.skip(missing[0])
    assert done.returncode == 0, done.stderr
    for example, printed in zip(pairs, done.stdout.split("\f"), strict=True):
        if example.text is not None:
            assert lines(printed) == lines(example.text), f"{page.name}, line {example.line}"


def test_api_reference_has_every_export_once():
    page = (DOCS / "api.md").read_text(encoding="utf-8")
    exports = {
        name: getattr(package, name)
        for package in (pystatmod, crosscheck)
        for name in package.__all__
    }
    entries = re.findall(r"^::: ([\w.]+)\.(\w+)$", page, re.MULTILINE)
    assert sorted(name for _, name in entries) == sorted(exports)
    for module, name in entries:
        assert getattr(importlib.import_module(module), name) is exports[name]


def test_agreement_table_has_every_function():
    page = (DOCS / "agreement.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| [^|]+ \| `(\w+)` \|", page, re.MULTILINE)
    assert listed == list(FUNCTIONS), "run python -m r_reference.agreement"


def test_index_and_menu_name_every_page():
    pages = {page.name for page in DOCS.glob("*.md")}
    for listing in (DOCS / "index.md", ROOT / "mkdocs.yml"):
        named = re.findall(r"[\w-]+\.md", listing.read_text(encoding="utf-8"))
        assert {"index.md", *named} == pages, listing.name


def test_no_tracked_file_names_a_path_of_one_machine():
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs a git checkout")
    search = ["git", "grep", "-I", "--files-with-matches", "--extended-regexp", MACHINE_PATH]
    done = subprocess.run(search, cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("", "")

"""The examples in the docs run and print what the pages show, and the pages leave nothing out."""

import inspect
import os
import re
import shutil
import subprocess

import matplotlib.pyplot as plt
import pytest

import pystatmod
from pystatmod import crosscheck
from r_reference.attribution import FUNCTIONS, Trace
from r_reference.suite import Case
from scripts.doc_pages import PAGES, ROOT, examples, run
from scripts.doc_sections import write_section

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
    pages = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("api/*.md"))
    public = {
        name
        for name, value in vars(pystatmod).items()
        if not (name.startswith("_") or inspect.ismodule(value))
    }
    exports = [f"pystatmod.{name}" for name in public]
    exports += [f"pystatmod.crosscheck.{name}" for name in crosscheck.__all__]
    assert sorted(re.findall(r"^::: (\S+)$", pages, re.MULTILINE)) == sorted(exports)
    introduction = (DOCS / "api.md").read_text(encoding="utf-8").partition("|")[0]
    assert public - set(pystatmod.__all__) <= set(re.findall(r"`(\w+)`", introduction))


def test_agreement_table_has_every_function():
    page = (DOCS / "agreement.md").read_text(encoding="utf-8").partition("begin functions")[2]
    listed = re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)
    assert listed == list(FUNCTIONS), "run python -m r_reference.agreement"


def test_agreement_credits_only_the_functions_that_a_number_came_from():
    code = """fit = lm("y ~ 1", dict(y=[1, 2, 4]))
plot([1, 2], [1, 2]); abline(0, 1)
dict(table=fit.summary().coefficients, tail_p=pnorm(1))"""
    trace = Trace(Case("neighbours", "", code))
    assert trace.sources_of("table") == {pystatmod.lm, pystatmod.summary_lm}
    assert trace.sources_of("tail.p") == {pystatmod.pnorm}


def test_new_figures_replace_only_their_section(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("a\n<!-- begin x -->\nold\n<!-- end x -->\nb\n")
    write_section(page, "x", "new")
    assert page.read_text() == "a\n<!-- begin x -->\n\nnew\n\n<!-- end x -->\nb\n"


@pytest.mark.parametrize(
    ("listing", "pattern"),
    [("docs/index.md", "*.md"), ("docs/api.md", "api/*.md"), ("mkdocs.yml", "**/*.md")],
)
def test_listings_name_every_page(listing, pattern):
    named = re.findall(r"[\w/-]+\.md", (ROOT / listing).read_text(encoding="utf-8"))
    assert {"index.md", *named} >= {
        page.relative_to(DOCS).as_posix() for page in DOCS.glob(pattern)
    }


def test_no_tracked_file_names_a_path_of_one_machine():
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs a git checkout")
    search = ["git", "grep", "-I", "--files-with-matches", "--extended-regexp", MACHINE_PATH]
    done = subprocess.run(search, cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("", "")

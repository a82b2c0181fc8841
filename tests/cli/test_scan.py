"""``pystatmod scan``, beside plink2's answers (scripts/make_plink_fixtures.py) and Python's."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

from pystatmod import Gamma, dglm_scan, read_plink
from pystatmod.cli.main import main
from pystatmod.cli.scan import plotter, run
from pystatmod.double_glm.scan import chunks

FIXTURES = Path(__file__).parents[1] / "files" / "genotypes" / "from_plink2"
FILES = "--bfile calls --pheno traits.tsv --covar covariates.txt"
HEIGHT = f"{FILES} --pheno-name height"
HEADER = "CHROM POS ID A1 A2 A1_FREQ N BETA SE P DISP_BETA DISP_SE DISP_P ROBUST_P STATUS"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch, request):
    monkeypatch.chdir(shutil.copytree(FIXTURES, tmp_path / "study"))
    monkeypatch.setattr(chunks, "_MOST_CHUNK_COLUMNS", 8)
    if "plot" not in request.node.name:
        monkeypatch.setattr(plotter, "save_scan_plot", lambda *_: None)


def scan(flags, *more):
    return main(["scan", *flags.split(), *more])


def table(name="result.tsv"):
    return pd.read_csv(name, sep="\t", dtype={"CHROM": str, "#CHROM": str})


def in_python(formula, dformula="~ snp", **options):
    traits, covariates = (
        pd.read_csv(name, sep=r"\s+", dtype={"IID": str}, na_values=["-9", "NONE"])
        for name in ("traits.tsv", "covariates.txt")
    )
    data, over = traits.merge(covariates, on="IID"), {"snp": read_plink("calls", chromosomes="1-2")}
    return dglm_scan(formula, dformula, data=data, over=over, robust=True, **options).to_frame()


def test_table_summary_and_plot(capsys):
    assert scan(f"{HEIGHT} --chr 1-2") == 0
    assert list(table()) == HEADER.split()
    expected = in_python("height ~ age + site + PC1 + PC2 + snp")
    pd.testing.assert_frame_equal(table(), expected, check_dtype=False, rtol=1e-7, atol=0)
    printed, warned = capsys.readouterr()
    assert not warned
    assert "Phenotypes: 86 samples matched by FID and IID, of 87" in printed
    assert "Inflation" in printed
    assert (
        printed.split("by ROBUST_P:\n")[1].split("\n")[1].split()[2]
        == (expected["ID"][expected["ROBUST_P"].idxmin()])
    )
    assert Path("result.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("source", ["--bfile calls", "--pfile calls", "--pfile imputed"])
def test_alleles_frequencies_and_counts_are_plink2s(source):
    # With one dispersion the mean's test is plink2's too.
    assert scan(HEIGHT.replace("--bfile calls", source), "--dformula", "~1") == 0
    ours, theirs = table(), table(f"{source.split()[1]}.height.glm.linear")
    names = {"CHROM": "#CHROM", "POS": "POS", "ID": "ID", "A1": "A1", "A2": "REF", "N": "OBS_CT"}
    for name, theirs_name in names.items():
        assert list(ours[name]) == list(theirs[theirs_name])
    for name in ("A1_FREQ", "P"):
        np.testing.assert_allclose(ours[name], theirs[name], rtol=2e-5)
    diploid = ~ours["CHROM"].isin(["Y", "MT"])
    np.testing.assert_allclose(ours["BETA"][diploid], theirs["BETA"][diploid], rtol=2e-5)
    assert ours["DISP_P"].isna().all()


def test_alternative_alleles_are_counted_together():
    assert scan(HEIGHT.replace("--bfile calls", "--pfile three")) == 0
    theirs = table("three.height.glm.linear").groupby("ID")["A1_FREQ"].sum()
    np.testing.assert_allclose(table()["A1_FREQ"], theirs, rtol=2e-5)


@pytest.mark.parametrize(("flag", "value"), [("maf", 0.3), ("mac", 40)])
def test_filters_keep_plink2s_markers(flag, value):
    assert scan(f"{HEIGHT} --{flag} {value}") == 0
    assert list(table()["ID"]) == Path(f"{flag}.snplist").read_text().split()


def test_a_filter_that_keeps_nothing():
    assert scan(f"{HEIGHT} --mac 1000") == 0
    assert table().shape == (0, 15)


def test_several_phenotypes_and_a_range_of_covariates(capsys):
    assert scan(f"{FILES} --covar-name age,PC1-PC2 --chr chr1 chr2") == 0
    assert "disease of 'traits.tsv' is a case/control trait" in capsys.readouterr().err
    for trait in ("height", "weight"):
        expected = in_python(f"{trait} ~ age + PC1 + PC2 + snp")["DISP_P"]
        np.testing.assert_allclose(table(f"result.{trait}.tsv")["DISP_P"], expected, rtol=1e-7)


def test_other_models(capsys):
    formulas = ["weight ~ log(age) + snp", "~ PC1 + snp"]
    flags = ["--formula", formulas[0], "--dformula", formulas[1], "--family", "Gamma(link=log)"]
    for exact in (False, True):
        assert scan(f"{FILES} --chr 1,2 --overwrite" + " --exact" * exact, *flags) == 0
        assert ("use --exact" in capsys.readouterr().err) != exact
    expected = in_python(*formulas, family=Gamma("log"), compat=False)
    pd.testing.assert_frame_equal(table(), expected, check_dtype=False, rtol=1e-7, atol=0)


def test_families_that_repeat_ids(capsys):
    assert scan(f"{HEIGHT} --out unique") == 0
    for name in ("calls.fam", "traits.tsv", "covariates.txt"):
        rows = [line.split() for line in Path(name).read_text().splitlines()]
        renamed = ([f, str(int(i) % 3) if i.isdigit() else i, *rest] for f, i, *rest in rows)
        Path(name).write_text("".join(" ".join(row) + "\n" for row in renamed))
    assert scan(HEIGHT) == 0
    assert table().equals(table("unique.tsv"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (f"{FILES} --pheno-name hieght", "is not in 'traits.tsv', which has: height, weight"),
        (f"{FILES} --pheno-name disease", "case/control"),
        ("--bfile calls", "has no values: give --pheno"),
        ("--bfile calls --pheno covariates.txt --pheno-name site", "is text"),
        (f"{FILES} --formula height~agee+snp", "uses agee"),
        (f"{HEIGHT} --family Gamma(wrong=1)", "--family Gamma(wrong=1) is not valid"),
        (f"{HEIGHT} --out traits --overwrite", "'traits.tsv' is an input"),
        (f"{HEIGHT} --out nowhere/result", "folder that does not exist"),
        ("--bfile calls --pheno absent.tsv", "absent.tsv"),
    ],
)
def test_refusals(capsys, flags, message):
    assert scan(flags) == 1
    assert message in capsys.readouterr().err
    assert not list(Path().glob("result*"))


def interrupted(monkeypatch, flags):
    """Run until Ctrl-C comes in the third chunk."""
    calls, scan_chunk = iter(range(2)), run.scan_chunk

    def failing(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return scan_chunk(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(run, "scan_chunk", failing)
        assert scan(f"{flags} --threads 1") == 130
    assert not Path("result.tsv").exists()


def test_a_killed_run_resumes_to_the_same_file(capsys):
    killed = f"""
import os
from pystatmod.cli.main import main
from pystatmod.cli.scan import run
from pystatmod.double_glm.scan import chunks
chunks._MOST_CHUNK_COLUMNS, scan_range = 8, run._FilteredScan.run
run._FilteredScan.run = lambda job, start: scan_range(job, start) if start < 16 else os._exit(9)
main("scan {HEIGHT} --maf 0.2 --threads 1".split())
"""
    assert subprocess.run([sys.executable, "-c", killed], capture_output=True).returncode == 9
    with Path("result.tsv.part").open("a") as part:
        part.write("2\t5016000\thalf a li")
    assert scan(f"{HEIGHT} --maf 0.2 --threads 3") == 0
    assert "Resuming after 16 of 28 markers" in capsys.readouterr().out
    assert scan(f"{HEIGHT} --maf 0.2 --out whole") == 0
    assert Path("result.tsv").read_bytes() == Path("whole.tsv").read_bytes()


def test_rows_that_were_damaged_are_done_again(monkeypatch, capsys):
    interrupted(monkeypatch, HEIGHT)
    Path("result.tsv.part").write_bytes(Path("result.tsv.part").read_bytes()[:-40])
    assert scan(HEIGHT) == 0
    assert "Resuming" not in capsys.readouterr().out
    assert list(table()["ID"]) == [f"rs{i}" for i in range(28)]


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("calls.bed", "", "the .bed file changed"),
        ("traits.tsv", "", "--pheno changed"),
        (None, "--covar-name age", "the model changed"),
        (None, "--maf", "--maf changed"),
    ],
)
def test_no_resuming_on_changed_inputs(monkeypatch, capsys, name, flags, cause):
    interrupted(monkeypatch, HEIGHT)
    if name is not None:
        content = bytearray(Path(name).read_bytes())
        content[content.find(b".") + 1 if name == "traits.tsv" else 5] ^= 1
        Path(name).write_bytes(content)
    assert scan(f"{HEIGHT} {flags}") == 1
    assert cause in capsys.readouterr().err
    assert scan(f"{HEIGHT} {flags} --overwrite") == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only there is a process forked")
def test_a_second_process_draws_and_the_first_reports_its_errors():
    script = f"""
import os, pathlib
from pystatmod.cli.main import main
from pystatmod.cli.scan import plotter
def draw(table, title, path):
    if path.stem == "failed":
        raise ImportError("none is installed")
    path.write_text(f"{{len(table)}} {{os.getpid() == parent}}")
parent, plotter._LEAST_CALLS, plotter.save_scan_plot = os.getpid(), 0, draw
for name in ("drawn", "failed"):
    main(["scan", *"{HEIGHT}".split(), "--out", name])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert Path("drawn.png").read_text() == "28 False"
    assert done.stderr.count("there is no plot: none is installed") == 1
    assert "Traceback" not in done.stderr


def test_a_finished_result_is_kept(capsys):
    assert (scan(HEIGHT), scan(f"{HEIGHT} --chr 1")) == (0, 1)
    assert "already exists: pass --overwrite" in capsys.readouterr().err
    assert len(table()) == 28


def test_on_a_cluster():
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, processes=False, scheduler_kwargs=scheduler, **loopback
    ) as cluster:
        assert scan(f"{HEIGHT} --scheduler {cluster.scheduler_address}") == 0
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 4
    assert scan(f"{HEIGHT} --out local") == 0
    assert Path("result.tsv").read_bytes() == Path("local.tsv").read_bytes()

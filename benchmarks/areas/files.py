"""Reading R's own files. R writes them for both sides."""

from dataclasses import replace

from benchmarks.jobs import job
from benchmarks.work import Work

TABLE = (
    "set.seed(1); n <- 1e5; people <- data.frame(id = paste0('id', sample(1e6, n)), "
    "town = sample(c('Bern', 'Basel', 'Chur'), n, TRUE), x = rnorm(n), k = rpois(n, 3))"
)


def written_by_r(name: str, value: str) -> dict[str, tuple[str, str]]:
    script = f"{TABLE}; saveRDS({value}, commandArgs(TRUE))"
    return {
        name: (
            f"{TABLE}; {name} <- tempfile(); saveRDS({value}, {name})",
            "import subprocess, tempfile; file = tempfile.NamedTemporaryFile()\n"
            f"subprocess.run(['Rscript', '-e', {script!r}, {name} := file.name], check=True)",
        )
    }


def reading(name: str, call: str, data: dict[str, tuple[str, str]]) -> Work:
    return replace(job(call, data=data, target=1 / 3), name=f"readRDS, {name}")


HEADLINE = [
    reading(
        "100,000 rows with two text columns",
        "readRDS(table_file)$x",
        written_by_r("table_file", "people"),
    ),
    reading(
        "a glm of 100,000 rows",
        "coef(readRDS(fit_file))",
        written_by_r("fit_file", "glm(k ~ x + town, poisson, people)"),
    ),
]

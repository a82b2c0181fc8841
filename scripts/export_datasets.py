"""Write the shipped data sets from R: ``python scripts/export_datasets.py``.

Each becomes a CSV file, and catalogue.json records its source and the types of its columns.
Needs R with MASS and statmod, and rpy2.
"""

import csv
import json
from pathlib import Path
from typing import Any

from rpy2 import robjects

FOLDER = Path(__file__).parents[1] / "pystatmod" / "datasets" / "files"

# R has no clotting data set: the example on its help page for glm builds the table.
CLOTTING = """data.frame(u = c(5, 10, 15, 20, 30, 40, 60, 80, 100),
    lot1 = c(118, 58, 42, 35, 27, 25, 21, 19, 18), lot2 = c(69, 35, 26, 21, 18, 16, 13, 12, 12))"""

# Name: (R package, title, source).
DATA_SETS = {
    "airquality": (
        "datasets",
        "Daily air quality in New York",
        "New York State Department of Conservation; National Weather Service",
    ),
    "anorexia": ("MASS", "Weight before and after therapy", "Hand et al. (1993)"),
    "birthwt": ("MASS", "Risk factors for low birth weight", "Hosmer and Lemeshow (1989)"),
    "cars": ("datasets", "Speed and stopping distance", "Ezekiel (1930)"),
    "chickwts": ("datasets", "Chick weights by feed", "Anonymous (1948), Biometrika 35"),
    "clotting": ("stats", "Clotting times of blood plasma", "McCullagh and Nelder (1989)"),
    "cpus": ("MASS", "Performance of computer processors", "Ein-Dor and Feldmesser (1987)"),
    "esoph": ("datasets", "Oesophageal cancer, alcohol and tobacco", "Breslow and Day (1980)"),
    "housing": ("MASS", "Satisfaction with housing in Copenhagen", "Madsen (1976)"),
    "infert": ("datasets", "Infertility after abortion", "Trichopoulos et al. (1976)"),
    "InsectSprays": ("datasets", "Insect counts by spray", "Beall (1942)"),
    "Insurance": ("MASS", "Car insurance claims", "Baxter, Coutts and Ross (1980)"),
    "iris": ("datasets", "Measurements of iris flowers", "Anderson (1935); Fisher (1936)"),
    "LifeCycleSavings": ("datasets", "Savings by country", "Belsley, Kuh and Welsch (1980)"),
    "longley": ("datasets", "Collinear economic series", "Longley (1967)"),
    "mcycle": ("MASS", "Head acceleration in simulated crashes", "Silverman (1985)"),
    "menarche": ("MASS", "Age of menarche in Warsaw", "Milicer and Szczotka (1966)"),
    "mtcars": ("datasets", "Road tests of 32 cars", "Henderson and Velleman (1981)"),
    "npk": ("datasets", "Pea yields in a factorial trial", "Yates (1935)"),
    "petrol": ("MASS", "Petrol yield from crude oil", "Prater (1956)"),
    "PlantGrowth": ("datasets", "Plant weights under two treatments", "Dobson (1983)"),
    "quine": ("MASS", "Days absent from school", "S. Quine, quoted in Aitkin (1978)"),
    "swiss": ("datasets", "Fertility in Swiss provinces", "Mosteller and Tukey (1977)"),
    "ToothGrowth": ("datasets", "Vitamin C and tooth growth in guinea pigs", "Bliss (1952)"),
    "trees": (
        "datasets",
        "Girth, height and volume of cherry trees",
        "Ryan, Joiner and Ryan (1976)",
    ),
    "warpbreaks": ("datasets", "Breaks in yarn during weaving", "Tippett (1950)"),
    "welding": ("statmod", "Tensile strength of welds", "Smyth (2002); statsci.org"),
}


def load_table(name: str, package: str) -> Any:
    if name == "clotting":
        return robjects.r(CLOTTING)
    return robjects.r("function(n, p) get(data(list = n, package = p))")(name, package)


def describe_column(column: Any) -> dict[str, Any]:
    kind = column.rclass[0]
    if kind in ("factor", "ordered"):
        return {"type": kind, "levels": list(column.levels)}
    return {"type": kind}


def column_cells(column: Any) -> list[str]:
    """Numbers in the shortest text that gives back the same bits; NA as an empty cell."""
    missing = robjects.r["is.na"](column)
    if column.rclass[0] == "numeric":
        texts = [repr(number).removesuffix(".0") for number in column]
    else:
        texts = list(robjects.r["as.character"](column))
    return ["" if absent else text for text, absent in zip(texts, missing, strict=True)]


def export(name: str, package: str) -> dict[str, Any]:
    """Write one CSV file, its first column the row names, and describe the other columns."""
    table = load_table(name, package)
    with (FOLDER / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["", *table.names])
        writer.writerows(zip(table.rownames, *map(column_cells, table), strict=True))
    return dict(zip(table.names, map(describe_column, table), strict=True))


def main() -> None:
    catalogue = {
        name: {
            "title": title,
            "source": source,
            "package": package,
            "columns": export(name, package),
        }
        for name, (package, title, source) in DATA_SETS.items()
    }
    text = json.dumps(catalogue, indent=1) + "\n"
    (FOLDER / "catalogue.json").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()

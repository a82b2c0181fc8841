"""Each shipped data set equals R's: values, types, levels, row names and printout."""

from pystatmod import data
from r_reference.suite import EXACT, case

for name, package in data()["package"].items():
    fresh = name if name == "clotting" else f'get(data("{name}", package = "{package}"))'
    case(
        name,
        r=f"d <- {fresh}; print(head(d, 3)); d",
        py=f'd = data("{name}"); print_(d.head(3)); d',
        tolerance=EXACT,
    )

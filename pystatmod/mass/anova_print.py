"""MASS's class ``Anova``: a plain table under a heading."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_ import show_frame
from pystatmod.rbase.values.cells import as_array, format_cells
from pystatmod.rbase.values.tables import AnovaTable


class MassAnova(AnovaTable):
    """An analysis that prints as a data frame, with blanks for nan."""

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        cells = {
            name: np.where(
                column.isna(), "", format_cells(as_array(column), check_digits(digits), False, None)
            )
            for name, column in self.items()
        }
        return "\n".join([*self.heading, show_frame(pd.DataFrame(cells, self.index), **options)])

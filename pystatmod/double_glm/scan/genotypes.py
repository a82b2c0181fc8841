"""What a scan needs of genotypes that stay in a file. ``read_plink`` gives such a source."""

import abc
from typing import Any

import numpy as np
import pandas as pd

MISSING_CALL = -9


class GenotypeSource(abc.ABC):
    """A matrix of samples by markers, read a range of markers at a time.

    It must pickle small, since each worker of a cluster gets a copy and reads for itself.
    """

    ndim = 2

    @property
    @abc.abstractmethod
    def shape(self) -> tuple[int, int]:
        """The number of samples, and of markers."""

    @property
    @abc.abstractmethod
    def samples(self) -> pd.DataFrame:
        """A row for each sample, with the text columns ``IID`` and, if there is one, ``FID``."""

    @property
    @abc.abstractmethod
    def markers(self) -> pd.DataFrame:
        """A row for each marker: ``CHROM``, ``POS``, ``ID``, ``A1`` (counted) and ``A2``."""

    @abc.abstractmethod
    def read_codes(self, start: int, stop: int) -> np.ndarray[Any, Any]:
        """Counts of A1, with a contiguous column for each marker and ``MISSING_CALL`` for none."""

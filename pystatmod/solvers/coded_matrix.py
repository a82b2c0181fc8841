"""The coded matrix, which is defined where formulas can reach it."""

from pystatmod.formulas.design.coded_matrix import CodedMatrix, DesignMatrix

__all__ = ["CodedMatrix", "DesignMatrix"]

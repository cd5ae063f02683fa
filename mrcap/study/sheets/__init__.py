"""Field sheets as they were saved, to captures and an account of every row."""

from mrcap.study.sheets.cells import parse_number
from mrcap.study.sheets.files import read_table
from mrcap.study.sheets.reader import read_sample

__all__ = ["parse_number", "read_sample", "read_table"]

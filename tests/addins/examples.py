"""The functions' own examples, as cases for each add-in."""

import re
from datetime import date

import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from jiim_xl.functions import FUNCTIONS
from tests.sample_sheet import sample_range

COMPARABLE = [function for function in FUNCTIONS if function.name != "JIIM_TABLES"]
"""The text that stands for tables depends on the host, so is tested by what it stands for."""


def each_example():
    """A function and a date system: the 1904 one too, if its example reads dates."""
    cases = [pytest.param(function, WINDOWS_EPOCH, id=function.name) for function in COMPARABLE]
    for function in COMPARABLE:
        ranges = map(sample_range, re.findall(r"\b[A-Z]+\d+:[A-Z]+\d+", function.example))
        if any(isinstance(cell, date) for rows in ranges for row in rows for cell in row):
            cases.append(pytest.param(function, MAC_EPOCH, id=f"{function.name} in 1904"))
    return cases

"""Run by `doctor` in the add-in's Python: says which xlwings is there, and solves the example."""

import json
import os
import sys

import jiim_udfs
import xlwings

from jiim_xl import EXAMPLE

if __name__ == "__main__":
    inputs = [[name, value] for name, value in EXAMPLE.items()]
    report = {
        "xlwings_version": xlwings.__version__,
        "can_serve": sys.platform != "win32" or xlwings.has_pywin32,
        "pvc": jiim_udfs.JIIM_PVC(inputs),  # type: ignore[attr-defined]
    }
    print(json.dumps(report), flush=True)
    # Skip xlwings' exit handler, which ends every Excel process that has no window.
    os._exit(0)

"""The process that the add-in starts. `install` and `doctor` start it the same way, to try it."""

import importlib
import json
import sys

import jiim_udfs
import xlwings

from jiim_xl.addins.arguments import start_serving
from jiim_xl.addins.excel.settings import PROBE
from jiim_xl.model.inputs import EXAMPLE


def serve(class_id: str) -> None:
    """Answer Excel as the COM class `class_id` until it lets go, or report on the set-up."""
    if class_id != PROBE:
        # Without a time, xlwings does not look at the file before every call to reload it.
        loaded = {"module": jiim_udfs, "filetime": None}
        importlib.import_module("xlwings.udfs").udf_modules["jiim_udfs"] = loaded
        start_serving()
        xlwings.serve(class_id)  # type: ignore[call-arg]  # it takes one only on Windows
        return
    inputs = [[name, value] for name, value in EXAMPLE.items()]
    report = {
        "xlwings_version": xlwings.__version__,
        "can_serve": sys.platform != "win32" or xlwings.has_pywin32,
        "pvc": jiim_udfs.JIIM_PVC(inputs),
    }
    print(json.dumps(report))

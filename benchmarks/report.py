"""The report beside openpyxl's bare write-only time: python -m benchmarks.report

With --growth, its time and memory up to a million items instead, which takes several minutes.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import openpyxl

from benchmarks.catalogue import print_growth, run_command, write_items
from benchmarks.timing import quickest
from jiim_xl import write_report

_ITEMS = 10_000


def write_bare(sheets: list[list[tuple[object, ...]]], target: Path) -> None:
    workbook = openpyxl.Workbook(write_only=True)
    for rows in sheets:
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append(row)
    workbook.save(target)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        source, target = Path(name, "items.csv"), Path(name, "report.xlsx")
        write_items(source, _ITEMS)
        report = partial(write_report, source, target, force=True)
        report()
        written = openpyxl.load_workbook(target, read_only=True)
        sheets: list[list[tuple[object, ...]]] = [list(sheet.values) for sheet in written]
        written.close()
        times = quickest({"bare": partial(write_bare, sheets, target), "report": report}, rounds=7)
    print(f"openpyxl alone, the same cells  {times['bare']:6.1f} s")
    print(
        f"report on {_ITEMS:,} items, with reading and solving  {times['report']:.1f} s, "
        f"{times['report'] / times['bare']:.2f} times as long"
    )


def growth() -> None:
    with tempfile.TemporaryDirectory() as name:
        source = Path(name, "items.csv")
        arguments = ["report", str(source), "-o", str(Path(name, "report.xlsx")), "--force"]
        print_growth(source, partial(run_command, arguments, Path(name, "printed")))


if __name__ == "__main__":
    if "--growth" in sys.argv:
        growth()
    else:
        main()

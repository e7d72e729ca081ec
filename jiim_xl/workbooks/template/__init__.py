"""The template: the paper's worked example, live, to type one's own item over."""

from pathlib import Path

from jiim_xl.model.inputs import CURRENT_POLICY, EXAMPLE, INPUTS
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.pages import policy
from jiim_xl.workbooks.pages.deal import add_deal
from jiim_xl.workbooks.pages.saving import add_saving
from jiim_xl.workbooks.pages.stock import add_stock
from jiim_xl.workbooks.pages.sweeps import Sweep, add_sensitivity, add_shipments
from jiim_xl.workbooks.pages.tornado import add_tornado
from jiim_xl.workbooks.template import paper
from jiim_xl.workbooks.template.items import add_items
from jiim_xl.workbooks.template.records import add_records
from jiim_xl.workbooks.template.risk import add_risk
from jiim_xl.workbooks.template.start import add_start

_BLOCK = "jiim_example"
_TODAY = dict(zip(CURRENT_POLICY, (1.0, 300.0, 8.0), strict=True))

# The first three give the values of the paper's tables.
_SWEEPS = (
    Sweep("out_of_control_prob", "Defects (Table 2, Figure 3)", [n / 2 for n in range(2, 11)]),
    Sweep("demand_sd", "Uncertain demand (Table 3, Figure 4)", (1, 2, 3, 4, 5)),
    Sweep("demand", "Demand (Table 3, Figure 5)", (0.6, 1, 1.4, 1.8, 2.2)),
    Sweep("interest_rate", "Interest", (0.02, 0.05, 0.1, 0.15, 0.2, 0.25), relative=False),
)


def write_template(path: Path, *, force: bool = False) -> None:
    build_template().save(path, force=force)


def build_template() -> Book:
    book = Book("jiim-xl template", live=True)
    add_start(book)
    # No title above the inputs: they stand at A2:B15, as in every example in the docs.
    example = book.sheet("Example", policy.WIDTHS)
    names = [name for name in INPUTS if name not in CURRENT_POLICY]
    policy.add_policy(book, example, 1, _BLOCK, names, EXAMPLE | {"pack_size": 1.0})
    shipments = add_shipments(
        book, _BLOCK, "Shipments per run (Table 1, Figure 2)", len(paper.TABLE_1)
    )
    add_stock(book, "Stock over a run (Figure 1)")
    sweeps = add_sensitivity(book, _BLOCK, _SWEEPS, len(paper.TABLES_2_AND_3))
    add_saving(book, _BLOCK, _TODAY)
    add_deal(book, _BLOCK)
    add_tornado(book, _BLOCK)
    add_risk(book, _BLOCK)
    add_records(book)
    add_items(book)
    paper.add_paper(book, example, shipments, sweeps)
    return book

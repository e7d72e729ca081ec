"""The template: the paper's worked example, live, to type one's own item over."""

from collections.abc import Mapping
from pathlib import Path

from jiim_xl.model.inputs import EXAMPLE
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculation import calculate
from jiim_xl.workbooks.pages import sensitivities
from jiim_xl.workbooks.pages.best_policy import add_stock
from jiim_xl.workbooks.pages.comparing import add_deal, add_orders, add_saving
from jiim_xl.workbooks.template.item_sheets import add_example, add_family, add_items, add_start
from jiim_xl.workbooks.template.paper import add_paper
from jiim_xl.workbooks.template.record_sheets import add_defects, add_quotes, add_sales
from jiim_xl.workbooks.template.what_if_sheets import add_improve, add_risk

# The first three give the values of the paper's tables.
_SWEEPS = (
    sensitivities.DEFECTS._replace(
        title="Defects (the paper's Table 2)", steps=[n / 2 for n in range(2, 11)]
    ),
    sensitivities.SPREAD._replace(
        title="Uncertain demand (the paper's Table 3)", steps=(1, 2, 3, 4, 5)
    ),
    sensitivities.DEMAND._replace(
        title="Demand (the paper's Table 3)", steps=(0.6, 1, 1.4, 1.8, 2.2)
    ),
    sensitivities.INTEREST,
)


def write_template(path: Path, *, force: bool = False) -> None:
    build_template().save(path, force=force)


def build_template(values: Mapping[str, float] = EXAMPLE) -> Book:
    book = Book("jiim-xl template", live=True)
    add_start(book)
    calls = add_example(book, values)
    add_paper(calls)
    add_saving(calls)
    add_deal(calls)
    add_orders(calls)
    sensitivities.add_shipments(calls, "Shipments per run (the paper's Table 1)")
    add_stock(calls, "Stock over a run (the paper's Figure 1)")
    sensitivities.add_sensitivity(calls, _SWEEPS)
    sensitivities.add_tornado(calls)
    add_risk(calls)
    add_improve(calls)
    for add in (add_sales, add_defects, add_quotes, add_items, add_family):
        add(book)
    calculate(book)
    return book

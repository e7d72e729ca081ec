"""The prepared workbook: all that the sources gave, and a yellow cell for each thing missing."""

from pathlib import Path

from jiim_xl.company.company import Company
from jiim_xl.model.problems import InputError
from jiim_xl.reading.kinds import Role
from jiim_xl.remedies import worded
from jiim_xl.storage.hidden_values import COMPANY_RANGE, ITEMS_RANGE, SUPPLIERS_RANGE
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.prepared.choice_sheets import add_reading, open_questions
from jiim_xl.workbooks.prepared.hidden_sheets import add_as_read, add_records
from jiim_xl.workbooks.prepared.input_sheets import add_company, add_items, add_suppliers, questions

# Its cells are held in memory, and people must be able to open it and type.
MOST_ITEMS = 100_000


def write_prepared(company: Company, target: Path, *, force: bool) -> int:
    """Returns how many cells are to be filled in."""
    if company.items.count > MOST_ITEMS:
        raise InputError(
            f"{company.source} has {company.items.count:,} items, and a prepared workbook "
            f"holds {MOST_ITEMS:,}. Split it"
            + worded(", or give what is missing with --with and --set.", ".")
        )
    asked = questions(company)
    sheets = {"Company": asked.company, "Suppliers": asked.by_supplier, "Items": asked.by_item}
    counts = {name: sum(int(n.missing.sum()) for n in own.values()) for name, own in sheets.items()}
    counts |= open_questions(company.bindings)
    counts["Items"] += sum(int(unread.sum()) for unread in company.unread.values())
    book = Book(f"Inputs: {company.source}", live=False)
    found = {
        COMPANY_RANGE: add_company(book, asked, company, target.name, counts),
        SUPPLIERS_RANGE: add_suppliers(book, asked),
        ITEMS_RANGE: add_items(book, asked, company) if company.items.count else {},
    }
    add_reading(book, company.bindings)
    add_records(book, company, with_stock=False)
    add_as_read(book, company, found, target.parent, has_packs=Role.UNITS_PER_PACK in asked.by_item)
    book.save(target, force=force)
    return sum(counts.values())

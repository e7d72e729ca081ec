"""What kind of table each one is, from its headers, its name, its values and the other tables."""

from collections.abc import Sequence
from itertools import takewhile
from pathlib import PurePosixPath

from jiim_xl.model.inputs import BREAKS, INPUTS, ITEM, QUOTES, family_name
from jiim_xl.model.problems import Caution, quoted
from jiim_xl.reading import evidence
from jiim_xl.reading.binding import WHOLE_TABLE, Binding
from jiim_xl.reading.kinds import KINDS, PRICE, PURCHASE_DATES, Kind, Role, Type
from jiim_xl.reading.locating import DATE_IN_NAME, Table
from jiim_xl.reading.text.codes import partners, plain_key
from jiim_xl.reading.text.spellings import field_of
from jiim_xl.reading.text.words import bare_words, is_term, mention
from jiim_xl.remedies import A_HEADER, without_rows

_BY_NAME = {
    "adjustments": Kind.ADJUSTMENTS,
    "unused": Kind.UNUSED,
    **{kind.value: kind for kind in (Kind.PURCHASES, Kind.SALES, Kind.OFFERS, Kind.SUPPLIERS)},
    **{kind.value: kind for kind in (Kind.ITEMS, Kind.STOCK, Kind.DOCUMENTS)},
}
"""The vocabulary's keys for a table's name, in the order in which they are tried."""
ITS_NAME = "its name"
_NO_PARTS = "To pass sales to parts, it would need the headers parent, component and quantity."
_OWN_KEY = {Kind.SUPPLIERS: Role.SUPPLIER, Kind.DOCUMENTS: Role.DOCUMENT, Kind.ITEMS: ITEM}


def kind_by_name(file: str, sheet: str = "") -> Kind | None:
    """What the sheet's name says, or else the file's, or else its folders'."""
    path = PurePosixPath(file)
    # A database's tables may be named as in Purchasing.Suppliers.csv.
    for name in (sheet, *reversed(path.stem.split(".")), *reversed(path.parts[:-1])):
        for key, kind in _BY_NAME.items():
            if mention(key, name, "tables"):
                return kind
    return None


def detect(bindings: Sequence[Binding], *, by_values: bool) -> None:
    """Give a kind to each table that has none, and guess the columns that no header names.

    Without `by_values`, a ledger whose headers are unknown is left for the user to name.
    """
    tables = [each for each in bindings if not each.table.layout.is_block]
    for binding in tables:
        if not binding.is_named:
            evidence.guess_item_within_code(binding)
            _guess_own_key(binding)
        may_be_sales = (binding.chosen.kind or binding.kind) in (Kind.SALES, Kind.UNUSED)
        if may_be_sales and (
            binding.shape(Kind.SALES).is_dated or Type.DATE in binding.table.types
        ):
            evidence.guess_balances(binding)
    keyed = (each for each in tables if each.chosen.kind is not Kind.UNUSED)
    evidence.link_keys([each for each in keyed if not _kind_of_links(each)])
    for binding in bindings:
        if binding.chosen.kind:
            binding.kind, binding.why = binding.chosen.kind, "You chose this."
        elif not binding.is_named:
            binding.kind, binding.why = kind_of(binding)
            _ask_about_kits(binding)
        is_vital = binding.is_named and binding.kind not in (Kind.PURCHASES, Kind.STOCK)
        if binding in tables and not (is_vital or any(map(any, binding.table.sample))):
            binding.set_aside("It has no rows.")
    for binding in tables:
        if binding.kind is Kind.SALES and not (binding.is_named or binding.chosen.kind):
            _guess_sales_or_stock(binding, tables)
            _check_items_across(binding, tables)
    if by_values and not any(each.kind is Kind.SALES for each in bindings):
        _find_sales_by_values(tables)
    _pair_orders(tables)
    for binding in tables:
        if binding.kind is Kind.SALES:
            _doubt_purchase_numbers(binding)
            evidence.guess_ledger(binding, bindings, by_values=by_values)
        elif KINDS[binding.kind].is_list:
            evidence.guess_list_columns(binding)


def _ask_about_kits(binding: Binding) -> None:
    """Without a table of kits that could not be read, its parts' demand would be too low."""
    if binding.kind is Kind.UNUSED and _is_named("parts", binding.table):
        said = (
            f"{binding.name} is not used, but may list the parts of kits. {_NO_PARTS} If it does, "
            f"{binding.remedy(A_HEADER, Role.PARENT)}, and so on; if not, {binding.remedy('')}."
        )
        binding.ask(Caution(said, "demand", code="unread_kits"), WHOLE_TABLE)


def _check_items_across(binding: Binding, tables: Sequence[Binding]) -> None:
    """Set aside a table of dates and columns of numbers, unless items' codes head the columns."""
    headers = [plain_key(binding.table.header[at]) for at in binding.shape().items]
    others = [each for each in tables if each is not binding and each.kind is not Kind.UNUSED]
    cells = (plain_key(text) for each in others for column in each.table.sample for text in column)
    if not headers or named_kind(binding.table) is Kind.SALES or partners(headers, cells):
        return
    if any(each.kind in (Kind.ITEMS, Kind.SALES) for each in others):
        binding.set_aside("It has dates and numbers, but no header is an item's code.")
    else:
        said = f"Each column of {binding.name} is taken for one item's sales. Check that it is."
        binding.doubt(Caution(said, "demand", code="kind_by_values"))


def _guess_sales_or_stock(binding: Binding, tables: Sequence[Binding]) -> None:
    """Take a file of quantities for each month for sales, or for stock beside other sales."""
    is_plain = named_kind(binding.table) is Kind.SALES or is_a_stock_ledger(binding)
    if DATE_IN_NAME in binding.table.header and not is_plain:
        has_sales = any(each.kind is Kind.SALES for each in tables if each is not binding)
        binding.kind, other = (Kind.STOCK, Kind.SALES) if has_sales else (Kind.SALES, Kind.STOCK)
        _doubt_kind(binding, other, "sales_or_stock")


def _doubt_kind(binding: Binding, other: Kind, code: str) -> None:
    change, keep = (binding.remedy(WHOLE_TABLE, kind) for kind in (other, binding.kind))
    said = f"{binding.name} is read as {binding.kind}. If it is {other}, {change}; if not, {keep}."
    binding.doubt(Caution(said, "demand", True, code))


def _doubt_purchase_numbers(binding: Binding) -> None:
    """Ask about a ledger whose documents are numbered both as SO-1 and as PO-1."""
    columns, table = binding.shape().columns, binding.table
    if Role.ENTRY_TYPE in columns or binding.chosen.filters:
        return
    for at in columns.get(Role.DOCUMENT, [])[:1]:
        starts = {"".join(takewhile(str.isalpha, text)) for text in table.sample[at]}
        bought = sorted(start for start in starts if kind_by_name(start) is Kind.PURCHASES)
        if bought and len(starts - {""}) > len(bought):
            said = (
                f"Rows of {binding.name} whose {quoted(table.header[at])} starts with {bought[0]} "
                "were counted as sales, but may be purchases. To leave them out, "
                f"{without_rows(f'{table.header[at]}!={bought[0]}*')}."
            )
            binding.doubt(Caution(said, "demand", True, "purchase_numbers"), table.header[at])


def _pair_orders(tables: Sequence[Binding]) -> None:
    """Pair lines with their orders, each kind apart: sales and purchases may share numbers."""
    orders = [each for each in tables if each.kind is Kind.DOCUMENTS]
    bought = [each for each in orders if _are_to_suppliers(each)]
    sold = [each for each in orders if each not in bought]
    ledgers = [each for each in tables if each.kind in (Kind.SALES, Kind.PURCHASES)]
    pair = evidence.pair_with_documents
    for lines in sorted(ledgers, key=lambda each: each.kind is Kind.PURCHASES):
        selling = signs_of_buying(lines.table)[1]
        if lines.kind is Kind.PURCHASES:
            taken = [each.documents for each in tables if each.kind is Kind.SALES]
            neutral = [o for o in sold if o not in taken and not signs_of_buying(o.table)[1]]
            lines.documents = pair(lines, bought) or pair(lines, neutral)
        elif lines.is_named or lines.chosen.kind or selling:
            lines.documents = pair(lines, sold)
        else:
            lines.documents = pair(lines, sold + bought)
            if lines.documents in bought:
                lines.kind, lines.why = Kind.PURCHASES, "Its orders are to suppliers."
    for each in orders:
        if not any(lines.documents is each for lines in tables):
            each.set_aside("It has orders' numbers, but no table of lines refers to them.")


def _are_to_suppliers(orders: Binding) -> bool:
    bought, sold = signs_of_buying(orders.table)
    has_supplier = Role.SUPPLIER in orders.shape(Kind.PURCHASES).columns
    return len(bought) + has_supplier > len(sold) and ITS_NAME not in sold


def signs_of_buying(table: Table) -> tuple[list[str], list[str]]:
    """The headers and names that speak of buying, and those that speak of selling."""
    sold = [quoted(text) for text in table.header if mention("sold_to", text)]
    bought = [quoted(text) for text in table.header if mention("bought_from", text)]
    bought += [ITS_NAME] * (named_kind(table) is Kind.PURCHASES)
    return bought, sold + [ITS_NAME] * (named_kind(table) is Kind.SALES)


def named_kind(table: Table) -> Kind | None:
    return kind_by_name(table.file, table.layout.grid.name)


def _guess_own_key(binding: Binding) -> None:
    """Read a bare "ID" or "No." as the key of whatever the table is named for."""
    table, named = binding.table, binding.chosen.kind or named_kind(binding.table)
    found = binding.naming(Kind.PURCHASES).columns(table.header)
    codes = [at for at in found.get(ITEM, ()) if not is_term("any_key", table.header[at])]
    plain = [at for at, text in enumerate(table.header) if is_term("any_key", text)]
    key = _OWN_KEY.get(named) if named else None
    if named in (Kind.SALES, Kind.PURCHASES) and Role.QUANTITY not in found:
        key = Role.DOCUMENT if Type.DATE in table.types or plain else None
    if codes or not key or (key != Role.SUPPLIER and key in found):
        return
    is_only_a_name = all(
        field_of(table.header[at], Kind.SUPPLIERS) != field_of(table.header[at])
        for at in found.get(key, ())
    )
    at = (plain or [0])[0]
    is_free = plain or not binding.naming(Kind.ITEMS).name_or_role_in(table.header[at])
    if is_only_a_name and is_free and table.is_unique(at) and table.types[at] is not Type.DATE:
        binding.guess(table.header[at], key, f"It is the key of a table that is named for {named}.")


def kind_of(binding: Binding) -> tuple[Kind, str]:
    """The likeliest kind, and why."""
    table, named = binding.table, named_kind(binding.table)
    if table.layout.is_block:
        return Kind.COMPANY, "It has labels down a column, with a value beside each."
    if any(is_term("our_result", text) for text in table.header):
        return Kind.UNUSED, "It holds results that jiim-xl wrote."
    if found := _kind_of_links(binding):
        return found, f"{KINDS[found].meaning}, by its headers."
    fields = binding.shape(Kind.ADJUSTMENTS).columns.keys()
    is_period = bool(fields & {Role.START_DATE, Role.END_DATE})
    if is_period and fields & {Role.EXTRA_UNITS, Role.SALES_FACTOR}:
        return Kind.ADJUSTMENTS, "It has a period, and extra units or a factor."
    if named is Kind.ADJUSTMENTS or (is_period and mention("adjustments", table.name)):
        headers = "item, start_date, end_date, and extra_units or sales_factor"
        return Kind.UNUSED, f"To adjust the sales, it would need the headers {headers}."
    if _is_named("parts", table) and named is Kind.UNUSED:
        return Kind.UNUSED, _NO_PARTS
    other = next((text for text in table.header if is_term("not_for_us", text)), None)
    if named is Kind.UNUSED or (other and named is not Kind.SALES):
        sign = f"Its column {quoted(other)}" if other else "Its name"
        return Kind.UNUSED, f"{sign} shows that a plan does not need it."
    shape, lines = binding.shape(Kind.SALES), binding.shape(Kind.PURCHASES).columns
    if shape.periods or shape.items:
        if named in (Kind.STOCK, Kind.PURCHASES, Kind.OFFERS):
            return Kind.UNUSED, f"It has a column for each period, but is named for {named}."
        return Kind.SALES, f"It has a column for each {'period' if shape.periods else 'item'}."
    key = next(iter(shape.columns.get(ITEM, ())), None)
    is_dated = shape.is_dated or bool(lines.keys() & PURCHASE_DATES)
    is_dated |= named is Kind.SALES and Type.DATE in table.types
    has_document = Role.DOCUMENT in lines or Role.DOCUMENT in shape.columns
    is_counted = Role.QUANTITY in shape.columns or lines.keys() & {Role.QUANTITY, Role.RECEIVED}
    is_list = key is not None and table.is_sampled_whole and table.is_unique(key)
    is_list &= key is not None and not is_term("any_key", table.header[key])
    is_snapshot = named is Kind.STOCK and Role.ENTRY_TYPE not in shape.columns
    is_snapshot &= not is_a_stock_ledger(binding)
    for at in (
        () if has_document or named is Kind.SALES else shape.columns.get(Role.QUANTITY, [])[:1]
    ):
        stocked = binding.shape(Kind.STOCK).columns
        is_snapshot |= (
            at in stocked.get(Role.ON_HAND, ())
            and Role.EXPIRY in stocked
            and (
                shape.columns.get(Role.DATE, []) in ([], stocked[Role.EXPIRY])
                or binding.naming(Kind.ITEMS).field(table.header[at]) == Role.ON_HAND
            )
        )
    if is_counted and (key is not None or Role.DESCRIPTION in shape.columns) and not is_snapshot:
        is_event = named in (Kind.SALES, Kind.PURCHASES) or not (is_list or named is Kind.OFFERS)
        if has_document or (is_dated and is_event):
            return _sold_or_bought(binding, lines)
    is_bare = key is None or is_term("any_key", table.header[key])
    if is_bare and has_document and (is_dated or Role.SUPPLIER in lines):
        return Kind.DOCUMENTS, "It has an order's number and date, and no item."
    if key is not None and (not is_bare or named in (None, Kind.ITEMS, Kind.STOCK, Kind.OFFERS)):
        return _by_item(binding, is_unique=table.is_unique(key))
    as_suppliers = binding.naming(Kind.SUPPLIERS).columns(table.header)
    if Role.SUPPLIER in lines and as_suppliers.keys() & {Role.SUPPLIER, Role.SUPPLIER_NAME}:
        return Kind.SUPPLIERS, "It has a row for each supplier, and no item."
    if any(map(binding.naming(Kind.ITEMS).name_in, table.header)):
        return Kind.ITEMS, "It has some of the model's inputs."
    return Kind.UNUSED, "No header was recognised as an item, a supplier or an order."


def is_a_stock_ledger(binding: Binding) -> bool:
    """Whether it has what went out, beside a column of stock."""
    columns = binding.shape(Kind.SALES).columns
    if not columns.keys() >= {Role.QUANTITY, Role.ON_HAND}:
        return False
    out = binding.table.header[columns[Role.QUANTITY][0]]
    is_said = binding.naming(Kind.SALES).target(out) is not None
    return is_said or bool(mention("issued", out))


def _is_named(key: str, table: Table) -> bool:
    return any(mention(key, name, "tables") for name in (table.file, table.layout.grid.name))


def _kind_of_links(binding: Binding) -> Kind | None:
    """Whether it is a bill of materials, or a table of exchange rates."""
    table, parts = binding.table, binding.shape(Kind.PARTS).columns
    is_named = _is_named("parts", table)
    ends = parts.keys() & {Role.PARENT, Role.PART}
    is_a_link = len(ends) == 2 or (ends and ITEM in parts and (is_named or len(table.header) <= 4))
    if (
        is_a_link
        and Role.QUANTITY in parts
        and Role.DOCUMENT not in binding.shape(Kind.SALES).columns
    ):
        return Kind.PARTS
    has_rates = {Role.CURRENCY, Role.RATE} <= binding.shape(Kind.RATES).columns.keys()
    keys = binding.shape(Kind.PURCHASES).columns.keys() & {ITEM, Role.SUPPLIER, Role.DOCUMENT}
    return Kind.RATES if has_rates and (_is_named("rates", table) or not keys) else None


def _sold_or_bought(binding: Binding, lines: dict[str, list[int]]) -> tuple[Kind, str]:
    bought, sold = signs_of_buying(binding.table)
    what = "It has an item, a quantity, and a date or an order"
    if Role.SUPPLIER in lines and not sold and Role.ENTRY_TYPE not in lines:
        bought.append(quoted(binding.table.header[lines[Role.SUPPLIER][0]]))
    named = named_kind(binding.table)
    is_bought = named is Kind.PURCHASES or (len(bought) > len(sold) and named is not Kind.SALES)
    kind, other = (Kind.PURCHASES, Kind.SALES) if is_bought else (Kind.SALES, Kind.PURCHASES)
    signs, against = (bought, sold) if is_bought else (sold, bought)
    if ITS_NAME not in signs and (against or (is_bought and len(signs) < 2)):
        binding.kind = kind
        _doubt_kind(binding, other, "sales_or_purchases")
    return kind, f"{what}, and {signs[0]} suggests {kind}." if signs else f"{what}."


def _by_item(binding: Binding, *, is_unique: bool) -> tuple[Kind, str]:
    header, named = binding.table.header, named_kind(binding.table)
    naming = binding.naming(Kind.ITEMS)
    fields = naming.columns(header)
    inputs = set(map(naming.name_in, header)) - {None, ITEM}
    offered = {found[0] for text in header if (found := field_of(text, Kind.OFFERS))}
    offered |= {family for text in header if (family := family_name(" ".join(bare_words(text))))}
    offered |= {INPUTS[name].family for name in inputs if name}
    offered |= {target.partition(" ")[0] for target in naming.mapping.values()}
    is_priced = PRICE in inputs or BREAKS[1] in offered
    has_terms = is_priced or Role.LEAD_TIME in fields or bool(offered & {*QUOTES, Role.DISCOUNT})
    has_terms |= named is Kind.OFFERS
    is_located = named is Kind.STOCK or any(mention("location", text) for text in header)
    is_stock = Role.ON_HAND in fields or (
        Role.ON_HAND in binding.shape(Kind.STOCK).columns and (is_located or not has_terms)
    )
    if is_stock and not (is_unique and (inputs or has_terms or named is Kind.ITEMS)):
        return Kind.STOCK, "It has a quantity for each item, and no dates of movements."
    is_by_offer = not is_unique or named in (Kind.OFFERS, Kind.SUPPLIERS) or {*BREAKS} <= offered
    if has_terms and is_by_offer and not (named is Kind.ITEMS and is_unique):
        return Kind.OFFERS, "It has prices or terms by item."
    if is_unique and (inputs or fields or named is Kind.ITEMS):
        return Kind.ITEMS, "It has one row for each item."
    if named is Kind.ITEMS and (inputs or fields):
        return Kind.ITEMS, "It is named for items."
    return Kind.UNUSED, "It names items, but none of its other headers was recognised."


def _find_sales_by_values(tables: Sequence[Binding]) -> None:
    """Take for sales the longest unused table that has codes, counts, and dates or orders."""
    unknown = [
        each
        for each in tables
        if each.kind is Kind.UNUSED and not each.chosen.kind and not each.is_named
        if named_kind(each.table) in (None, Kind.SALES, Kind.DOCUMENTS)
        if not any(is_term(n, h) for n in ("not_for_us", "our_result") for h in each.table.header)
    ]
    for binding in sorted(unknown, key=lambda each: -len(each.table.sample[0])):
        before = dict(binding.guesses), dict(binding.questions)
        binding.kind = Kind.SALES
        evidence.guess_ledger(binding, tables, by_values=True)
        shape = binding.shape()
        is_dated = shape.is_dated or Role.DOCUMENT in shape.columns
        if {ITEM, Role.QUANTITY} <= shape.columns.keys() and is_dated:
            binding.why = "No other table holds sales, and this one has codes, dates and counts."
            confirm = f"To confirm that, {binding.remedy(WHOLE_TABLE, Kind.SALES)}."
            said = f"{binding.name} is read as sales, though its headers are not known. {confirm}"
            binding.doubt(Caution(said, "demand", True, "kind_by_values"))
            return
        binding.set_aside(binding.why)
        binding.guesses, binding.questions = before

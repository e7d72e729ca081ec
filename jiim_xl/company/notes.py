"""What the user should know of how a file was understood."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from jiim_xl.company.item_table import ItemTable, Origin
from jiim_xl.company.opening import Tables
from jiim_xl.model.inputs import counted, fold
from jiim_xl.model.problems import quoted
from jiim_xl.reading.binding import Binding, Detail, Routine
from jiim_xl.reading.kinds import Kind, Role, Type
from jiim_xl.reading.naming import Naming, is_among
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.text.labels import bare_decision, is_bare_point, near_miss, unused_label_note
from jiim_xl.reading.text.words import is_term
from jiim_xl.remedies import worded


def on_columns(origins: Sequence[Origin]) -> Iterator[str]:
    for header, name, conversion in origins:
        if conversion:
            yield Detail(f"{quoted(header)} is read as {name} ({conversion}).")
    renamed = [
        f"{quoted(header)} as {name}"
        for header, name, conversion in origins
        if fold(header) != fold(name) and not (conversion or header.startswith(f"{name} ("))
    ]
    if renamed:
        yield Detail(f"Read {', '.join(renamed)}.")


def on_unused(headers: Sequence[str], given: Collection[str]) -> Iterator[str]:
    """One note for the unused headers, and one for each that may have been meant as an input."""
    plain = []
    for header in headers:
        if (
            bare_decision(header)
            or is_bare_point(header)
            or near_miss(header) not in (None, *given)
        ):
            yield unused_label_note(header)
        else:
            plain.append(quoted(header))
    if plain:
        yield Detail(f"Not used: {', '.join(plain)}.")


def on_repeated_codes(codes: Sequence[str]) -> Iterator[str]:
    repeated = [quoted(code) for code, count in Counter(codes).items() if code and count > 1]
    if repeated:
        yield f"More than one item has the code {listed(repeated)}. Each is solved on its own."


def all_notes(
    catalogue: ItemTable, on_the_whole: Sequence[str], tables: Tables, mapping: Mapping[str, str]
) -> list[str]:
    """Each table's notes, then those on the whole. Most start with their file's name."""
    notes = list(tables.notes)
    for binding in (*tables.bindings[:1], *tables.own_sheets, *tables.bindings[1:]):
        used = binding.uses.keys() | (catalogue.keys_used if binding is tables.item_list else set())
        given = {use.field for use in binding.uses.values()}
        own = [*binding.notes, *on_unused([h for h in binding.others if h not in used], given)]
        if binding is tables.item_list and (numeric := _unused_numbers(binding, used)):
            own.append(f"These columns of numbers are not used: {', '.join(numeric)}.")
        if binding.failure:
            own = [binding.failure.text.removeprefix(f"{binding.name}: ")]
        elif binding.kind is Kind.UNUSED:
            own = [f"Not used. {binding.why}"]
        elif not binding.is_named:
            rows = f", {counted(binding.rows or 0, 'row')}" * (binding.kind is not Kind.COMPANY)
            own.insert(0, Routine(f"Read as {binding.kind}{rows}."))
        place = f"{binding.name}: " * (binding.name != catalogue.source)
        notes += (type(note)(place + note) for note in dict.fromkeys(own))
    return [*notes, *on_the_whole, *_on_idle_maps(tables.bindings, mapping)]


def _unused_numbers(binding: Binding, used: Collection[str]) -> list[str]:
    """A folder's account leaves out unused columns, but one of numbers may be an unknown input."""
    table = binding.table
    types = {} if binding.is_named else dict(zip(table.header, table.types, strict=False))
    unused = (h for h in binding.others if h not in used and not binding.is_chosen(h))
    return [quoted(header) for header in unused if types.get(header) is Type.NUMBER]


def _on_idle_maps(bindings: Sequence[Binding], mapping: Mapping[str, str]) -> Iterator[str]:
    for key, target in mapping.items():
        headers = [
            (binding, header)
            for binding in bindings
            for header, to in binding.chosen.mapping.items()
            if to == target and is_among(header, (key, key.rpartition(":")[2]))
        ]
        said = f"{worded('--map', 'On Columns,')} {quoted(f'{key}={target}', 80)} changes nothing"
        if not (target and headers):
            continue
        if not any(_takes_effect(*each) for each in headers):
            first = headers[0][0]
            yield f"{said}: {first.name} is read as {first.kind}, and gives no {target} from it."
        elif all(_is_read_so_anyway(*each, target) for each in headers):
            yield f"{said}: the column is read so without it."


def _is_read_so_anyway(binding: Binding, header: str, target: str) -> bool:
    """Whether the --map is idle. One for a list's input is not: it may settle a doubt."""
    if header == target:
        return True
    columns = Naming(kind=binding.kind).columns(binding.table.header).get(target, [])
    is_first = [binding.table.header[at] for at in columns[:1]] == [header]
    return is_first and not is_term("may_be_money", header) and target != Role.PRICE_UNIT


def _takes_effect(binding: Binding, header: str) -> bool:
    is_carried = header in (binding.table.header[at] for at in binding.carried)
    return header in binding.uses and bool(is_carried or binding.naming().target(header))

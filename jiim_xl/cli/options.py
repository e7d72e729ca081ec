"""The options that commands share: where the items are, and where the output goes."""

import argparse
from collections.abc import Sequence
from dataclasses import fields, replace

from jiim_xl.cli.account import refuse_gaps, say_guesses, say_how_read
from jiim_xl.cli.terminal import note, progress
from jiim_xl.company.company import Company
from jiim_xl.company.loading import Sources, read_sources
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.writing import check_target, check_workbook_target

_OUTPUTS = ("output", "actions", "orders")
"""The options that name a file to write."""
_MARKS = {"point": ".", "comma": ",", "dot": ".", ".": ".", ",": ","}


def sources_of(options: argparse.Namespace) -> Sources:

    if options.file is not None and options.example:
        raise InputError(
            "Give a file or --example, not both: nothing falls back to the example. "
            "Use --set for what the file lacks."
        )
    if options.file is None:
        _check_without_file(options)
    given = {each.name: vars(options).get(each.name) for each in fields(Sources)}
    given["settings"] = _pairs(options.set, "--set", "NAME=VALUE, as in --set demand=1200")
    given["mapping"] = _pairs(options.map, "--map", 'HEADER=NAME, as in --map "Usage=demand"')
    return Sources.of(**given | {"decimal": _MARKS.get(options.decimal)})


def load(options: argparse.Namespace, *, is_preparing: bool = False) -> Company:
    """Read the items that the options name, and say how on standard error."""

    sources = replace(sources_of(options), item=None)
    with progress("Reading", unit="rows") as advance:
        company = read_sources(sources, advance, allow_gaps=True, is_preparing=is_preparing)
    for target in filter(None, map(vars(options).get, _OUTPUTS)):
        check_target(target, force=options.force, sources=company.files)
    if not is_preparing:
        refuse_gaps(company)
    if options.item is not None:
        company = company.select(options.item)
    say_how_read(company)
    if not is_preparing:
        say_guesses(company)
    return company


def _check_without_file(options: argparse.Namespace) -> None:
    others = options.history or options.lookups or options.purchases or options.stock
    if not (options.example or options.set or others):
        raise InputError(
            "Give a file of items (- for standard input), --history, --example, or --set values."
        )
    if options.sheet and others:
        raise InputError("--sheet applies to the item list. For another file, write FILE:SHEET.")
    for option in () if others else ("map", "where", "sheet", "encoding"):
        if getattr(options, option):
            raise InputError(f"--{option} applies to a file. Give one, or leave --{option} out.")


def _pairs(texts: Sequence[str], option: str, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        # A header may hold an equals sign, and so may an item's code; our names never do.
        parts = text.rpartition("=") if option == "--map" else text.partition("=")
        key, equals, value = map(str.strip, parts)
        if not (key and equals):
            raise InputError(f"{option} {quoted(text)} is not in the form {form}.")
        if key in pairs:
            raise InputError(f"{option} gives {quoted(key)} twice. Remove one.")
        pairs[key] = value
    return pairs


def check_output(options: argparse.Namespace) -> None:
    has_files = "file" in options and (options.file or options.history or options.lookups)
    named = sources_of(options).paths() if has_files else []
    check_workbook_target(options.output, force=options.force, sources=named)


def announce(options: argparse.Namespace) -> None:
    note(f"Wrote {options.output}")

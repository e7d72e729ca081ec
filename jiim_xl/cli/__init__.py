"""The `jiim-xl` command. Each command's module adds its own parser and does its own work."""

import argparse
import sys
from collections.abc import Sequence

from jiim_xl._version import __version__
from jiim_xl.cli import doctor, install
from jiim_xl.model.problems import InputError

# Command modules import their heavy libraries only when run, so that --help is quick.
_COMMANDS = (install, doctor)

_EXAMPLES = """\
examples:
  jiim-xl solve --example --set theta=0.0005
  jiim-xl solve items.csv --format csv
  jiim-xl report items.xlsx -o review.xlsx
  jiim-xl template
  jiim-xl install excel

exit status: 0 all solved, 1 some items could not be, 2 nothing could be done"""


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="jiim-xl",
        description="The order quantity, shipments and lead time that are best for a buyer and "
        "a vendor together.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"jiim-xl {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(commands)
    options = parser.parse_args(arguments)
    try:
        return int(options.run(options))
    except InputError as error:
        print(f"jiim-xl: {error}", file=sys.stderr)
        return 2

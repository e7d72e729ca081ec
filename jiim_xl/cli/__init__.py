"""The `jiim-xl` command. commands.toml lists each command, and names the function that runs it."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from jiim_xl._version import __version__
from jiim_xl.cli.terminal import as_meant, say
from jiim_xl.data_files import toml_beside
from jiim_xl.model.problems import InputError
from jiim_xl.remedies import Place, worded_for

# What a shell reports for SIGINT and SIGPIPE.
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def command_parser() -> argparse.ArgumentParser:
    listed = toml_beside(__file__, "commands.toml")
    # A later option must not break an abbreviation.
    alike: Any = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = argparse.ArgumentParser(
        "jiim-xl", None, listed["description"], listed["epilog"], **alike
    )
    parser.add_argument("--version", action="version", version=f"jiim-xl {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in listed["commands"].items():
        texts = {key: command[key] for key in ("help", "description", "epilog")}
        own = commands.add_parser(name, **texts, **alike)
        for title, arguments in listed["sources"].items() if command.get("reads_sources") else ():
            _add_arguments(own.add_argument_group(title), arguments)
        _add_arguments(own, command["arguments"])
        own.set_defaults(run=command["run"])
    return parser


def _add_arguments(parser: Any, arguments: dict[str, dict[str, Any]]) -> None:
    exclusive = None
    for flags, listed in arguments.items():
        settings, group = dict(listed), parser
        if settings.pop("is_path", False):
            settings["type"] = Path
        if settings.pop("is_exclusive", False):
            group = exclusive = exclusive or parser.add_mutually_exclusive_group()
        group.add_argument(*flags.split(), **settings)


def run(options: argparse.Namespace, place: Place) -> int:
    # Only now is the command's module imported, so that --help is quick.
    module, function = options.run.split(".")
    with worded_for(place):
        return int(getattr(import_module(f"{__name__}.{module}"), function)(options))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = command_parser()
    if not (sys.argv[1:] if arguments is None else arguments):
        parser.exit(2, parser.format_help())
    try:
        options = parser.parse_args(
            list(map(as_meant, sys.argv[1:])) if arguments is None else arguments
        )
    except InputError as error:
        parser.error(str(error))
    # Either is None if the caller closed it.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a code page may lack σ or ×
    try:
        status = run(options, Place.COMMAND)
        sys.stdout.flush()
    except InputError as error:
        for line in (f"jiim-xl: {error}", *getattr(error, "__notes__", ())):
            say(line)
        return 2
    except KeyboardInterrupt:
        say("jiim-xl: interrupted.")
        return _INTERRUPTED
    except OSError as error:
        if _is_closed_pipe(error):
            _drop_output()
            return _PIPE_CLOSED
        if error.errno != errno.ENOSPC:
            raise
        _drop_output()
        say("jiim-xl: the disk is full, so the output is incomplete. Make room and try again.")
        return 2
    return status


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the reader of our output has gone."""
    # Windows calls it an invalid argument, as it does a bad file name, which the error names.
    invalid = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (invalid and sys.platform == "win32")


def _drop_output() -> None:
    """Discard unwritten output, which Python would otherwise try to write again on exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

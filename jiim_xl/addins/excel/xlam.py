"""Writing JIIM.xlam without Excel, from the files in vba/, and reading one back."""

import io
import json
import re
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from string import Template

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.exceptions import PyOpenVBAError

from jiim_xl.addins import arguments
from jiim_xl.addins.buttons import with_buttons
from jiim_xl.addins.excel.link import STALE, TIMED_OUT
from jiim_xl.addins.excel.settings import Settings
from jiim_xl.functions import FUNCTIONS
from jiim_xl.functions.definition import NUM_ERROR, VALUE_ERROR, Function

FILE_NAME = "JIIM.xlam"

# In place of those of pyOpenVBA's blank add-in, which name that library's author.
_PROPERTIES = """\
<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<cp:coreProperties xmlns:dc="http://purl.org/dc/elements/1.1/" \
xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties">\
<dc:title>JIIM</dc:title><dc:creator>jiim-xl</dc:creator></cp:coreProperties>"""
BLOCKED = "Windows does not let Excel start Python"
"""How the add-in's explanation starts when Python is there but may not run."""

_FILES = Path(__file__).with_name("vba")
_RIBBON = "customUI/customUI.xml"
_RIBBON_LINK = (
    f'<Relationship Id="ribbon" Target="{_RIBBON}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
)
_DECLARATIONS = {"required": "{}", "optional": "Optional {}", "rest": "ParamArray {}()"}
_LONGEST_DESCRIPTION = 255
# VBA allows 1,023 characters in a line.
_PIECES_IN_A_LINE = 40


def build(target: Path) -> None:
    """Write an add-in that starts this Python."""
    write(target, Settings.current())


def write(target: Path, settings: Settings) -> None:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, FILE_NAME)
        with ExcelFile.create_new(draft) as addin:
            project = addin.vba_project()
            project.delete_module("Module1")
            for file_name, code in modules(settings, FUNCTIONS).items():
                name, suffix = file_name.split(".")
                if name in addin.module_names():
                    addin.set_module(name, code)
                else:
                    kind = VBAModuleKind.standard if suffix == "bas" else VBAModuleKind.other
                    project.add_module(name, code, kind=kind)
            addin.save()
        with zipfile.ZipFile(draft) as parts, zipfile.ZipFile(target, "w") as final:
            links = parts.read("_rels/.rels").decode().replace("</Rel", f"{_RIBBON_LINK}</Rel")
            changed = {"docProps/core.xml": _PROPERTIES, "_rels/.rels": links}
            for part in parts.infolist():
                final.writestr(part, changed.get(part.filename) or parts.read(part))
            final.writestr(_RIBBON, _ribbon())


def _ribbon() -> str:
    return with_buttons((_FILES / "ribbon.xml").read_text("ascii"))


def read_settings(path: Path) -> Settings | None:
    """What the add-in at `path` was built for; None if it is not ours, or is damaged."""
    found = re.search(r"^' Built for: (\{.*\})", _code(path), re.MULTILINE)
    try:
        return Settings(**json.loads(found[1])) if found else None
    except (TypeError, ValueError):
        return None


def is_current(path: Path, settings: Settings) -> bool:
    """Whether the add-in holds the code and ribbon that this jiim-xl builds for `settings`."""
    code, ribbon = _code(path), zipfile.Path(io.BytesIO(path.read_bytes()), _RIBBON)
    has_code = all(module in code for module in modules(settings, FUNCTIONS).values())
    return has_code and ribbon.exists() and ribbon.read_text("utf-8") == _ribbon()


def _code(path: Path) -> str:
    try:
        with ExcelFile(path) as addin:
            return "\n".join(addin.vba_modules().values())
    except (PyOpenVBAError, zipfile.BadZipFile):
        return ""


def modules(settings: Settings, functions: Sequence[Function]) -> dict[str, str]:
    """Each module's code, by file name."""
    blanks = {
        "settings": json.dumps(asdict(settings)),
        "command": _literal(settings.command),
        "python": _literal(settings.python),
        "blocked": _literal(BLOCKED),
        "stale": _literal(STALE),
        "timed_out": TIMED_OUT,
        "longest_in_array": arguments.LONGEST_IN_ARRAY,
        "cut": arguments.CUT,
        "tables": arguments.TABLES,
        "send_again": arguments.SEND_AGAIN,
        "most_kept": arguments.MOST_KEPT,
        "taking_tables": " ".join(arguments.taking(functions, "table")),
        "dll_folder": _literal(settings.dll_folder),
        "dll32": settings.dll_name(32),
        "dll64": settings.dll_name(64),
        "value_error": VALUE_ERROR,
        "num_error": NUM_ERROR,
        "category": _literal(arguments.CATEGORY),
        "function_names": " ".join(function.name for function in functions),
        "wrappers": "\n".join(map(_wrapper, functions)),
        "descriptions": "\n".join(map(_description, functions)),
    }
    return {
        file.name: Template(file.read_text("ascii")).substitute(blanks).replace("\n", "\r\n")
        for file in sorted([*_FILES.glob("*.bas"), *_FILES.glob("*.cls")])
    }


def _wrapper(function: Function) -> str:
    name, taken = function.name, arguments.parameters(function)
    declared = ", ".join(_DECLARATIONS[one.kind].format(one.name) for one in taken)
    leading = ", ".join(one.name for one in taken if one.kind != "rest")
    rest = taken[-1].name if function.takes_pairs else "Array()"
    return (
        f"\nPublic Function {name}({declared})\n"
        f'    {name} = solver.Ask("{name}", Array({leading}), {rest})\n'
        "End Function"
    )


def _description(function: Function) -> str:
    helps = ",".join(f" _\n        {_help(one.help)}" for one in arguments.parameters(function))
    return f'    Describe "{function.name}", {_help(function.summary)}, Array({helps})'


def _help(text: str) -> str:
    fits = len(text) <= _LONGEST_DESCRIPTION
    return _literal(text if fits else text[: _LONGEST_DESCRIPTION - 1] + "…")


def _literal(text: str) -> str:
    """`text` as a VBA expression in ASCII, which reads the same under every Windows code page."""
    pieces = []
    for plain, other in re.findall(r"([ -~]+)|(.)", text, re.DOTALL):
        if plain:
            pieces.append('"' + plain.replace('"', '""') + '"')
        else:
            units = other.encode("utf-16-be", "surrogatepass").hex(" ", 2).upper().split()
            pieces += [f"ChrW(&H{unit})" for unit in units]
    lines = [pieces[i : i + _PIECES_IN_A_LINE] for i in range(0, len(pieces), _PIECES_IN_A_LINE)]
    return " & _\n        ".join(" & ".join(line) for line in lines) or '""'

"""Writing JIIM.xlam without Excel, and reading one back."""

import tempfile
import zipfile
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.exceptions import PyOpenVBAError

from jiim_xl.addins.excel import source
from jiim_xl.addins.excel.settings import Settings
from jiim_xl.functions import FUNCTIONS

FILE_NAME = "JIIM.xlam"

# In place of those of pyOpenVBA's blank add-in, which name that library's author.
_PROPERTIES = """\
<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<cp:coreProperties xmlns:dc="http://purl.org/dc/elements/1.1/" \
xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties">\
<dc:title>JIIM</dc:title><dc:creator>jiim-xl</dc:creator></cp:coreProperties>"""


def build(target: Path) -> None:
    """Write an add-in that starts this Python."""
    write(target, Settings.current())


def write(target: Path, settings: Settings) -> None:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, FILE_NAME)
        with ExcelFile.create_new(draft) as addin:
            project = addin.vba_project()
            project.delete_module("Module1")
            for file_name, code in source.modules(settings, FUNCTIONS).items():
                name, suffix = file_name.split(".")
                if name in addin.module_names():
                    addin.set_module(name, code)
                else:
                    kind = VBAModuleKind.standard if suffix == "bas" else VBAModuleKind.other
                    project.add_module(name, code, kind=kind)
            addin.save()
        with zipfile.ZipFile(draft) as parts, zipfile.ZipFile(target, "w") as final:
            for part in parts.infolist():
                is_properties = part.filename == "docProps/core.xml"
                final.writestr(part, _PROPERTIES if is_properties else parts.read(part))


def read_settings(path: Path) -> Settings | None:
    """What the add-in at `path` was built for; None if it is not ours, or is damaged."""
    return source.settings_in(_code(path))


def is_current(path: Path, settings: Settings) -> bool:
    """Whether the add-in holds the code that this jiim-xl builds for `settings`."""
    code = _code(path)
    return all(module in code for module in source.modules(settings, FUNCTIONS).values())


def _code(path: Path) -> str:
    try:
        with ExcelFile(path) as addin:
            return "\n".join(addin.vba_modules().values())
    except (PyOpenVBAError, zipfile.BadZipFile):
        return ""

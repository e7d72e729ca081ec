import platform
from dataclasses import replace

import pytest

from jiim_xl.addins.excel import build
from jiim_xl.addins.excel.settings import Settings


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("built") / "JIIM.xlam"
    build(path)
    return path


@pytest.fixture
def startup(tmp_path, monkeypatch):
    """A new Windows profile, and xlwings' DLLs. Gives the path at which Excel loads the add-in."""
    roaming = tmp_path / "Zoë d'Été & Co" / "AppData" / "Roaming"
    roaming.mkdir(parents=True)
    monkeypatch.setenv("APPDATA", str(roaming))
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    settings = replace(Settings.current(), dll_folder=str(tmp_path))
    for bits in (32, 64):
        (tmp_path / f"xlwings{bits}-{settings.xlwings_version}.dll").touch()
    monkeypatch.setattr(Settings, "current", lambda: settings)
    return roaming / "Microsoft" / "Excel" / "XLSTART" / "JIIM.xlam"

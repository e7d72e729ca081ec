"""The add-in for LibreOffice Calc. docs/libreoffice.md says how its parts work together."""

from jiim_xl.addins.libreoffice.installing import diagnose, install, uninstall
from jiim_xl.addins.libreoffice.oxt import build

__all__ = ["build", "diagnose", "install", "uninstall"]

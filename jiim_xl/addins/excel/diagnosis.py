"""What `doctor` can check of the installed add-in without starting Excel."""

import json
import subprocess
from pathlib import Path

from jiim_xl.addins.excel import xlam
from jiim_xl.addins.excel.installing import installed_path, unsupported
from jiim_xl.addins.excel.settings import Settings
from jiim_xl.addins.finding import Finding
from jiim_xl.addins.worked_example import check_example

REINSTALL = "Close Excel and run: jiim-xl install excel"
_PROBE_SECONDS = 120


def diagnose() -> list[Finding]:
    if reason := unsupported():
        return [Finding(True, reason)]
    path = installed_path()
    if not path.exists():
        return [Finding(True, "The Excel add-in is not installed. jiim-xl install excel adds it.")]
    try:
        settings = xlam.read_settings(path)
    except OSError as error:
        remedy = "Close Excel and try again."
        return [Finding(False, f"Cannot read {path}: {error.strerror}.", remedy)]
    if settings is None:
        message = f"{path} is damaged or was not built by jiim-xl."
        return [Finding(False, message, f"Move or delete it. {REINSTALL}")]
    return [_check_code(path, settings), _check_dlls(settings), *_check_python(settings)]


def _check_code(path: Path, settings: Settings) -> Finding:
    if xlam.is_current(path, settings):
        return Finding(True, f"{path} is up to date.")
    return Finding(False, f"{path} was edited, or built by another version of jiim-xl.", REINSTALL)


def _check_dlls(settings: Settings) -> Finding:
    # Excel's bits choose the DLL, whatever Python's are.
    for bits in (64, 32):
        dll = Path(settings.dll_folder, settings.dll_name(bits))
        if not dll.is_file():
            remedy = f"{REINSTALL}. If it is still missing, {_repair(settings, 'xlwings')}"
            return Finding(False, f"xlwings' {dll} is missing.", remedy)
    return Finding(True, f"xlwings' DLLs are in {settings.dll_folder}.")


def _check_python(settings: Settings) -> list[Finding]:
    """Start the add-in's Python as Excel will, which need not be the Python running now."""
    python = f"The add-in's Python, {settings.python},"
    try:
        probe = subprocess.run(
            [*settings.interpreter, "-m", f"{__package__}.probe"],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PROBE_SECONDS,
            check=True,
        )
        report = json.loads(probe.stdout.strip().rpartition("\n")[2])
    except OSError as error:
        return [Finding(False, f"{python} cannot be started: {error.strerror}.", REINSTALL)]
    except (subprocess.TimeoutExpired, ValueError):
        return [Finding(False, f"{python} does not answer.", REINSTALL)]
    except subprocess.CalledProcessError as error:
        last_line = error.stderr.strip().rpartition("\n")[2]
        remedy = f"Install jiim-xl with pip; the add-in ignores PYTHONPATH. {REINSTALL}"
        return [Finding(False, f"{python} cannot load jiim-xl: {last_line}", remedy)]
    findings = [
        _check_version(settings, report["xlwings_version"]),
        check_example(python, report["pvc"], f"Install jiim-xl again. {REINSTALL}"),
    ]
    if not report["can_serve"]:
        message = f"{python} cannot load pywin32, which xlwings needs."
        findings.append(Finding(False, message, f"Close Excel and {_repair(settings, 'pywin32')}"))
    return findings


def _check_version(settings: Settings, found: str) -> Finding:
    if found == settings.xlwings_version:
        return Finding(True, f"The add-in and its Python both have xlwings {found}.")
    message = f"The add-in was built for xlwings {settings.xlwings_version}; Python has {found}."
    return Finding(False, message, REINSTALL)


def _repair(settings: Settings, package: str) -> str:
    if package == "xlwings":
        package += f"=={settings.xlwings_version}"
    return f'run: "{settings.python}" -m pip install --force-reinstall --no-deps {package}'

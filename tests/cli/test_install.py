import platform
import zipfile

import pytest

from jiim_xl.addins import libreoffice
from jiim_xl.cli import main


@pytest.mark.parametrize(
    ("host", "name", "part"),
    [("excel", "JIIM.xlam", "xl/vbaProject.bin"), ("libreoffice", "j.oxt", "description.xml")],
)
def test_output_only_writes_the_file(tmp_path, host, name, part):
    target = tmp_path / name
    assert main(["install", host, "-o", str(target)]) == 0
    assert list(tmp_path.iterdir()) == [target]
    with zipfile.ZipFile(target) as built:
        assert part in built.namelist()


def test_a_file_is_replaced_only_with_force(tmp_path, capsys):
    target = tmp_path / "JIIM.xlam"
    target.write_text("mine")
    assert main(["install", "excel", "-o", str(target)]) == 2
    assert "--force" in capsys.readouterr().err
    assert target.read_text() == "mine"
    assert main(["install", "excel", "-o", str(target), "--force"]) == 0
    assert zipfile.is_zipfile(target)


def test_the_wrong_suffix_is_refused(tmp_path, capsys):
    assert main(["install", "excel", "-o", str(tmp_path / "JIIM.xlsx")]) == 2
    assert "must end in .xlam" in capsys.readouterr().err


def test_install_and_uninstall_say_what_they_did(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setenv("APPDATA", str(tmp_path))
    assert main(["install", "excel"]) == 0
    [written] = tmp_path.rglob("*.xlam")
    assert f"Wrote {written}\n" in capsys.readouterr().out
    assert main(["uninstall", "excel"]) == 0
    assert capsys.readouterr().out == f"Removed {written}\n"


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_libreoffice_is_reached(monkeypatch, capsys, command):
    monkeypatch.setattr(libreoffice, command, lambda: ["first", "second"])
    assert main([command, "libreoffice"]) == 0
    assert capsys.readouterr().out == "first\nsecond\n"

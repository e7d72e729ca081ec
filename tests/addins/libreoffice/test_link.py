"""The pipes to the solver, without LibreOffice."""

import sys
import time
from contextlib import closing

import pytest

from jiim_xl import EXAMPLE, solve
from jiim_xl.addins.libreoffice.extension.link import Link, SolverError
from jiim_xl.addins.libreoffice.oxt import solver_command

BLOCK = [list(pair) for pair in EXAMPLE.items()]


def python(code, **settings):
    return closing(Link([sys.executable, "-c", code], **settings))


def test_the_solver_ignores_the_working_folder_and_the_offices_python(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit('the wrong numpy')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    with closing(Link(solver_command())) as link:
        assert link.call("JIIM_PVC", [BLOCK]) == solve(**EXAMPLE).pvc


def test_one_failed_call_does_not_hold_up_the_next():
    with closing(Link(solver_command())) as link:
        with pytest.raises(SolverError, match="JIIM_NEWER failed"):
            link.call("JIIM_NEWER", [])
        assert link.call("JIIM_CHECK", [BLOCK]) == "ok"


def test_a_solver_that_cannot_start_gives_its_reason_and_is_not_started_for_each_cell(tmp_path):
    starts = tmp_path / "starts"
    with python(f"print(file=open({str(starts)!r}, 'a'), flush=True); import jiim_gone") as link:
        for _ in range(20):
            with pytest.raises(SolverError, match="No module named 'jiim_gone'"):
                link.call("JIIM_PVC", [BLOCK])
    assert starts.read_text().count("\n") == 2


def test_a_solver_that_never_reads_cannot_block_a_large_request():
    with (
        python("import time; time.sleep(100)", time_limit=0.2) as link,
        pytest.raises(SolverError, match="no answer"),
    ):
        link.call("JIIM_PVC", ["x" * 90_000])  # more than a pipe holds


def test_the_solver_is_tried_again_after_the_pause(tmp_path):
    reply = tmp_path / "reply"
    with python(f"import os; os.read(0, 1); print(open({str(reply)!r}).read())", pause=0.1) as link:
        with pytest.raises(SolverError, match="FileNotFoundError"):
            link.call("JIIM_PVC", [])
        reply.write_text('{"answer": 7}')
        time.sleep(0.1)
        assert link.call("JIIM_PVC", []) == 7

"""The solver process: it answers LibreOffice's calls until LibreOffice closes the pipe."""

import json
import pickle
import sys
from contextlib import suppress
from datetime import date

from jiim_xl.addins.arguments import answer, start_serving
from jiim_xl.addins.buttons import drive
from jiim_xl.functions import BY_NAME
from jiim_xl.reading.grid import DAY_ZERO


def _reply(name: str, arguments: list[object], day_zero: date | None) -> str:
    try:
        if name == "drive_buttons":
            return json.dumps({"answer": drive(*arguments)})
        found = answer(BY_NAME[name], arguments, day_zero or DAY_ZERO[False])
        return json.dumps({"answer": found}, allow_nan=False)
    except Exception as error:  # One formula's failure must not take the others with it.
        return json.dumps({"failure": f"{name} failed with {error!r}. Press Check set-up."})


def main() -> None:
    replies, sys.stdout = sys.stdout, sys.stderr  # A stray print must not pass for a reply.
    start_serving()
    with suppress(EOFError):
        while True:
            print(_reply(*pickle.load(sys.stdin.buffer)), file=replies, flush=True)


if __name__ == "__main__":
    main()

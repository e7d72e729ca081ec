"""Install jiim-xl into .venv if need be, and run it: python scripts/run.py solve --example"""

import subprocess
import sys

from environment import prepared_python

if __name__ == "__main__":
    sys.exit(subprocess.call([prepared_python(), "-m", "jiim_xl", *sys.argv[1:]]))

"""Install what the tests need and run them. Further arguments go to pytest."""

import subprocess
import sys

from environment import ROOT, prepared_python

if __name__ == "__main__":
    sys.exit(subprocess.call([prepared_python("[dev]"), "-m", "pytest", *sys.argv[1:]], cwd=ROOT))

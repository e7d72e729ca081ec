import sys

from jiim_xl.cli import main

sys.exit(main())

"""`python -m benchmarks.bugs [TEXT...]`: `conform` against each bug. Exits with 1 under 95%."""

import sys

from benchmarks.bugs.study import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or [""]))

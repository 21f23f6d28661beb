"""`python -m lpmodel` is the `lpmodel` command."""

import sys

from lpmodel.cli import main

if __name__ == "__main__":
    sys.exit(main())

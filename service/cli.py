"""This keeps `python -m service.cli` working. The commands themselves are in `commands/`."""

import sys

from commands.main import main

__all__ = ["main"]

if __name__ == "__main__":
    sys.exit(main())

"""The `nemoloc` command."""

import sys

from ._engine import native


def main() -> int:
    return native.command_line(["nemoloc", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

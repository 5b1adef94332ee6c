"""The `rightwave` command, which is also `python -m rightwave`."""

import signal
import sys

from ._native import run_command


def main() -> int:
    """Run the command with this process's arguments, and return its exit status."""
    # Python's own handler would keep Ctrl-C waiting until the command has finished.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["rightwave", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

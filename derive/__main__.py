"""Starts the command. This is here, and not in `tui`, since a user's `tui.py` would hide that."""

import signal
from importlib import import_module


def main() -> None:
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        # While we load there is nothing to clean up, so Ctrl-C just ends the process.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    import_module("derive.support.shadows").prefer_ours()
    import_module("tui.cli").main()


if __name__ == "__main__":
    main()

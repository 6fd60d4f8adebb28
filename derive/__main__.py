"""Starts the command. This is here, and not in `tui`, since a user's `tui.py` would hide that."""

from importlib import import_module

from derive.support.shadows import prefer_ours


def main() -> None:
    prefer_ours()
    import_module("tui.cli").main()


if __name__ == "__main__":
    main()

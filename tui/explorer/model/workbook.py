"""A student's work on one exercise: its history, the hints that were shown, and its file."""

import os
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from derive.core.errors import DeriveError
from export.files import write_file

if TYPE_CHECKING:  # browsing a program has no use for the machinery that judges written steps
    from derive.prove.feedback import Hint
    from derive.prove.steps import ProofStep
    from tui.explorer.model.session import Session


class Workbook:
    def __init__(self, session: "Session") -> None:
        assert session.attempt
        file = session.file
        # Earlier and later states, each with the item at which the move was made.
        self.past: list[tuple[Session, int]] = []
        self.future: list[tuple[Session, int]] = []
        self.hints: dict[ProofStep, tuple[Hint, ...]] = {}
        self.refusal: tuple[ProofStep, str] | None = None  # why the last move there was wrong
        self.drafts: dict[ProofStep, str] = {}  # what was typed at a step, and not accepted
        self.saved_text = session.attempt.source.text
        is_own = file.path is not None and file.is_drv and not file.is_packaged
        self.path = file.path if is_own else None
        self.on_disk = file.data if is_own else None  # what `path` held when we last saw it
        self.has_saved = False
        self.stem = Path(file.name).stem if file.path else "derivation"

    def rescue(self, text: str) -> str:
        """Saves under a new name, when there is no chance to ask for one. Says what it did."""
        names = (Path(f"{self.stem}-unsaved{f'-{n}' * (n > 1)}.drv") for n in count(1))
        path = next(name for name in names if not os.path.lexists(name))
        try:
            write_file(path, text)
        except DeriveError as error:
            return f"{error}; this is your unsaved work:\n{text}"
        self.saved_text = text
        return f"your unsaved work is in {path}"

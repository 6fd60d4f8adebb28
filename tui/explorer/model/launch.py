"""What the command line asks the explorer to open."""

from pathlib import Path

from msgspec import Struct

from derive.core import selectors
from derive.core.errors import DeriveError
from derive.pretty import LinkMode
from tui.explorer.model import files
from tui.explorer.model.files import FileEntry, OpenFile
from tui.explorer.model.session import opened, to_prove
from tui.explorer.model.view import View, ViewMode
from tui.options import Checking

WELCOME = "paper/promotion.coe"


class LaunchOptions(Struct, frozen=True):
    """With neither a `file` nor a `folder`, the examples."""

    file: OpenFile | None = None
    folder: Path | None = None
    calculus: Checking = {}
    links: LinkMode = "compact"
    method: str | None = None
    node: str | None = None
    step: int | None = None
    shown: ViewMode = "outline"
    line: str | None = None
    filled: str | None = None
    at: str | None = None
    proves: bool = False  # whether the command is `derive prove`

    @property
    def is_welcome(self) -> bool:
        return self.file is None and self.folder is None and not self.proves

    def entries(self) -> list[FileEntry]:
        """What the user may open next: the folder's files, and then the examples."""
        file, folder = self.file, self.folder
        if file and file.path and not file.is_packaged:
            folder = file.path.parent
        if folder is None:
            return files.examples()
        entries = files.entries_in(folder)
        return [*entries, *files.examples_besides(entries)]

    def read(self, entry: FileEntry) -> OpenFile:
        return OpenFile.read(entry.path, entry.name, self.calculus)

    def view(self) -> View:
        """The first view. This may take long."""
        if self.proves:
            file = self.file or self.read(files.exercises()[0])
            report = file.check()
            if report.audit and (self.method or self.node or self.at):
                raise DeriveError("--method, --node and --at choose a goal in a program")
            node = selectors.resolve(report, self.at, self.method, self.node)
            return View(to_prove(file, report, self.method, node), self.links, self.shown)
        view = (
            self._of_folder(self.folder) if self.folder else self._of(self.file or self._welcome())
        )
        document = view.document
        if self.line is not None:
            view.folds.fold(document.firsts)
            view.open_at(document.at_line(self.line))
        if document.trees and (self.method or self.node or self.at):
            report = document.part(view.cursor)
            node = selectors.resolve(report, self.at, self.method, self.node)
            address = report.select(self.method, node).address
            view.open_at(document.item(address, view.cursor))
        elif self.is_welcome and view.cursor == 0 and self.step is None:
            view.select(document.marked.get("promotion", [0])[0])
        return view

    def _welcome(self) -> OpenFile:
        return self.read(next(entry for entry in files.examples() if entry.name == WELCOME))

    def _of(self, file: OpenFile) -> View:
        return View(opened(file, self.step, filled=self.filled), self.links, self.shown)

    def _of_folder(self, folder: Path) -> View:
        """One file that cannot be opened is no reason to refuse the others.

        Of the examples' copies, the one to begin with is the same as of the examples.
        """
        error = DeriveError(f"there is no .coe, .lam, .drv or .tex file or certificate in {folder}")
        later = {files.example_name(entry.path) for entry in files.examples()} - {WELCOME}
        entries = files.entries_in(folder)
        for entry in sorted(entries, key=lambda entry: files.example_name(entry.path) in later):
            try:
                return self._of(self.read(entry))
            except DeriveError as refusal:
                error = refusal
        raise error

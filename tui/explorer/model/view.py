"""Where the user is in a session."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias

from derive.api.calculus import SYSTEMS
from derive.core.answer import Answer, ChainStep
from derive.pretty import LinkMode
from tui.explorer.model import anchors
from tui.explorer.model.folds import Folds
from tui.explorer.model.node_list import NodeList
from tui.explorer.model.session import Session, redex_item
from tui.explorer.model.workbook import Workbook

if TYPE_CHECKING:
    from derive.prove.steps import ProofStep

ViewMode: TypeAlias = Literal["outline", "tree"]


class View:
    """It opens at the first error if there is one, with the other derivations folded."""

    def __init__(
        self, session: Session, links: LinkMode = "compact", shown: ViewMode = "outline"
    ) -> None:
        self.session = session
        self.links = links
        self.shown = shown
        self.folds = Folds(self.document, self._closed())
        self.redex = redex_item(session)
        self.calls: list[int] = []  # the way back
        self.error: int | None = None  # the index of the last error that was jumped to
        self.origin: View | None = None  # the audit that this counterexample was opened from
        self.query = ""
        self.hits: list[int] | None = None  # of the query, once it has been looked for
        self.answer: Answer | None = None
        self.chain: Sequence[ChainStep] = ()  # the answer's nodes
        self.chain_index = 0
        # What has been asked for, though it may still be being checked.
        self.wanted_file = session.file
        self.wanted_step: int | None = None
        # The states of the files on disk: the last that was acted on, and the last that was found.
        self.seen = self.polled = session.stamps
        self.workbook = Workbook(session) if session.attempt else None
        first_error = self.document.first_error
        start = self.redex or self.document.roots.get(None, 0)
        self.open_at(start if first_error is None else first_error)
        if session.attempt:
            self.shown = "tree"
            self.select_step(session.attempt.next_after(None))

    @property
    def document(self) -> NodeList:
        return self.session.document

    @property
    def has_links(self) -> bool:
        report = self.document.report
        return not report.audit and report.system in set(SYSTEMS) - {"standard"}

    @property
    def step(self) -> "ProofStep | None":
        """The selected line of a student's derivation."""
        attempt, node = self.session.attempt, self.document.node(self.cursor)
        return attempt.step_at(node.claim.span.start) if attempt and node and node.claim else None

    @property
    def has_hints(self) -> bool:
        return bool(self.workbook and self.step and self.workbook.hints.get(self.step))

    def select_step(self, step: "ProofStep | None") -> None:
        if step and (items := self.document.starting(self.document.file, step.offset)):
            self.open_at(items[0])

    @property
    def is_unsaved(self) -> bool:
        attempt, book = self.session.attempt, self.workbook
        return bool(attempt and book and attempt.source.text != book.saved_text)

    def _closed(self) -> list[int]:
        document = self.document
        if document.report.audit:
            return [] if self.session.attempt else document.firsts
        return [item for method, item in document.roots.items() if method]

    def open_at(self, item: int) -> None:
        self.folds.unfold([item])
        self.select(item)

    def select(self, item: int) -> None:
        self.cursor = item
        self.folds.reveal(item)
        if self.shown == "tree" and item in self.folds and self.document.parent(item) is None:
            self.folds.unfold([item])  # a method is folded only to keep the outline short
        # This outlasts a system in which the node does not exist.
        self._wanted = anchors.anchor_of(self.document, item)

    def change(self, session: Session) -> None:
        """Goes over to another session on the same file, keeping the place and the folds."""
        old, new = self.document, session.document
        self.session = session
        self.redex = redex_item(session)
        if new is old:
            return
        move = anchors.mover(old, new)

        def moved(items: list[int]) -> list[int]:
            found = (anchors.find(new, move(anchors.anchor_of(old, i))) for i in items)
            return [item for item in found if item is not None]

        added = [item for method, item in new.roots.items() if method and method not in old.roots]
        self.folds = Folds(new, moved(self.folds.folded) + added)
        self.calls = moved(self.calls)
        self.hits = self.answer = self.error = None
        wanted = move(self._wanted)
        self.select(anchors.nearest(new, wanted) if old.trees else new.first_error or 0)
        if old.trees:
            self._wanted = wanted

    def following(self, items: Sequence[int], direction: int) -> int:
        """The index of the next of some sorted items, or of the previous, around the ends."""
        if direction > 0:
            return bisect_right(items, self.cursor) % len(items)
        return (bisect_left(items, self.cursor) - 1) % len(items)

    def take(self, answer: Answer) -> int | None:
        """Begins to walk an answer: at its first step, or where the chain breaks."""
        self.answer = answer
        self.chain = answer.hops or answer.broken
        return self.walk_to(self.chain.index(answer.cut) if answer.cut else 0)

    def walk_to(self, step: int) -> int | None:
        self.chain_index = max(0, min(step, len(self.chain) - 1))
        return self.document.item(self.chain[self.chain_index].address) if self.chain else None

    def is_hit(self, item: int) -> bool:
        hits = self.hits or []
        return item in hits[(index := bisect_left(hits, item)) : index + 1]

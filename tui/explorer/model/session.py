"""What is open: a file, its document, and the run if one is being stepped.

Each function makes a new session, and may take long.
"""

from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from derive.core.errors import DeriveError
from derive.core.report import Report
from tui.explorer.model.document import Document
from tui.explorer.model.files import File

if TYPE_CHECKING:
    from derive.core.run import Run


class Session(Struct, frozen=True, eq=False):
    """After an edit that does not parse, `broken` reports on it and the rest is as it was."""

    file: File
    document: Document
    program: Document  # of the file itself, whatever the step
    run: "Run | None" = None
    broken: Report | None = None

    @property
    def step(self) -> int:
        return self.document.report.step


def opened(file: File, step: int | None = None) -> Session:
    document = Document(file.check())
    session = Session(file, document, document)
    if step is None or not document.report.ok or (file.is_certificate and step == session.step):
        return session
    session = stepped(session, step)
    if session.run:
        session.run.require(step)
    return session


def rechecked(session: Session, file: File) -> Session:
    """The session on new content or under new options, at the same step where there is one."""
    report = file.check()
    if report.main is None and session.program.trees:
        return replace(session, broken=report)
    document = Document(report)
    fresh = Session(file, document, document)
    try:
        return stepped(fresh, session.step) if session.run else fresh
    except DeriveError:
        return fresh


def stepped(session: Session, step: int) -> Session:
    """The configuration after so many steps, or the last one."""
    from derive.front.running import start

    run = session.run or start(session.program.report)
    run.reach(step)
    document = Document(run.report(min(step, len(run.steps))), session.document)
    return replace(session, document=document, run=run)


def stopped(session: Session) -> Session:
    return replace(session, document=session.program, run=None)


def redex_item(session: Session) -> int | None:
    """The node that types the subterm which the next step reduces."""
    document = session.document
    redex = session.run.redex(session.step) if session.run else None
    if redex is None:
        return None
    main_ends = document.end(document.roots[None])
    found = (item for item in document.starting.get(redex.span.start, ()) if item < main_ends)
    nodes = [(item, node) for item in found if (node := document.node(item))]
    nodes = [(item, node) for item, node in nodes if type(node.conclusion.subject) is type(redex)]
    same = [(item, node) for item, node in nodes if node.conclusion.subject is redex]
    alike = same or [(item, node) for item, node in nodes if node.span == redex.span]
    # Coercions have the subject of their premise, and the redex is under them all.
    subject = alike[0][1].conclusion.subject if alike else None
    return max((item for item, node in alike if node.conclusion.subject is subject), default=None)

"""What is open: a file, its document, and the run if one is being stepped.

Each function makes a new session, and may take long.
"""

import time
from collections.abc import Mapping
from itertools import takewhile
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from derive.api.checking import is_bundle
from derive.api.running import start
from derive.core.audit import Claim
from derive.core.errors import DeriveError
from derive.core.options import Options
from derive.core.report import Report
from derive.core.run import Run
from derive.core.source import Source
from derive.support import limits
from tui.explorer.model.files import OpenFile, Stamp, stamp_of
from tui.explorer.model.node_list import NodeList

if TYPE_CHECKING:
    from derive.prove.attempt import Attempt

Stamps = Mapping[Path, Stamp | None]

_RUNNING = Lock()  # a cancelled worker may still be advancing the run that the next one takes


class Session(Struct, frozen=True, eq=False):
    """After an edit that does not parse, `broken` reports on it and the rest is as it was."""

    file: OpenFile
    document: NodeList
    program: NodeList  # of the file itself, whatever the step
    run: Run | None = None
    broken: Report | None = None
    stamps: Stamps = {}  # of each file that was read, as it was then
    attempt: "Attempt | None" = None  # while a student builds the derivation

    @property
    def step(self) -> int:
        return self.document.report.step

    @property
    def has_ended(self) -> bool:
        """Whether this is the last configuration of a run."""
        return self.run is not None and self.run.redex(self.step) is None

    def editable(self, source: Source) -> Path:
        """The file that one of the sources was read from."""
        file = self.file
        if file.is_certificate:
            raise DeriveError("a certificate is not for editing: open its program")
        if is_bundle(file.name):
            raise DeriveError(f"{file.name} is an archive: unpack it to edit its files")
        if file.is_packaged:
            raise DeriveError(
                "to edit the examples, copy them out: `derive examples ex; derive ex`"
            )
        path = file.path if source.name in (file.name, file.argument) else Path(source.name)
        if path is None:
            raise DeriveError(f"{file.name} is not a file that can be edited")
        return path


def _checked(file: OpenFile) -> tuple[Report, Stamps]:
    began = time.time_ns()
    report = file.check()
    others = [x for x in report.audit.sources if x != report.source.name] if report.audit else []
    if rules := file.calculus.get("rules"):
        others.append(rules)
    stamps = {Path(name): stamp_of(Path(name)) for name in others}
    for path, stamp in stamps.items():
        if stamp and began <= stamp[0] <= time.time_ns():
            stamps[path] = None  # it was saved meanwhile, perhaps after it was read
    return report, stamps | ({file.path: file.stamp} if file.path else {})


def opened(file: OpenFile, step: int | None = None, *, filled: str | None = None) -> Session:
    """A `.drv` file with holes is an exercise, unless the user asks for them to be `filled`."""
    report, stamps = _checked(file)
    has_holes = report.audit is not None and report.audit.has_holes and filled != "show"
    if has_holes and file.is_drv:
        return to_prove(file, report)
    document = NodeList(report.with_filled(filled != "hide" and not has_holes))
    session = Session(file, document, document, stamps=stamps)
    if step is None or not report.ok or (file.is_certificate and step == session.step):
        return session
    session = stepped(session, step)
    if session.run:
        session.run.require(step)
    return session


def to_prove(
    file: OpenFile, report: Report, method: str | None = None, node: str | int | None = None
) -> Session:
    """The session of `derive prove`. The file is not watched, since the work would be lost."""
    from derive.api import prove  # this is where that command is chosen

    if report.audit is None:
        attempt = prove.begin(report, method, node)
    elif file.is_drv:
        given = file.calculus
        options = Options(
            given.get("system"), given.get("semiring"), given.get("strategy"), rules=report.rules
        )
        attempt = prove.resume(Source.from_bytes(file.data, file.name), options)
    else:
        raise DeriveError(
            f"{file.name} is a manuscript: `derive export` can write it as a .drv file"
        )
    document = NodeList(attempt.report)
    return Session(file, document, document, attempt=attempt)


def counterexample(claim: Claim) -> Session:
    """The program that shows a rule to be unsound, derived by that rule."""
    from derive.api.rules import check_counterexample  # only changed rules need their interpreter

    report = check_counterexample(claim)
    document = NodeList(report)
    return Session(OpenFile(report.source.name, report.source.text.encode()), document, document)


def with_attempt(session: Session, attempt: "Attempt") -> Session:
    document = NodeList(attempt.report)
    return replace(session, document=document, program=document, attempt=attempt)


def rechecked(session: Session, file: OpenFile) -> Session:
    """The session on new content or under new options, at the same step where there is one."""
    report, stamps = _checked(file)
    if report.main is None and report.errors and session.program.trees:
        return replace(session, broken=report, stamps=stamps)
    document = NodeList(report.with_filled(not session.program.report.hides_filled))
    fresh = Session(file, document, document, stamps=stamps)
    try:
        return stepped(fresh, session.step) if session.run else fresh
    except DeriveError:
        return fresh


def with_filled(session: Session, shown: bool) -> Session:
    document = NodeList(session.document.report.with_filled(shown), session.document)
    return replace(session, document=document, program=document)


def stepped(session: Session, step: int) -> Session:
    """The configuration after so many steps, or the last one."""
    run = session.run or start(session.program.report)
    with _RUNNING:
        run.reach(step)
        report = run.report(min(step, len(run.steps)))
    document = NodeList(report, session.document)
    return replace(session, document=document, run=run)


def at_seal(session: Session, direction: int) -> Session:
    """The configuration after the next step, or the previous, that seals or freezes a reference."""
    run, now = session.run or start(session.program.report), session.step
    ahead = range(now + 1, now + 1 + limits.STEPS) if direction > 0 else range(now - 1, 0, -1)
    with _RUNNING:
        steps = (run.steps[n - 1] for n in takewhile(run.reach, ahead))
        found = next((step for step in steps if step.newly_sealed or step.frozen), None)
    if found is None:
        where = "later" if direction > 0 else "earlier"
        within = f" of the next {limits.STEPS:,}" * (direction > 0 and run.outcome == "limit")
        raise DeriveError(f"no {where} step{within} seals or freezes a reference")
    return stepped(replace(session, run=run), found.number)


def stopped(session: Session) -> Session:
    return replace(session, document=session.program, run=None)


def redex_item(session: Session) -> int | None:
    """The node that types the subterm which the next step reduces."""
    document = session.document
    redex = session.run.redex(session.step) if session.run else None
    if redex is None:
        return None
    main_ends = document.end(document.roots[None])
    found = (
        item for item in document.starting(document.file, redex.span.start) if item < main_ends
    )
    nodes = [(item, node) for item in found if (node := document.node(item))]
    nodes = [(item, node) for item, node in nodes if type(node.conclusion.subject) is type(redex)]
    same = [(item, node) for item, node in nodes if node.conclusion.subject is redex]
    alike = same or [(item, node) for item, node in nodes if node.span == redex.span]
    # Coercions have the subject of their premise, and the redex is under them all.
    subject = alike[0][1].conclusion.subject if alike else None
    return max((item for item, node in alike if node.conclusion.subject is subject), default=None)

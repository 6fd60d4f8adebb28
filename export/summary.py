"""What a report concludes: its verdict, and a line for each derivation."""

from collections.abc import Iterator

from derive.core.audit import verdict_of
from derive.core.derivation import Node
from derive.core.errors import count
from derive.core.report import Report
from derive.pretty import Notation
from derive.pretty.plain import plain
from export.statuses import shown_audit

_WIDTH = 400


def verdict(report: Report) -> str:
    if report.picked and report.hides_filled:
        return verdict_of(judgement.unanswered().status for judgement in report.picked.judgements)
    if report.audit:
        return (report.picked or shown_audit(report)).verdict
    return "well typed" if report.ok else f"refused, with {count(len(report.errors), 'error')}"


def headline(report: Report) -> str:
    """The verdict, and what it is of if that is not the program as it was written."""
    line = f"{report.source.name}: {verdict(report)} ({report.system})"
    if report.certificate and report.step:
        return f"{line}, as a certificate of step {report.step:,} of a run"
    return line


def summary_lines(report: Report) -> Iterator[str]:
    """The judgement of each derivation that has no failure, without its term."""
    return (conclusion(method, root) for method, root in report.derivations() if root.ok)


def conclusion(method: str | None, root: Node) -> str:
    n = Notation(root, whole=False)
    subject = method or f"{plain(n.context(root.context), _WIDTH)} ⊢ main"
    return f"{subject} : {plain(n.type_of(root), _WIDTH)}"

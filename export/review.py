"""What the Markdown report and the HTML page both tell a reviewer."""

from collections import Counter
from collections.abc import Iterator, Sequence

from msgspec import Struct

from derive.core.audit import Derivation, verdict_of
from derive.core.authored import Authored
from derive.core.derivation import PROMOTIONS, Node, Sealing
from derive.core.errors import Diagnostic, count
from derive.core.links import RES, Links
from derive.core.report import Address, Report
from derive.pretty import Notation
from derive.pretty.plain import plain
from export.chosen import ShownDerivation
from export.statuses import shown_audit
from export.summary import verdict

_MOST_NAMES = 8
_STATUSES = {
    "valid": "follows from its written premises by the rule that it names",
    "derived": "its proof, or routine steps of it, were left out, and we found them",
    "unproved": "has no written proof or has a hole, and we cannot confirm it",
    "invalid": "its rule does not give it, or it is ill typed, or it hides sharing",
    "unread": "we could not tell what it says, so it was not judged",
    "schematic": "is about arbitrary terms, as in a rule or a theorem, and was not judged",
    "skipped": "the author asked us to pass over it",
}


class Promotion(Struct, frozen=True):
    """`reason` has program text between backquotes."""

    address: Address
    node: Node
    line: int
    reason: str


def sign(report: Report) -> str:
    return "✓" if report.ok else "?" if verdict(report) == "incomplete" else "✗"


def setting(report: Report) -> str:
    """What the verdict is of."""
    if report.audit:
        derivations = [report.picked] if report.picked else report.audit.derivations
        systems = report.picked.system if report.picked else "; ".join(report.audit.systems)
        judged = count(len((report.picked or report.audit).judgements), "judgement")
        within = count(len(derivations), "derivation")
        if report.picked:
            within = f"the derivation at line {report.picked.claim.line}"
        return f"{judged} in {within}" + f"; system: {systems}" * bool(systems)
    if report.certificate:
        return f"system: {report.system}; an audited certificate of {certified(report)}"
    return f"system: {report.system}" + f", after {count(report.step, 'step')}" * bool(report.step)


def certified(report: Report) -> str:
    return f"the configuration after {count(report.step, 'step')}" if report.step else "the program"


def counts(report: Report) -> Iterator[tuple[str, int, str]]:
    """Each status that occurs in what a person wrote, how often, and what it means."""
    assert report.audit is not None
    found = shown_audit(report).counts
    if report.picked:
        found = Counter[str](judgement.status for judgement in _judgements(report, report.picked))
    return ((status, found[status], text) for status, text in _STATUSES.items() if found[status])


def _judgements(report: Report, derivation: Derivation) -> list[Authored]:
    return [j.unanswered() if report.hides_filled else j for j in derivation.judgements]


def extent(entry: ShownDerivation) -> str:
    if picked := entry.report.picked:
        statuses = (judgement.status for judgement in _judgements(entry.report, picked))
        return f"{verdict_of(statuses)}, {count(len(picked.judgements), 'judgement')}"
    return count(entry.selection.node.size, "node")


def place(report: Report, error: Diagnostic) -> str:
    source = report.source_of(error)
    line, column = source.position(error.span.start)
    return f"{source.name}:{line}:{column}"


def promotions(entry: ShownDerivation, n: Notation) -> list[Promotion]:
    """In the order of the source."""
    selection, source = entry.selection, entry.report.source
    method, first = selection.address.method, selection.address.number
    found = [pair for pair in enumerate(selection.node.walk(), first) if pair[1].rule in PROMOTIONS]
    return [
        Promotion(Address(method, k), node, source.position(node.span.start)[0], _why(n, node))
        for k, node in sorted(found, key=lambda pair: pair[1].span.start)
    ]


def _why(n: Notation, node: Node) -> str:
    if node.failure:
        return node.failure.message
    gamma = node.premises[0].context
    if not gamma.types:
        return "it has no free variable, so nothing outside can share with its result"
    sealing = next((step for step in node.steps if isinstance(step, Sealing)), None)
    if sealing is None:
        return "each variable that it uses is caps, imm or primitive"
    linked = dict.fromkeys(
        x for x, links in gamma.coeffects.items() if isinstance(links, Links) and links.name == RES
    )
    sealed, by_memory = set(sealing.sealed), set(sealing.by_memory)
    seal = f"sealed with {plain(n.names.seal(sealing.seal))}"
    groups = {
        "not linked to the result": [x for x in gamma.types if x not in linked],
        f"linked to the result, and {seal}": [x for x in sealing.sealed if x not in by_memory],
        f"linked to the result by sharing in memory, and {seal}": list(sealing.by_memory),
        "linked to the result, but caps or sealed already": [x for x in linked if x not in sealed],
    }
    return "; ".join(f"{_are(xs)} {what}" for what, xs in groups.items() if xs)


def _are(names: Sequence[str]) -> str:
    listed = [f"`{x}`" for x in names[:_MOST_NAMES]]
    if len(names) > _MOST_NAMES:
        listed.append(f"{len(names) - _MOST_NAMES:,} more")
    return f"{', '.join(listed[:-1])} and {listed[-1]} are" if listed[1:] else f"{listed[0]} is"

"""What the Markdown report and the HTML page both tell a reviewer."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from derive.core.derivation import PROMOTIONS, Node, Sealing
from derive.core.errors import Diagnostic, count
from derive.core.links import RES, Links
from derive.core.report import Address, Report, Selection
from derive.notation import Notation
from derive.notation.plain import plain

_MOST_NAMES = 8


class Promotion(Struct, frozen=True):
    """`reason` has program text between backquotes."""

    address: Address
    node: Node
    line: int
    reason: str


def setting(report: Report) -> str:
    after = f", after {count(report.step, 'step')}" if report.step else ""
    audited = ", from an audited certificate" if report.certificate else ""
    return f"system: {report.system}{after}{audited}"


def title(address: Address) -> str:
    owner = f"`{address.method}`" if address.method else "The main expression"
    return owner if address.number == 1 else f"{owner}, from node {address}"


def selections(report: Report, method: str | None, node: str | int | None) -> list[Selection]:
    """The derivation asked for, or else all of them."""
    if report.main is not None and (method is not None or node is not None):
        return [report.select(method, node)]
    return [Selection(root, root, Address(key, 1)) for key, root in report.derivations()]


def errors(report: Report) -> Iterator[tuple[Diagnostic, Address | None]]:
    """Each error, with the node that fails by it, if one does."""
    failed = {
        (node.failure.span, node.failure.message): address
        for address, node in report.failures()
        if node.failure
    }
    return ((error, failed.get((error.span, error.message))) for error in report.errors)


def promotions(report: Report, selection: Selection, n: Notation) -> list[Promotion]:
    """In the order of the source."""
    method, first = selection.address.method, selection.address.number
    found = [pair for pair in enumerate(selection.node.walk(), first) if pair[1].rule in PROMOTIONS]
    return [
        Promotion(
            Address(method, k), node, report.source.position(node.span.start)[0], _why(n, node)
        )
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

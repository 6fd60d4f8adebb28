"""Changes in what a derivation concludes, and in the fields of classes."""

from collections.abc import Hashable, Iterator, Sequence

from derive.coe.checker import CheckedProgram
from derive.coe.why.graph import links_of, signature_groups
from derive.core.derivation import Node
from derive.core.links import NO_LINK, Links
from derive.core.report import Report
from derive.diff.changes import Change, How, Place
from derive.diff.items import BLOCK, Item
from derive.diff.pair import Pair
from derive.notation import Notation
from derive.notation.plain import plain

_WIDTH = 200


def written(root: Node) -> str:
    """The type or the signature that `root` concludes."""
    return plain(Notation(root, whole=False).type_of(root), _WIDTH)


def method_changes(pair: Pair, sharing: Sequence[Change]) -> Iterator[Change]:
    """`sharing` has the changes in the body, which are the likely cause of one in the links."""
    old, new = (root.type for root in pair.roots)
    places: tuple[Place | None, Place | None] = pair.places(pair.alignment.new)
    if (old.types, old.result) == (new.types, new.result):
        if not (old.coeffects and new.coeffects) or _links(old.coeffects) == _links(new.coeffects):
            return
        ports = {*old.names, *new.names, "res"}
        causes = sorted(sharing, key=lambda change: not ports.issuperset(change.variables))
        if causes:
            places = causes[0].old, causes[0].new
        elif item := pair.alignment.parting(pair.alignment.new):
            places = pair.places(item)
    before, after = map(written, pair.roots)
    yield Change("signature", "changed", pair.method, f"`{before}` becomes `{after}`", *places)


def _links(coeffects: Sequence[Links]) -> Hashable:
    """All that is left when the names of links are forgotten."""
    unused = tuple(x.name == NO_LINK for x in coeffects)
    return unused, tuple(links_of(signature_groups(coeffects)))


def main_changes(pair: Pair) -> Iterator[Change]:
    """In its type, and in its context but for links."""
    old, new = pair.roots
    if str(old.type) != str(new.type):
        text = f"the type `{written(old)}` becomes `{written(new)}`"
        yield Change("signature", "changed", None, text, *pair.places(_where_type_parts(pair)))
    uses = [_first_uses(root) for root in pair.roots]
    for x in sorted({*old.context.types, *new.context.types}):
        before, after = _assumption(old, x), _assumption(new, x)
        if before and after and before != after:
            places = pair.places(_where_grade_parts(pair, x))
            if before[0] != after[0]:
                places = pair.around(*uses[1].get(x, (1, new)), is_new=True)
            text = f"`{x}` goes from {' '.join(before)} to {' '.join(after)}"
            yield Change("signature", "changed", None, text, *places)
        elif before != after:
            is_new = after is not None
            places = pair.around(*uses[is_new].get(x, (1, pair.roots[is_new])), is_new=is_new)
            text = f"`{x}` is {'now' if is_new else 'no longer'} in the context"
            cause = f"as {' '.join(after or before or ())}"
            yield Change("signature", "changed", None, f"{text}, {cause}", *places)


def _assumption(node: Node, x: str) -> tuple[str, ...] | None:
    if x not in node.context.types:
        return None
    grade = _grade(node, x)
    return (f"`{node.context.types[x]}`", *([f"with grade `{grade}`"] if grade else []))


def _grade(node: Node, x: str) -> str | None:
    coeffect = node.context.coeffects.get(x)
    return None if coeffect is None or isinstance(coeffect, Links) else str(coeffect)


def _first_uses(root: Node) -> dict[str, tuple[int, Node]]:
    """For each free variable, the first leaf that uses it."""
    found: dict[str, tuple[int, Node]] = {}
    todo = [(1, root, set(root.context.types))]
    while todo:
        number, node, wanted = todo.pop()
        for at, premise in node.numbered_premises(number):
            if here := wanted.intersection(premise.context.types):
                wanted -= here
                todo.append((at, premise, here))
        found.update(dict.fromkeys(wanted, (number, node)))
    return found


def _where_type_parts(pair: Pair) -> Item:
    item = pair.alignment.new
    while item.kind in (BLOCK, "Configuration") and len(item.nodes) == 1:
        item = item.children[-1 if item.kind == BLOCK else 0]
    return pair.alignment.parting(item) or item


def _where_grade_parts(pair: Pair, x: str) -> Item:
    def differs(item: Item) -> bool:
        other = pair.alignment.partner.get(item)
        return other is not None and _grade(item.nodes[0][1], x) != _grade(other.nodes[0][1], x)

    item = pair.alignment.new
    while child := next(filter(differs, item.children), None):
        item = child
    return item


def class_changes(old: Report | None, new: Report | None) -> Iterator[Change]:
    """A class's fields are the signature of its constructor, so the order of their types counts."""
    before, after = _classes(old), _classes(new)
    for name in sorted(before | after):
        (was, there), (now, here) = (each.get(name, (None, None)) for each in (before, after))
        if was is None or now is None:
            how: How = "added" if was is None else "removed"
            yield Change("signature", how, None, f"the class `{name}`", there, here)
        elif was != now or list(was.values()) != list(now.values()):
            text = f"`{_class(name, was)}` becomes `{_class(name, now)}`"
            yield Change("signature", "changed", None, text, there, here)


def _class(name: str, fields: dict[str, str]) -> str:
    return f"class {name} {{{''.join(f' {t} {field};' for field, t in fields.items())} }}"


def _classes(report: Report | None) -> dict[str, tuple[dict[str, str], Place]]:
    if report is None or not isinstance(report.program, CheckedProgram):
        return {}
    table = report.program.table
    return {
        name: ({field: str(t) for field, t in table.fields[name].fields}, Place(cls.name.span))
        for name, cls in table.classes.items()
    }

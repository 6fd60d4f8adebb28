"""Changes in the signatures of methods, and in the fields of classes."""

from collections.abc import Hashable, Iterator, Sequence

from derive.coe.typing.program import CheckedProgram, main_of
from derive.coe.why.graph import links_of, signature_groups
from derive.core.links import NO_LINK, Links
from derive.core.report import Report
from derive.diff.changes import Change, ChangeSite, How
from derive.diff.pair import Pair
from derive.pretty.quoting import written


def method_changes(pair: Pair, sharing: Sequence[Change]) -> Iterator[Change]:
    """`sharing` has the changes in the body, which are the likely cause of one in the links."""
    roots = main_of(pair.old, pair.method), main_of(pair.new, pair.method)
    old, new = (root.signature for root in roots)
    places: tuple[ChangeSite | None, ChangeSite | None] = pair.places(pair.alignment.new)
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


def _classes(report: Report | None) -> dict[str, tuple[dict[str, str], ChangeSite]]:
    if report is None or not isinstance(report.program, CheckedProgram):
        return {}
    table = report.program.table
    return {
        name: ({field: str(t) for field, t in table.fields[name].fields}, ChangeSite(cls.name.span))
        for name, cls in table.classes.items()
    }

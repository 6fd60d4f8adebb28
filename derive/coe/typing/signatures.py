"""Method signatures: what a body and its annotations make of them, and how a call sees them."""

from collections.abc import Hashable, Iterable
from typing import TypeAlias

from derive.coe.syntax.types import Type
from derive.coe.typing import diagnostics
from derive.coe.typing.calculation import Calculation
from derive.coe.typing.class_table import MethodInfo
from derive.coe.typing.judgement import Gamma
from derive.coe.typing.sharing import classes
from derive.core.derivation import MethodType
from derive.core.errors import Diagnostic
from derive.core.links import NO_LINKS, RES, RESULT, Link, Links
from derive.support.partition import Partition

# The closed coeffect of each parameter, `this` included. Its links are sorted, and but for RES
# they count from 1 in order of appearance, so equal signatures are equal tuples.
Signature: TypeAlias = tuple[tuple[Link, ...], ...]


def least_signature(method: MethodInfo, body: Gamma | None = None) -> Signature:
    """The annotations, closed, and for other parameters the least coeffects that `body` needs."""
    written = [param.links for param in method.declaration.params]
    used = [body.coeffects.get(x) if body else None for x in method.names]
    if all(links is None for links in written):
        numbers = {RES: RES}
        return tuple((numbers.setdefault(x.name, len(numbers)),) if x else () for x in used)
    offered: dict[Link, list[Hashable]] = {RES: ["res"]}
    for links, x in zip(written, used, strict=True):
        if links and x:
            offered.setdefault(x.name, []).extend(links)
    return _close(
        links if links is not None else offered.get(x.name, [x.name]) if x else ()
        for links, x in zip(written, used, strict=True)
    )


def _close(coeffects: Iterable[Iterable[Hashable]]) -> Signature:
    numbers: dict[Hashable, Link] = {"res": RES}
    numbered = [[numbers.setdefault(link, len(numbers)) for link in x] for x in coeffects]
    partition = Partition(numbered)
    closed = {partition.find(group[0]): tuple(sorted(group)) for group in partition.groups()}
    return tuple(closed[partition.find(x[0])] if x else () for x in numbered)


def incoherence(method: MethodInfo, body: Gamma) -> Diagnostic | None:
    """How the body shares more than the annotations allow, if it does."""
    params = method.declaration.params
    if all(param.links is None for param in params):
        return None
    closed = _close(param.links or () for param in params)
    annotated = {
        p.name.text: (p, x) for p, x in zip(params, closed, strict=True) if p.links is not None
    }
    for name, members in classes(body).items():
        group = [annotated[x] for x in members if x in annotated]
        for param, links in group:
            if not links:
                return diagnostics.annotated_unused(method.declaration, param)
            if name == RES and RES not in links:
                return diagnostics.annotation_hides_result(method.declaration, param)
            if links != group[0][1]:
                return diagnostics.annotation_hides_link(method.declaration, group[0][0], param)
    return None


def method_type(
    c: Calculation, method: MethodInfo, signature: Signature, like: Gamma | None = None
) -> MethodType[Type, Links]:
    """The signature with its links renamed: afresh, or after those of the body's context `like`."""
    renamed: dict[tuple[Link, ...], Links] = {(): NO_LINKS, (RES,): RESULT}
    if like:
        for x, links in zip(method.names, signature, strict=True):
            if len(links) == 1 and x in like.coeffects:
                name = like.coeffects[x].name
                if all(taken.name != name for taken in renamed.values()):
                    renamed.setdefault(links, Links(name))
    coeffects = []
    for links in signature if c.has_links else ():
        if links not in renamed:
            first, *rest = (RES if link == RES else c.link() for link in links)
            renamed[links] = Links(first, tuple(map(Links, rest)))
        coeffects.append(renamed[links])
    has_receiver = method.declaration.owner is not None
    return MethodType(has_receiver, method.names, method.types, tuple(coeffects), method.result)

"""Writes down the judgements and side conditions of one derivation."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial, singledispatch
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.authored import Verbatim
from derive.core.context import Context
from derive.core.derivation import Condition, Fresh, Node
from derive.core.links import NO_LINK, Link, Links
from derive.pretty import doc as f
from derive.pretty.doc import Form, Gap, Phrase, Script
from derive.pretty.names import Names

LinkMode: TypeAlias = Literal["compact", "exact"]


class Remark(Struct, frozen=True):
    """A side condition. A `lookup` repeats the class table; `fresh` lists links or a seal."""

    kind: Literal["lookup", "fresh", "check"]
    form: Form


class Notation:
    """Making one reads the whole of `root`. After that, a node costs only what is shown of it.

    If it is not for the `whole`, it reads and writes only the root's own compact judgement. A
    derivation that a person wrote has their links, all of them, whatever `links` is. A figure
    brings its own `names`, and has contexts `spelled` as their author wrote them. It may set some
    variables of a context `apart`, at its end, so that a name for the rest does not hide them.
    """

    def __init__(
        self,
        root: Node,
        links: LinkMode = "compact",
        *,
        whole: bool = True,
        names: Names | None = None,
        spelled: bool = False,
        apart: Mapping[Context, Sequence[str]] | None = None,
    ) -> None:
        self.names = names or Names(root, root.walk() if whole else (root,))
        self.links = links
        self._naming = root.naming
        self._spelled = root.naming.spelled if root.naming and spelled else {}
        self._apart = apart or {}
        self._bindings_seen: dict[tuple[str, int, int], tuple[Form, object]] = {}

    @property
    def _is_exact(self) -> bool:
        return self.links == "exact" or self._naming is not None

    def judgement(self, node: Node) -> Form:
        j = node.conclusion
        if isinstance(j.subject, Verbatim):
            return self.subject(node)
        left = (self.context(j.context), Gap("relation", 0)) if j.context else ()
        right = (f.relation(":"), self.type_of(node)) if j.type is not None else ()
        return (*left, f.symbol(j.turnstile), Gap("relation"), self.subject(node), *right)

    def subject(self, node: Node) -> Form:
        return self.write(node.conclusion.subject)

    def write(self, subject: object) -> Form:
        """A term, an object, a memory or a configuration."""
        return write_subject(subject, self)

    def type_of(self, node: Node) -> Form:
        return write_type(node.type, self, node in self.names.promoted)

    def type(self, t: object) -> Form:
        return write_type(t, self, False)

    def context(self, context: Context) -> Form:
        if context in self._spelled:
            return Phrase("context", context, partial(self._spelling, context))
        if not context.types:
            return f.NOTHING
        if apart := self._apart.get(context):
            others = [x for x in context.types if x not in apart]
            rest = Phrase("context", others, partial(self._bindings, context, others))
            return f.joined((*([rest] if others else ()), *self._each_binding(context, apart)))
        return Phrase("context", context, partial(self._bindings, context, context.types))

    def name_of(self, phrase: Phrase) -> str | None:
        """What its author called it, in a derivation that a person wrote."""
        if self._naming is None or not isinstance(phrase.key, Struct):
            return None
        return self._naming.phrases.get(phrase.key)

    def _spelling(self, context: Context) -> Iterable[Form]:
        for part in self._spelled[context]:
            if isinstance(part, str):
                yield f.COMMA if part == "," else (f.symbol if part in "()[]" else f.operator)(part)
            elif isinstance(part, int):
                yield self.names.seal(part)
            else:
                yield self.coeffect(part) if isinstance(part, Links) else self.context(part)

    def _bindings(self, context: Context, variables: Iterable[str]) -> Iterable[Form]:
        return f.interleaved(self._each_binding(context, variables))

    def _each_binding(self, context: Context, variables: Iterable[str]) -> Iterable[Form]:
        return (self._shared_binding(context, x) for x in variables)

    def _shared_binding(self, context: Context, x: str) -> Form:
        """Most of a context recurs at the next node. One phrase lets a view know that it does."""
        t, own = context.types[x], context.coeffects.get(x)
        key = (
            x,
            id(t),
            own.name if isinstance(own, Links) and not self._is_exact else id(own),
        )
        if key not in self._bindings_seen:
            self._bindings_seen[key] = (self.binding(context, x), (t, own))
        return self._bindings_seen[key][0]

    def binding(self, context: Context, x: str, coeffect: Form | None = None) -> Form:
        """x :X T, with `coeffect` in place of the context's X if it is given."""
        own = context.coeffects.get(x)
        colon: Form = f.symbol(":")
        if own is not None:
            colon = Script(colon, sub=coeffect or self.coeffect(own))
        gap = Gap("relation")
        parts = (f.variable(x), gap, colon, gap, self.type(context.types[x]))
        return Phrase("binding", parts, lambda: parts, own.name if isinstance(own, Links) else None)

    def coeffect(self, x: object) -> Form:
        return write_coeffect(x, self)

    def links_of(self, x: Links) -> list[Link]:
        """The links that this notation shows of a set."""
        return x.exact() if self._is_exact else [] if x.name == NO_LINK else [x.name]

    def link_set(self, links: Iterable[Link]) -> Iterable[Form]:
        yield f.symbol("{")
        yield from f.interleaved(map(self.names.link, sorted(links, key=self.names.rank)))
        yield f.symbol("}")

    def conditions(self, node: Node) -> list[Remark]:
        """But for those that say nothing, such as mut ≤ mut."""
        remarks = (write_condition(condition, self) for condition in node.conditions)
        return [remark for remark in remarks if remark]


# Each calculus registers its own data with these four.


@singledispatch
def write_subject(subject: object, n: Notation) -> Form:
    raise TypeError(f"no notation for {type(subject)}")


@singledispatch
def write_type(t: object, n: Notation, in_full: bool) -> Form:
    raise TypeError(f"no notation for {type(t)}")


@singledispatch
def write_coeffect(x: object, n: Notation) -> Form:
    raise TypeError(f"no notation for {type(x)}")


@singledispatch
def write_condition(condition: Condition, n: Notation) -> Remark | None:
    raise TypeError(f"no notation for {type(condition)}")


@write_subject.register
def _verbatim(subject: Verbatim, n: Notation) -> Form:
    return f.symbol("⋮") if subject.text == "⋮" else f.words(subject.text)


@write_coeffect.register
def _links(x: Links, n: Notation) -> Form:
    if x.name == NO_LINK:
        return f.NOTHING
    return Phrase("links", x, lambda: n.link_set(n.links_of(x)), x.name)


@write_condition.register
def _fresh(condition: Fresh, n: Notation) -> Remark:
    listed = f.joined(map(n.names.link, sorted(condition.links, key=n.names.rank)))
    return Remark("fresh", (*listed, f.SPACE, f.words("fresh")))

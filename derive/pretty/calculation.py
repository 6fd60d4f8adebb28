"""The notation of a context's calculation: as one equation, or a line for each step.

Whatever is written here holds by the paper's definitions. They give a class all of its links, where
compact notation keeps one. The step between is written as a substitution: [ℓ/ℓ′] puts ℓ for ℓ′.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal

from msgspec import Struct

from derive.core.context import Context
from derive.core.derivation import Merge, Node, Product, Sealing, Step, Sum
from derive.core.links import NO_LINK, RES, Link, Links
from derive.pretty import doc as f
from derive.pretty.doc import Form, Phrase
from derive.pretty.printer import Notation
from derive.support.partition import Partition

_COMMA = (f.symbol(","), f.Gap("thin", 4))


class CalculationLine(Struct, frozen=True):
    kind: Literal["product", "sum", "union", "merge", "closure", "compact", "seal", "sealed"]
    form: Form


def changes_context(node: Node) -> bool:
    """Whether the calculation does more than put its premises' contexts side by side."""
    return any(_changes(step) for step in node.steps)


def equation(n: Notation, node: Node) -> Form | None:
    """The conclusion's context as a combination of the premises', without an equals sign."""
    written: dict[Context, tuple[Step, Form]] = {}

    def operand(context: Context, is_factor: bool) -> Form:
        if context not in written:
            return _factor(n, context) if is_factor else n.context(context)
        step, form = written[context]
        return f.parenthesised(form) if is_factor or isinstance(step, Sum) else form

    form: Form | None = None
    for step in node.steps:
        match step:
            case Product():
                form = (_scalar(n, step), f.operator("×", 2), operand(step.operand, True))
            case Sum():
                form = f.joined(
                    (operand(c, False) for c in step.operands), f.operator(step.operator)
                )
            case Sealing():
                form = _sealed(n, step)
        written[step.result] = (step, form)
    return form and _renamed(n, form, _renaming(n, node.steps))


def lines(n: Notation, node: Node) -> Iterator[CalculationLine]:
    """Each product, each sum with its pointwise union and its merges, and what was sealed."""
    equals = f.relation("=")
    for step in node.steps:
        result = n.context(step.result)
        match step:
            case Product():
                product = (_scalar(n, step), f.operator("×"), _factor(n, step.operand))
                yield CalculationLine(
                    "product", (_renamed(n, product, _renaming(n, [step])), equals, result)
                )
            case Sum():
                merges = visible_merges(n, step)
                operands = f.joined(
                    (_factor(n, c) for c in step.operands), f.operator(step.operator)
                )
                yield CalculationLine("sum", operands if merges else (operands, equals, result))
                if merges:
                    yield CalculationLine("union", _pointwise(n, step))
                    yield from (CalculationLine("merge", merge_form(n, merge)) for merge in merges)
                    renaming = _renaming(n, [step])
                    yield CalculationLine(
                        "closure", _closed(n, step, renaming) if renaming else result
                    )
                    if renaming:
                        gives = (f.SPACE, f.words("gives"), f.BREAKABLE_SPACE)
                        yield CalculationLine(
                            "compact", (_substitution(n, renaming), gives, result)
                        )
            case Sealing():
                yield CalculationLine("seal", (_sealed(n, step), equals, result))
                yield CalculationLine("sealed", sealing_form(n, step))


def visible_merges(n: Notation, step: Sum) -> list[Merge]:
    """Compact notation already shows two sets that have a link in common as one."""
    return [m for m in step.merges if n.links == "exact" or m.left.name != m.right.name]


def merge_form(n: Notation, merge: Merge) -> Form:
    cause = f.variable(merge.cause) if isinstance(merge.cause, str) else n.names.link(merge.cause)
    gap = f.BREAKABLE_SPACE
    both = (n.coeffect(merge.left), gap, f.words("and"), gap, n.coeffect(merge.right))
    union = (gap, f.words("into"), gap, n.coeffect(merge.result)) if n.links == "exact" else ()
    return (cause, gap, f.words("joins"), gap, *both, *union)


def sealing_form(n: Notation, step: Sealing) -> Form:
    gap = f.BREAKABLE_SPACE
    seals = (n.names.seal(step.seal), gap, f.words("seals"), gap)
    if not step.sealed:
        return (*seals, f.words("nothing: no mut variable is linked to the result"))
    by_memory = set(step.by_memory)
    causes = {
        "linked to the result": [x for x in step.sealed if x not in by_memory],
        "through sharing in memory": step.by_memory,
    }
    groups = (
        (*f.joined(map(f.variable, xs)), gap, f.words(f"({why})"))
        for why, xs in causes.items()
        if xs
    )
    return (*seals, f.joined(groups))


def _renaming(n: Notation, steps: Iterable[Step]) -> dict[Link, Link]:
    """For each link that the steps bring into a class, the one that compact notation keeps."""
    pairs: list[list[Link]] = []
    for step in steps if n.links == "compact" else ():
        if isinstance(step, Sum):
            pairs += ([merge.left.name, merge.right.name] for merge in step.merges)
        elif isinstance(step, Product) and RES in map(_name, step.operand.coeffects.values()):
            pairs.append([name for name in map(_name, step.scalars) if name != NO_LINK])
    classes = map(sorted, Partition(pairs).groups())
    return {link: kept for kept, *others in classes for link in others}


def _name(coeffect: object) -> Link:
    return coeffect.name if isinstance(coeffect, Links) else NO_LINK


def _renamed(n: Notation, form: Form, renaming: Mapping[Link, Link]) -> Form:
    return (f.parenthesised(form), _substitution(n, renaming)) if renaming else form


def _substitution(n: Notation, renaming: Mapping[Link, Link]) -> Form:
    link = n.names.link
    pairs = (
        (link(renaming[x]), f.symbol("/"), link(x)) for x in sorted(renaming, key=n.names.rank)
    )
    return (f.Gap("none", 1), f.symbol("["), *f.joined(pairs, _COMMA), f.symbol("]"))


def _changes(step: Step) -> bool:
    match step:
        case Product():
            return _differs(step.operand, step.result)
        case Sum() if step.merges:
            return any(merge.left.name != merge.right.name for merge in step.merges)
        case Sum():
            return any(_differs(operand, step.result) for operand in step.operands)
    return bool(step.sealed)


def _differs(operand: Context, result: Context) -> bool:
    """Whether some variable's coeffect is another in the result. A link set goes by its name.

    A product by ∅, which only a changed rule can have, drops the variable.
    """
    before, after = operand.coeffects, result.coeffects
    return before is not after and any(
        v not in after or getattr(x, "name", x) != getattr(after[v], "name", after[v])
        for v, x in before.items()
    )


def _scalar(n: Notation, step: Product) -> Form:
    scalars = f.joined(map(n.coeffect, step.scalars), f.operator(step.operator, 3))
    return f.parenthesised(*scalars) if len(step.scalars) > 1 else scalars


def _factor(n: Notation, context: Context) -> Form:
    return f.parenthesised(n.context(context)) if context.types else f.NOTHING


def _sealed(n: Notation, step: Sealing) -> Form:
    return (_factor(n, step.operand), f.symbol("["), n.names.seal(step.seal), f.symbol("]"))


def _pointwise(n: Notation, step: Sum) -> Form:
    """The union of the operands, before closure."""

    def links(x: str) -> set[Link]:
        sets = (operand.coeffects.get(x) for operand in step.operands)
        return {link for own in sets if isinstance(own, Links) for link in n.links_of(own)}

    return _with_links(n, step.result, links)


def _closed(n: Notation, step: Sum, renaming: Mapping[Link, Link]) -> Form:
    """The sum of the compact operands, before each class is left with one link."""
    classes: dict[Link, set[Link]] = {}
    for link, kept in renaming.items():
        classes.setdefault(kept, {kept}).add(link)

    def links(x: str) -> set[Link]:
        name = _name(step.result.coeffects[x])
        return classes.get(name, {name})

    return _with_links(n, step.result, links)


def _with_links(n: Notation, context: Context, links_of: Callable[[str], set[Link]]) -> Form:
    def binding(x: str) -> Form:
        links = links_of(x)
        own = Phrase("links", links, lambda: n.link_set(links), min(links, default=None))
        return n.binding(context, x, own)

    return Phrase("context", links_of, lambda: f.interleaved(map(binding, context.types)))

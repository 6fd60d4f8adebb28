"""Chooses the contexts, link sets, terms and types to name."""

from collections.abc import Iterator

from derive.support.progress import advance
from export.layout import cutting
from export.layout.cutting import Room
from export.layout.formula import Items, Part, width_of
from export.layout.trees import Tree

_EFFORT = 2_500  # nodes to plan, in all, while looking for names that save others
_TRIED = 10
_COST = 0.9  # of a phrase's name against a subtree's, which takes more height


def fit_judgements(trees: list[Tree], parts: list[Part], room: Room) -> None:
    """Names what keeps a judgement from fitting on a line. Premises come first, so that a long
    block is named a few statements at a time."""
    for done, tree in enumerate(trees):
        advance("fitting the figure, node", done, len(trees))
        _fit(tree, room.for_conclusion(tree))
    _measure(parts)


def save_names(trees: list[Tree], parts: list[Part], room: Room) -> None:
    """In a small figure, names any phrase whose name saves that of a subtree."""
    trials = _EFFORT // len(trees)
    least = _names(trees, parts, room) if trials else 0
    while least > _COST and trials > 0:
        candidates = _candidates(trees)[:trials]
        trials -= len(candidates)
        scores = [_trial(group, trees, parts, room) for group in candidates]
        if not scores or min(scores) >= least:
            break
        for part in candidates[scores.index(min(scores))]:
            part.named = True
        least = _names(trees, parts, room)
    _measure(parts)


def drop_names(trees: list[Tree], parts: list[Part], room: Room) -> None:
    """In a small figure, takes back each name that later ones have made needless."""
    named = [part for part in parts if part.named]
    if not named or len(named) * len(trees) > 2 * _EFFORT:
        return
    excess, subtrees = _excess(trees, room), _subtrees(trees, room)
    for part in named:
        part.named = False
        _measure(parts)
        if _excess(trees, room) <= excess and (count := _subtrees(trees, room)) <= subtrees:
            subtrees = count
        else:
            part.named = True
    _measure(parts)


def _excess(trees: list[Tree], room: Room) -> float:
    return sum(max(0, width_of(tree.judgement) - room.for_conclusion(tree)) for tree in trees)


def _subtrees(trees: list[Tree], room: Room) -> int:
    """How many get a name, with the lists of premises that do."""
    named = cutting.cut(trees, cutting.plan(trees, room), room)
    return len(named) + sum(map(room.is_crowded, trees))


def _fit(tree: Tree, room: float) -> None:
    if width_of(tree.judgement) <= room:
        return  # widths are never too small, only out of date
    while (excess := _remeasured(tree.judgement) - room) > 0:
        part = _link_set(tree.judgement, excess, room) or _phrase(tree, excess)
        if part is None:
            return
        part.meaning.named = True


def _link_set(judgement: Items, excess: float, room: float) -> Part | None:
    """The set to name: one that is very long, or any, if naming sets is enough."""
    savings: dict[Part, float] = {}
    for context in _unnamed(judgement):
        for binding in _unnamed(context.items) if context.role == "context" else ():
            for links in _unnamed(binding.items):
                if links.role == "links":
                    savings[links] = savings.get(links, 0) + _saving(links)
    widest = max(savings, key=savings.__getitem__, default=None)
    is_enough = sum(sorted(savings.values())[-2:]) >= excess
    return widest if widest and (is_enough or savings[widest] > room / 3) else None


def _phrase(tree: Tree, excess: float) -> Part | None:
    """The largest phrase, or rather the subject of a premise in it, which then is written once."""
    largest = max(_unnamed(tree.judgement), key=_saving, default=None)
    if largest is None or _saving(largest) <= 0:
        return None
    above = {p.meaning for t in tree.premises for p in _unnamed(t.judgement)}
    inner = [p for p in _unnamed(largest.items) if p.meaning in above and p.role == largest.role]
    premise = max(inner, key=_saving, default=None)
    return premise if premise and _saving(premise) >= max(excess, largest.full / 2) else largest


def _unnamed(items: Items) -> Iterator[Part]:
    return (item for item in items if isinstance(item, Part) and not item.meaning.named)


def _saving(part: Part) -> float:
    return part.full - part.name_width


def _remeasured(judgement: Items) -> float:
    """Three levels reach a context's link sets, and all that a premise can have named."""
    for part in _unnamed(judgement):
        for inner in _unnamed(part.items):
            for innermost in _unnamed(inner.items):
                innermost.measure()
            inner.measure()
        part.measure()
    return width_of(judgement)


def _measure(parts: list[Part]) -> None:
    for part in parts:
        part.measure()


def _names(trees: list[Tree], parts: list[Part], room: Room) -> float:
    _measure(parts)
    return cutting.best(room.root, cutting.plan(trees, room), room).names


def _trial(group: tuple[Part, ...], trees: list[Tree], parts: list[Part], room: Room) -> float:
    for part in group:
        part.named = True
    names = _COST * len(group) + _names(trees, parts, room)
    for part in group:
        part.named = False
    return names


def _candidates(trees: list[Tree]) -> list[tuple[Part, ...]]:
    """Single phrases, and the phrases of one judgement together, by the width that they save."""
    savings: dict[tuple[Part, ...], float] = {}
    for tree in trees:
        phrases = tuple(dict.fromkeys(part.meaning for part in _unnamed(tree.judgement)))
        for group in dict.fromkeys((*((part,) for part in phrases), phrases)):
            savings[group] = savings.get(group, 0) + sum(map(_saving, group)) / (len(group) or 1)
    return sorted(filter(None, savings), key=savings.__getitem__, reverse=True)[:_TRIED]

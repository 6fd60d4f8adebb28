"""Chooses the contexts, link sets, terms and types to name, for the least height."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from derive.support.progress import advance
from export.layout.formula import Items, Part, width_of
from export.layout.plans import NAME, Room
from export.layout.search import LocalSearch
from export.layout.trees import FigureTree

_BREAK = 0.6  # lines that a broken judgement costs beyond its height: a name reads better
_SHORT, _LONG = 55, 100  # points


def choose(
    trees: list[FigureTree], parts: list[Part], room: Room, height: Callable[[], float], trials: int
) -> None:
    """Names the phrases that give the least `height`, as far as so many `trials` can find them.

    The search starts from the names that judgements need to fit, and again from all that save
    width. It adds and takes back names until no change makes the figure lower.
    """
    if trials < 3:
        _fit_judgements(trees, parts, room)
        return
    phrases = _phrases(trees, room)
    _fit_judgements(trees, parts, room)
    needed = [part for part in parts if part.named and not part.given]
    ranked = sorted(phrases, key=lambda part: phrases[part] * _saving(part), reverse=True)
    moves = [(part,) for part in dict.fromkeys((*ranked, *needed))]
    judgements = (tuple(p.meaning for p in t.judgement if isinstance(p, Part)) for t in trees)
    groups = dict.fromkeys(g for g in judgements if len(g) > 1 and all(p in phrases for p in g))

    def adopt(named: frozenset[Part]) -> None:
        for part in parts:
            part.named = part in named or part.given is not None
        _measure(parts)

    def cost(named: frozenset[Part]) -> float:
        adopt(named)
        breaks = sum(width_of(tree.judgement) // room.for_conclusion(tree) for tree in trees)
        return height() + (NAME * len(named) + _BREAK * breaks) * room.heights.line

    def changes(named: frozenset[Part]) -> Iterator[tuple[Iterable[Part], Iterable[Part]]]:
        """The names that save least are the first to go, and those that save most to come."""
        yield from ((move, ()) for move in reversed(moves))
        yield from (((), move) for move in (*moves, *groups))
        yield from ((group, ()) for group in groups)

    paying = [part for part, uses in phrases.items() if _pays(part, uses)]
    starts = (frozenset((*needed, *more)) for more in ((), paying, phrases))
    adopt(LocalSearch(cost, trials).best(starts, changes))


def _phrases(trees: list[FigureTree], room: Room) -> Counter[Part]:
    """Those that are worth trying, with how often judgements and equations have them."""
    found: Counter[Part] = Counter()
    for tree in trees:
        parts = _unnamed((*tree.judgement, *tree.notes.equation))
        found.update(p.meaning for p in parts if p.letter)
    short, long = map(room.medium.points, (_SHORT, _LONG))
    return Counter({p: n for p, n in found.items() if p.full > (short if _pays(p, n) else long)})


def _pays(part: Part, uses: int) -> bool:
    """Whether its uses are longer than the names and the definition would be."""
    return uses * _saving(part) > part.full + 2 * part.name_width


def _fit_judgements(trees: list[FigureTree], parts: list[Part], room: Room) -> None:
    """Names what keeps a judgement from fitting on a line. Premises come first, so that a long
    block is named a few statements at a time."""
    for done, tree in enumerate(trees):
        advance("fitting the figure, node", done, len(trees))
        _fit(tree, room.for_conclusion(tree))
    _measure(parts)


def _fit(tree: FigureTree, room: float) -> None:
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
        bindings = _unnamed(context.items if context.role == "context" else (context,))
        for binding in (x for x in bindings if x.role == "binding"):
            for links in _unnamed(binding.items):
                if links.role == "links":
                    savings[links] = savings.get(links, 0) + _saving(links)
    widest = max(savings, key=savings.__getitem__, default=None)
    is_enough = sum(sorted(savings.values())[-2:]) >= excess
    return widest if widest and (is_enough or savings[widest] > room / 3) else None


def _phrase(tree: FigureTree, excess: float) -> Part | None:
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

"""Decides what is schematic: a stated rule, or a statement about arbitrary terms.

That needs evidence. Every judgement of the tree must have a metavariable in its term, and none may
mention a number or a class or member that a listing declares. All else is about an example.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

from msgspec import Struct

from derive.written.document import Assertion, Item, Position, Scope, Setting, Text, Tree
from derive.written.lexer import Cursor, is_name
from derive.written.names import Definitions
from derive.written.statements import whole

# Whether a listing declares a name: as a member if it is `.f`, as a static method if it is `m()`.
Declares: TypeAlias = Callable[[Setting, str], bool]

_ANY_TERM = re.compile(r"[etuvknEMN][0-9ijkn]?[0-9']*|(?:[et][0-9]'*)+|[μℰ].*")
_EXPRESSION = re.compile(r"e[0-9ijkn]?[0-9']*")
_LETTER = re.compile(r"[^\W\d][\d']*")
_INDEXED_LETTER = re.compile(r"[^\W\d][\u0304\u20d7]?[hijkmnuxyz]?[\d_']*[\u0304\u20d7]?")
_ANY_CONTEXT = re.compile(r"[ΓΔΘΣΦΨΞγ].*")
_ANY_MODIFIER = re.compile(r"[mMᴍ][\dijn']*")
_LITERALS = frozenset(("true", "false", "null"))  # a stated rule may be about one of these
_CONSTANTS = _LITERALS | {"return", "unit"}


def names_term(name: str, text: Text) -> bool:
    """Whether it is what authors call an arbitrary term. In program text, only `e` is."""
    is_italic = name in text.italic or not name.isascii()
    return bool(_EXPRESSION.fullmatch(name) or (is_italic and _ANY_TERM.fullmatch(name)))


def is_one_step(tree: Tree) -> bool:
    """Whether it is a single inference, as a stated rule is."""
    above = (premise for premise in tree.premises if premise)
    is_flat = not any(premise.rule or premise.premises or premise.name for premise in above)
    return is_flat and bool(tree.rule or tree.premises)


class _Parts(Struct, frozen=True):
    """The tokens of a judgement. Any other formula is all term."""

    text: Text
    scope: Scope
    context: Sequence[str]
    term: Sequence[str]
    type: Sequence[str]
    declared: Sequence[str]  # the classes and members of the listings that it mentions


class Metavariables:
    """Knows a manuscript's definitions, its classes, and the font that it sets those in."""

    def __init__(
        self, items: Iterable[Item], settle: Callable[[Setting], Setting], declares: Declares
    ) -> None:
        self._names = Definitions(is_manuscript=True)
        self._settle, self._declares = settle, declares
        self._parts: dict[Text, _Parts] = {}
        self._upright = Counter[str]()  # how much more often than in italics, in the examples
        for item in items:
            for parts in self._lines(item):
                is_general = item.position.is_general or (item.tree.rule and not item.tree.premises)
                free = set(parts.term).difference(_declared_variables(parts))
                is_general = is_general or any(names_term(x, parts.text) for x in free)
                for name in parts.declared:
                    if name not in parts.text.italic:
                        self._upright[name] += 1
                    elif not is_general:
                        self._upright[name] -= 1
        self._mostly_upright = self._upright.total() > 0

    def is_schematic(self, item: Item) -> bool:
        position, trees = item.position, list(item.tree.walk())
        is_rule = is_one_step(item.tree)
        if any(tree.may_hide for tree in trees):
            return False
        # What TeX may print otherwise could be concrete. A named rule is reported by itself.
        is_safe = position.is_general or (is_rule and item.tree.rule is not None)
        if not is_safe and any(tree.text.problem for tree in trees):
            return False
        lines = self._lines(item)
        is_formal = is_rule or position.is_general
        bound = {x for parts in lines for x in _declared_variables(parts)}
        is_generic = any(self._has_any_type(parts, position) for parts in lines)
        return all(
            not self._is_concrete(parts, is_formal, is_rule)
            and self._is_arbitrary(parts, position, bound, is_formal, is_generic)
            and (is_formal or is_generic or not self._uses_example(parts, position))
            for parts in lines
        )

    def is_example(self, assertion: Assertion, texts: Iterable[Text]) -> bool:
        """Whether a formula names a declared class or member, in the font of the examples. For a
        reduction, a number or a variable in program text will do."""
        position = assertion.position
        sides = [self._split(text, assertion.scope, position, False) for text in texts]
        for parts in sides:
            if any(
                not self._may_be_any(x, parts.text, position.is_general) for x in parts.declared
            ):
                return True
        if not assertion.arrow or position.is_general:
            return False
        names = [
            (x, parts) for parts in sides for x in parts.term if is_name(x) and x[0] not in "μλ"
        ]
        if any(names_term(x, it.text) and not self._is_fixed(x, it, position) for x, it in names):
            return False
        is_upright = any(x not in parts.text.italic and x != "new" for x, parts in names)
        return is_upright or any(self._is_concrete(parts, False, False) for parts in sides)

    def _lines(self, item: Item) -> list[_Parts]:
        return [self._split(tree.text, tree.scope, item.position) for tree in item.tree.walk()]

    def _split(
        self, text: Text, scope: Scope, position: Position, is_judgement: bool = True
    ) -> _Parts:
        if text not in self._parts:
            tokens = Cursor(text, scope).tokens
            tokens = [y for x in tokens for y in (["λ", x[1:]] if x[0] == "λ" and x[1:] else [x])]
            setting, declared = self._settle(position.setting), []
            for before, x, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
                if is_name(x) and after != ":":
                    forms = (x, *[f".{x}"] * (before == "."), *[f"{x}()"] * (after == "("))
                    declared += [x] * any(self._declares(setting, form) for form in forms)
                elif is_name(x) and before == "." and self._declares(setting, f".{x}"):
                    declared.append(x)
            start = next((at + 1 for at, x in enumerate(tokens) if x in "⊢⊩⊬"), 0) * is_judgement
            colons = [at for at in range(start, len(tokens)) if tokens[at] == ":"]
            end = colons[-1] if colons and is_judgement else len(tokens)
            context, term, t = tokens[:start], tokens[start:end], tokens[end + 1 :]
            self._parts[text] = _Parts(text, scope, context, term, t, declared)
        return self._parts[text]

    # Evidence that it is about an example

    def _is_concrete(self, parts: _Parts, is_formal: bool, is_rule: bool) -> bool:
        if any(not self._may_be_any(name, parts.text, is_formal) for name in parts.declared):
            return True
        term = parts.term
        is_judgement = bool(parts.context)
        return any(
            x.isdecimal() and before not in ("^", ".", "∈", ":")
            for before, x in zip(["", *term], term, strict=False)
        ) or (is_judgement and not is_rule and not _LITERALS.isdisjoint(term))

    def _may_be_any(self, name: str, text: Text, is_formal: bool) -> bool:
        """An italic `C` is any class in a rule or a theorem, and wherever classes are upright."""
        is_letter = name in text.italic and bool(_LETTER.fullmatch(name))
        return is_letter and (is_formal or self._is_set_apart(name))

    def _is_set_apart(self, name: str) -> bool:
        return self._upright[name] > 0 if name in self._upright else self._mostly_upright

    def _uses_example(self, parts: _Parts, position: Position) -> bool:
        names = (x for x in parts.context if _ANY_CONTEXT.fullmatch(x))
        return any(self._is_fixed(x, parts, position) for x in names)

    def _is_fixed(self, name: str, parts: _Parts, position: Position) -> bool:
        """Whether a definition says what it stands for. A grammar, or one with dots, does not."""
        definition = self._names.find(name, whole(parts.text), parts.scope)
        if definition is None or isinstance(definition.body, Tree):
            return definition is not None
        scope = self._names.homes[definition]
        body = self._split(definition.body, scope, position, is_judgement=False)
        if any(not self._may_be_any(x, body.text, False) for x in body.declared):
            return True
        unknown = (x for x in body.term if not self._names.find(x, whole(body.text), scope))
        return not any(
            x[0] in "…τμ"
            or _ANY_CONTEXT.fullmatch(x)
            or _EXPRESSION.fullmatch(x)
            or (x[0].isupper() and self._is_letter(x, body))
            for x in unknown
        )

    # Evidence that it is not

    def _is_letter(self, name: str, parts: _Parts) -> bool:
        """A single italic letter that is no class of the examples."""
        if name in parts.declared:
            return self._may_be_any(name, parts.text, is_formal=False)
        return name in parts.text.italic and bool(_INDEXED_LETTER.fullmatch(name))

    def _has_any_type(self, parts: _Parts, position: Position) -> bool:
        letters = (x for x in parts.type if self._is_letter(x, parts) and x[0] not in "σℓω")
        has_any_modifier = any(
            x == "^" and _ANY_MODIFIER.fullmatch(m) for x, m in pairwise(parts.type)
        )
        return has_any_modifier or any(not self._is_fixed(x, parts, position) for x in letters)

    def _is_arbitrary(
        self,
        parts: _Parts,
        position: Position,
        bound: Collection[str],
        is_formal: bool,
        is_generic: bool,
    ) -> bool:
        """Whether its term could be any of many."""
        text, names = parts.text, [x for x in parts.term if is_name(x) and x != "λ"]
        free = [x for x in names if x not in bound and x not in parts.declared]
        # A rule's `e` is any term, although an example in its section may define one.
        for x in free:
            is_usual = names_term(x, text) or (is_formal and _ANY_TERM.fullmatch(x))
            is_own = is_generic and (is_formal or x == "e")
            if is_usual and (is_own or not self._is_fixed(x, parts, position)):
                return True
        if "…" in parts.term and is_generic:
            return True
        contexts = (x for x in parts.context if _ANY_CONTEXT.fullmatch(x))
        is_open = "…" in parts.context or any(
            (is_formal and is_generic) or not self._is_fixed(x, parts, position) for x in contexts
        )
        has_any_type = self._has_any_type(parts, position)
        if has_any_type and names and all(x in text.italic or x in _CONSTANTS for x in names):
            is_declared = any(self._names.find(x, whole(text), parts.scope) for x in parts.type)
            if is_formal or (len(names) == 1 and (is_open or is_declared)):
                return True
        if not is_formal or not all(self._is_letter(x, parts) for x in parts.declared):
            return False
        if is_open and not _CONSTANTS.isdisjoint(names) and _CONSTANTS.issuperset(names):
            return True
        letters = (x for x in names if x not in bound and self._is_letter(x, parts))
        is_unfixed = any(not self._is_fixed(x, parts, position) for x in letters)
        return is_unfixed and (is_open or ":" not in parts.context)


def _declared_variables(parts: _Parts) -> Iterable[str]:
    """Those of its context, and of its abstractions."""
    tokens = [*parts.context, *parts.term]
    return (y if x == "λ" else x for x, y in pairwise(tokens) if x == "λ" or y == ":")

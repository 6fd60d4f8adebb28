"""Finds a term's derivation: which rule to use, and where one fails."""

from itertools import islice

from derive.core.errors import Diagnostic, LimitError, Span
from derive.lam import ast as s
from derive.lam import diagnostics, rules
from derive.lam.grades import Grading
from derive.lam.judgement import Node
from derive.lam.types import UNKNOWN, Function, Grade, Type, differences
from derive.support import limits
from derive.support.trampoline import Recursion, trampoline

_SUGGESTIONS = 20  # unknown names that are compared with those in scope, which takes long
_CANDIDATES = 500


class _Variable:
    __slots__ = ("type", "uses")

    def __init__(self, binder: s.Binder) -> None:
        self.type = UNKNOWN if binder.fault else binder.type
        self.uses: list[Span] = []


class LambdaTypeChecker:
    def __init__(self, calculus: Grading, given: tuple[s.Binder, ...]) -> None:
        self._c = calculus
        self._scope = {binder.name: _Variable(binder) for binder in reversed(given)}
        self._entries = 0
        # Counts the places where a type is not known. Grades found above one are only guesses.
        self._doubts = 0

    def derive(self, e: s.AnyTerm) -> Node:
        return trampoline(self._term(e, None))

    def _term(self, e: s.AnyTerm, expected: Type | None) -> Recursion[Node]:
        node: Node
        match e:
            case s.Const():
                return rules.t_const(e)
            case s.Var():
                return self._variable(e)
            case s.Abs():
                node = yield from self._abstraction(e, expected)
            case s.App():
                node = yield from self._application(e)
        self._spend(node)
        return node

    def _variable(self, e: s.Var) -> Node:
        variable = self._scope.get(e.name)
        if variable is None:
            near = islice(reversed(self._scope), _CANDIDATES if self._doubts < _SUGGESTIONS else 0)
            return self._fail(
                rules.t_var(self._c, e, UNKNOWN), diagnostics.unknown_variable(e, near)
            )
        variable.uses.append(e.span)
        self._doubts += variable.type is UNKNOWN
        return rules.t_var(self._c, e, variable.type)

    def _abstraction(self, e: s.Abs, expected: Type | None) -> Recursion[Node]:
        """An expected type gives the grade that t-sub is to raise the variable to."""
        x, variable, doubts = e.binder.name, _Variable(e.binder), self._doubts
        grade, result = e.grade, None
        if isinstance(expected, Function) and expected.parameter == variable.type:
            grade, result = expected.grade, expected.result
        outer = self._scope.get(x)
        self._scope[x] = variable
        body: Node = yield self._term(e.body, result)
        if outer:
            self._scope[x] = outer
        else:
            del self._scope[x]
        if grade and self._doubts == doubts:
            body = self._raise(body, e.binder, grade, variable.uses)
        node = rules.t_abs(self._c, e, body)
        return self._fail(node, e.binder.fault) if e.binder.fault else node

    def _raise(self, body: Node, binder: s.Binder, grade: Grade, uses: list[Span]) -> Node:
        used = self._c.usage(body.context, binder.name)
        if used == grade:
            return body
        node = rules.t_sub(body, binder.name, binder.type, grade)
        self._spend(node)
        if self._c.leq(used, grade):
            return node
        return node.failed(diagnostics.overused(self._c, binder, used, grade, uses))

    def _application(self, e: s.App) -> Recursion[Node]:
        doubts = self._doubts
        function: Node = yield self._term(e.function, None)
        t = function.type
        wanted = t.parameter if isinstance(t, Function) and self._doubts == doubts else None
        argument: Node = yield self._term(e.argument, wanted)
        node = rules.t_app(self._c, e, function, argument)
        if not isinstance(t, Function):
            return (
                node
                if t is UNKNOWN
                else self._fail(node, diagnostics.not_a_function(function, argument))
            )
        wrong = _mismatches(argument.type, t.parameter, grades=self._doubts == doubts)
        if wrong:
            return self._fail(node, diagnostics.wrong_argument(self._c, function, argument, wrong))
        return node

    def _fail(self, node: Node, fault: Diagnostic) -> Node:
        self._doubts += 1
        return node.failed(fault)

    def _spend(self, node: Node) -> None:
        self._entries += len(node.context.types)
        if self._entries > limits.CONTEXT_ENTRIES:
            raise LimitError(
                "past a limit: too many variables are in use at once, so the contexts of this "
                f"term's derivation would have more than {limits.CONTEXT_ENTRIES:,} entries"
            )


def _mismatches(found: Type, wanted: Type, *, grades: bool) -> list[tuple[Type, Type]]:
    """The differences that no earlier error may have caused."""
    return [
        (a, b)
        for a, b in differences(found, wanted)
        if a is not UNKNOWN
        and b is not UNKNOWN
        and (grades or not (isinstance(a, Function) and isinstance(b, Function)))
    ]

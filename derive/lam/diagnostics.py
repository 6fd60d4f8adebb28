"""The wording of each error but those of syntax."""

from collections.abc import Iterable, Iterator, Sequence

from derive.algebra.instances import BUILT_IN
from derive.core.errors import Diagnostic, Label, Span, nearest
from derive.lam import ast as s
from derive.lam.grades import Grading
from derive.lam.judgement import Node
from derive.lam.pretty import graded_type
from derive.lam.types import Function, Grade, Type
from derive.pretty.plain import plain

_WIDTH = 120  # of a type in a message
_USES = 4  # that a message points at

_NO_SUBTYPING = "only the grades differ, but t-sub can raise one only if the argument is a λ"
EXPAND = "pass an abstraction, whose grade can be raised: `λx:T. g x` in place of `g`"


def no_such_grade(c: Grading, text: str, span: Span, why: ValueError) -> Diagnostic:
    ring = c.semiring
    is_ours = ring in BUILT_IN.values()
    listed = "" if ring.read else f"its grades are {', '.join(map(ring.show, ring.samples))}"
    other = next((name for name in BUILT_IN if is_ours and _has(name, text)), None)
    return Diagnostic(
        "type",
        f"the semiring `{ring.name}` has no grade `{' '.join(text.split())}`",
        span,
        "not in the semiring",
        notes=(listed or str(why),) if listed or str(why) else (),
        help=f"it is a grade of `--semiring {other}`" if other else "",
    )


def unknown_variable(e: s.Var, scope: Iterable[str]) -> Diagnostic:
    near = nearest(e.name, scope)
    advice = f"did you mean `{near}`?" if near else f"declare it first: `given {e.name} : int;`"
    return Diagnostic("name", f"unknown variable `{e.name}`", e.span, "not in scope", help=advice)


def not_a_function(function: Node, argument: Node) -> Diagnostic:
    return Diagnostic(
        "type",
        f"a term of type {_quoted(function.type)} is applied, but is not a function",
        function.span,
        f"this has type {_quoted(function.type)}",
        (Label(argument.span, "the argument"),),
        help="application groups to the left: `f g x` is `(f g) x`"
        if function.rule == "t-app"
        else "",
    )


def wrong_argument(
    c: Grading, function: Node, argument: Node, differences: Sequence[tuple[Type, Type]]
) -> Diagnostic:
    """`differences` are between the argument's type and the parameter's."""
    assert isinstance(function.type, Function)
    wanted, found = _quoted(function.type.parameter), _quoted(argument.type)
    grades = [(a, b) for a, b in differences if isinstance(a, Function) and isinstance(b, Function)]
    only_grades = len(grades) == len(differences)
    # Wrapping the argument in λs brings only the arrows of its results within t-sub's reach.
    results = {id(t) for t in _results(argument.type)}
    can_expand = only_grades and all(
        id(a) in results and c.leq(a.grade, b.grade) for a, b in grades
    )
    return Diagnostic(
        "type",
        f"the argument has type {found}, but the function takes {wanted}",
        argument.span,
        f"expected {wanted}",
        (Label(function.span, "the function"),),
        (_NO_SUBTYPING,) if only_grades else (),
        EXPAND if can_expand else "",
    )


def overused(
    c: Grading, binder: s.Binder, used: Grade, allowed: Grade, uses: Sequence[Span]
) -> Diagnostic:
    x, ring = binder.name, c.semiring
    enough = c.grade(ring.join(used.value, allowed.value))
    notes = [f"t-sub would need {used} ⪯ {allowed}, which is false in the semiring `{ring.name}`"]
    if uses and used != c.one:
        notes.append("uses are summed, and one in an argument is multiplied by the arrow's grade")
    has = f"is used with grade {used}" if uses else f"is not used, so it has grade {used}"
    return Diagnostic(
        "usage",
        f"`{x}` {has}, but the expected type gives it {allowed}",
        binder.span,
        f"expected to have grade {allowed}",
        tuple(Label(span, "used here") for span in uses[:_USES]),
        tuple(notes),
        f"the expected type would need `-{{{enough}}}->` for how `{x}` is used",
    )


def _results(t: Type) -> Iterator[Function]:
    while isinstance(t, Function):
        yield t
        t = t.result


def _has(semiring: str, text: str) -> bool:
    try:
        BUILT_IN[semiring].element(text)
    except ValueError:
        return False
    return True


def _quoted(t: Type) -> str:
    return f"`{plain(graded_type(t), _WIDTH)}`"

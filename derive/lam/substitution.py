"""The terms of a run, and substitution in them.

A run starts from a closed term and never reduces under λ. So what it substitutes is closed: no
variable can be captured, and all copies can be one object.
"""

from typing import cast

from msgspec.structs import replace

from derive.lam import ast as s
from derive.lam.judgement import Node
from derive.lam.types import Function
from derive.support.trampoline import Recursion, trampoline


def runnable(root: Node) -> s.AnyTerm:
    """The closed term that `root` derives, with each `reach` and each abstraction's grade."""
    return resolved(trampoline(_graded(root)))


def _graded(node: Node) -> Recursion[s.AnyTerm]:
    while node.rule == "t-sub":
        (node,) = node.premises
    e = cast(s.AnyTerm, node.conclusion.subject)
    match e:
        case s.Abs():
            assert isinstance(node.type, Function)
            return replace(e, grade=node.type.grade, body=(yield _graded(node.premises[0])))
        case s.App():
            function = yield _graded(node.premises[0])
            return replace(e, function=function, argument=(yield _graded(node.premises[1])))
    return e


def resolved(term: s.AnyTerm) -> s.AnyTerm:
    """`term` with each `reach`. A free variable counts as a constant, and a binder that has its
    name gets primes, so that it can never capture it."""
    binders: dict[str, list[tuple[int, str]]] = {}  # the depth and the new name of each in scope
    free: set[str] = set()
    names: set[str] = set()
    renamed: dict[str, str] = {}

    def visit(e: s.AnyTerm, depth: int) -> Recursion[s.AnyTerm]:
        match e:
            case s.Var() if binders.get(e.name):
                level, name = binders[e.name][-1]
                return replace(e, name=name, reach=depth - level)
            case s.Var():
                free.add(e.name)
            case s.Abs():
                x = e.binder.name
                names.add(x)
                binder = replace(e.binder, name=renamed.get(x, x))
                binders.setdefault(x, []).append((depth, binder.name))
                body = yield visit(e.body, depth + 1)
                binders[x].pop()
                return with_body(replace(e, binder=binder), body)
            case s.App():
                function = yield visit(e.function, depth)
                return with_parts(e, function, (yield visit(e.argument, depth)))
        return e

    result = trampoline(visit(term, 0))
    for x in sorted(free & names):
        renamed[x] = x
        while renamed[x] in names or renamed[x] in free:
            renamed[x] += "'"
        names.add(renamed[x])
    return trampoline(visit(term, 0)) if renamed else result


def substitute(function: s.Abs, argument: s.AnyTerm) -> tuple[s.AnyTerm, int]:
    """t[t′/x], for a closed λx:T.t and a closed t′, and the number of new parts that it has."""
    made = 0

    def visit(e: s.AnyTerm, depth: int) -> Recursion[s.AnyTerm]:
        nonlocal made
        if e.reach <= depth:  # x is the farthest variable, so it is not free here
            return e
        made += 1
        match e:
            case s.Abs():
                return with_body(e, (yield visit(e.body, depth + 1)))
            case s.App():
                left = yield visit(e.function, depth)
                return with_parts(e, left, (yield visit(e.argument, depth)))
        return argument

    return trampoline(visit(function.body, 0)), made


def with_body(e: s.Abs, body: s.AnyTerm) -> s.Abs:
    return s.Abs(e.span, e.binder, body, e.grade, reach=max(0, body.reach - 1))


def with_parts(e: s.App, function: s.AnyTerm, argument: s.AnyTerm) -> s.App:
    return s.App(e.span, function, argument, reach=max(function.reach, argument.reach))


def is_larger(e: s.AnyTerm, most: int) -> bool:
    """Whether `e`, with every copy written out, has more than `most` parts."""
    todo = [e]
    while todo and most >= 0:
        e, most = todo.pop(), most - 1
        if isinstance(e, s.Abs):
            todo.append(e.body)
        elif isinstance(e, s.App):
            todo += (e.function, e.argument)
    return most < 0

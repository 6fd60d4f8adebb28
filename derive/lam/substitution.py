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
    levels: dict[str, list[int]] = {}

    def visit(node: Node, depth: int) -> Recursion[s.AnyTerm]:
        while node.rule == "t-sub":
            (node,) = node.premises
        e = cast(s.AnyTerm, node.conclusion.subject)
        match e:
            case s.Var():
                return replace(e, reach=depth - levels[e.name][-1])
            case s.Abs():
                levels.setdefault(e.binder.name, []).append(depth)
                body = yield visit(node.premises[0], depth + 1)
                levels[e.binder.name].pop()
                assert isinstance(node.type, Function)
                return with_body(replace(e, grade=node.type.grade), body)
            case s.App():
                function = yield visit(node.premises[0], depth)
                return with_parts(e, function, (yield visit(node.premises[1], depth)))
        return e

    return trampoline(visit(root, 0))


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

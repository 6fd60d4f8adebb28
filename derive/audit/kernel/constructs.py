"""The auditor's one table of constructs. Reading, printing and walking terms all go by it."""

from typing import Literal, NamedTuple

Sort = Literal["expression", "object", "memory", "configuration", "method", "type"]
Level = Literal["block", "statement", "operation", "atom"]
LEVELS: tuple[Level, ...] = ("block", "statement", "operation", "atom")  # the loosest first

PRECEDENCE = {"||": 1, "&&": 2, "==": 3, "!=": 3, "<": 4, "<=": 4, ">": 4, ">=": 4}
PRECEDENCE |= {"+": 5, "-": 5, "*": 6}  # of the binary operators


class Slot(NamedTuple):
    """A position for a part of a term.

    The term may use the part's value, discard it, or have it for its own result. A branch is a
    result, but is discarded if there is no `else`. An operand of `return` is a result in tail
    position. What is given to a frame is used, unless the frame is void.
    """

    role: Literal["used", "discarded", "result", "branch", "returned", "framed"]
    times: Literal["", "?", "*"] = ""  # once, at most once, or any number of times
    sort: Sort = "expression"


class TermKind(NamedTuple):
    """A construct. A term of it has labels, which are strings, and parts, which are terms."""

    sort: Sort
    labels: tuple[str, ...]  # what each label is, such as a name or a type
    slots: tuple[Slot, ...]
    level: Level  # how tightly it binds
    # How it is written, and then how with each optional part. `{0:atom}` is the first part, in
    # brackets if it binds less tightly than an atom. `{1:list}` is the parts from the second on.
    notation: tuple[str, ...]
    keyword: str = ""  # the reserved word that it begins with
    binds: bool = False  # whether its last label is a variable, declared for its last part
    mentions: bool = False  # whether its labels are variables that are free in it
    variable: str = ""  # the variable that it binds or mentions, if no label names that
    since: int = 1  # the version of the certificate format that introduced it


VALUE, VALUES = Slot("used"), Slot("used", "*")
STATEMENT, RESULT = Slot("discarded"), Slot("result")
A_TYPE = Slot("used", sort="type")

OBJECT_KINDS = {
    "var": TermKind("expression", ("variable",), (), "atom", ("{variable}",), mentions=True),
    "const": TermKind("expression", ("constant",), (), "atom", ("{constant}",)),
    "null": TermKind("expression", (), (), "atom", ("null",), keyword="null"),
    "field": TermKind("expression", ("name",), (VALUE,), "atom", ("{0:atom}.{name}",)),
    "assign": TermKind(
        "expression", ("name",), (VALUE, VALUE), "statement", ("{0:atom}.{name} = {1:operation}",)
    ),
    "new": TermKind(
        "expression", ("name",), (VALUES,), "atom", ("new {name}({0:list})",), keyword="new"
    ),
    "call": TermKind(
        "expression", ("name",), (VALUE, VALUES), "atom", ("{0:atom}.{name}({1:list})",)
    ),
    "static": TermKind("expression", ("name",), (VALUES,), "atom", ("{name}({0:list})",)),
    "op": TermKind(
        "expression",
        ("operator",),
        (VALUE, Slot("used", "?")),
        "operation",
        ("{operator}{0:atom}", "{0:atom} {operator} {1:atom}"),
    ),
    "let": TermKind(
        "expression",
        ("type", "name"),
        (VALUE, RESULT),
        "block",
        ("{type} {name} = {0:operation}; {1:block}",),
        binds=True,
    ),
    "seq": TermKind("expression", (), (STATEMENT, RESULT), "block", ("{0:statement}; {1:block}",)),
    "if": TermKind(
        "expression",
        (),
        (VALUE, Slot("branch"), Slot("branch", "?")),
        "statement",
        ("if ({0:block}) {1:atom}", "if ({0:block}) {1:atom} else {2:atom}"),
        keyword="if",
    ),
    "while": TermKind(
        "expression",
        (),
        (VALUE, STATEMENT),
        "statement",
        ("while ({0:block}) {1:atom}",),
        keyword="while",
    ),
    "return": TermKind(
        "expression",
        (),
        (Slot("returned", "?"),),
        "statement",
        ("return", "return {0:operation}"),
        keyword="return",
    ),
    "set": TermKind(
        "expression",
        ("variable",),
        (VALUE,),
        "statement",
        ("{variable} = {0:operation}",),
        mentions=True,
        since=2,
    ),
    # The block that a `for` means. Its last part is `while (c) {e; s}`.
    "for": TermKind(
        "expression",
        ("type", "name"),
        (VALUE, RESULT),
        "block",
        ("{type} {name} = {0:operation}; {1:block}",),
        binds=True,
        since=2,
    ),
    # In a run, a block that holds the current value of a variable that is assigned.
    "held": TermKind(
        "expression",
        ("type", "name"),
        (VALUE, RESULT),
        "block",
        ("{type} {name} := {0:operation}; {1:block}",),
        binds=True,
        since=2,
    ),
    # The body of a method that returns early, and a `return` in it.
    "frame": TermKind(
        "expression",
        ("type",),
        (Slot("framed"),),
        "atom",
        ("{{{type} return; {0:block}}}",),
        binds=True,
        variable="return",
        since=2,
    ),
    "jump": TermKind(
        "expression",
        (),
        (Slot("framed", "?"),),
        "statement",
        ("return", "return {0:operation}"),
        mentions=True,
        variable="return",
        since=2,
    ),
    "object": TermKind("object", ("name",), (VALUES,), "atom", ("{name}({0:list})",)),
    # A memory has a label for each of its objects: the reference to it.
    "memory": TermKind(
        "memory", ("name",), (Slot("used", "*", "object"),), "atom", ("μ",), mentions=True
    ),
    # The run drops the value of a configuration that is void.
    "conf": TermKind(
        "configuration",
        (),
        (STATEMENT, Slot("used", sort="memory")),
        "atom",
        ("{0:atom} | {1:atom}",),
    ),
    "method": TermKind("method", ("name",), (), "atom", ("{name}",)),
}

LAMBDA_KINDS = {
    "var": TermKind("expression", ("λ-variable",), (), "atom", ("{λ-variable}",), mentions=True),
    "const": TermKind("expression", ("numeral",), (), "atom", ("{numeral}",)),
    "abs": TermKind(
        "expression",
        ("λ-variable",),
        (A_TYPE, VALUE),
        "statement",
        ("λ{λ-variable}:{0:block}. {1:block}",),
        binds=True,
    ),
    "app": TermKind("expression", (), (VALUE, VALUE), "operation", ("{0:operation} {1:atom}",)),
    "int": TermKind("type", (), (), "atom", ("int",)),
    "arrow": TermKind(
        "type", ("grade",), (A_TYPE, A_TYPE), "operation", ("{0:atom} -{{{grade}}}-> {1:block}",)
    ),
}

# The two calculi differ on `var` and `const` only in how a label may be spelled.
KINDS = LAMBDA_KINDS | OBJECT_KINDS

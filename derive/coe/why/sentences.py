"""One step of a chain of sharing, in words. Program text stands between backquotes."""

from derive.coe.typing.conditions import MethodName, MType
from derive.coe.typing.judgement import Node
from derive.coe.why.graph import Hyperedge, Vertex, field_name
from derive.coe.why.search import Move
from derive.pretty.quoting import term_of


def sentence(move: Move) -> str:
    edge, node = move.edge, move.edge.node
    low, high = sorted((move.start, move.stop))
    match edge.kind:
        case "assign":
            return _assignment(node, low, high)
        case "new" if high == len(node.premises):
            return f"{_the(node)} holds {_part(node, low)} in its field `{field_name(node, low)}`"
        case "new":
            return f"{_the(node)} puts {_part(node, low)} and {_part(node, high)} in one object"
        case "call":
            return _call(move, low, high)
        case "bind":
            return f"`{edge.ends[1].name}` is initialised with {_part(node, 0)}"
        case "set":
            return f"`{edge.ends[1].name}` is assigned {_part(node, 0)}"
        case "return":
            return f"{_part(node, 0)} is returned"
        case "branch" if low == 0:
            return f"{_part(node, 0)} is the test of {_the(node)}"
        case "branch" if high == len(node.premises):
            return f"the branch {_part(node, low)} may be the value of its `if`"
        case "branch":
            return f"{_part(node, 1)} and {_part(node, 2)} are the branches of one `if`"
        case "operator":
            return f"{_part(node, low)} is an operand of {_the(node)}"
        case "unfrozen":
            return f"{_the(node)} is `{node.type}` only by a step that failed, so it still links"
        case "result":
            return f"{_the(node)} is the result"
        case "field" | "memory":
            return _in_memory(move)
        case "annotation":
            return _annotation(edge, edge.ends[move.start], edge.ends[move.stop])
        case "immutable" | "compare" | "discard" | "stuck":
            return _cut(edge)


def _the(node: Node) -> str:
    return f"`{term_of(node)}`"


def _part(node: Node, index: int) -> str:
    return _the(node.premises[index])


def _assignment(node: Node, low: int, high: int) -> str:
    if high == 1:
        return f"{_the(node)} stores {_part(node, 1)} in a field of {_part(node, 0)}"
    if low == 0:
        return f"the value of {_the(node)} is now in a field of {_part(node, 0)}"
    return f"the assignment {_the(node)} has the value {_part(node, 1)}"


def _call(move: Move, low: int, high: int) -> str:
    node = move.edge.node
    names = next(c for c in node.conditions if isinstance(c, MType)).type.names

    def port(index: int) -> str:
        if index == len(names):
            return "the result"
        argument = term_of(node.premises[index])
        return f"`{names[index]}`" + f" (here `{argument}`)" * (argument != names[index])

    links = "does not link" if move.is_cut else "links"
    return f"the signature of `{move.edge.detail}` {links} {port(low)} to {port(high)}"


def _in_memory(move: Move) -> str:
    edge = move.edge
    if edge.about is None:
        one, other = edge.ends[move.start].name, edge.ends[move.stop].name
        return f"`{one}` and `{other}` share in memory"
    owner = edge.ends[1].name
    return f"in memory, `{owner}` holds {_the(edge.about)} in its field `{edge.detail}`"


def _annotation(edge: Hyperedge, one: Vertex, other: Vertex) -> str:
    head = f"the annotation of `{edge.node.subject(MethodName).key}` gives"
    if one.name is None or other.name is None:
        return f"{head} `{one.name or other.name}` the link `res`"
    return f"{head} both `{one.name}` and `{other.name}` the link `{edge.detail}`"


def _cut(edge: Hyperedge) -> str:
    node = edge.node
    match edge.kind:
        case "immutable":
            what = "an immutable object" if node.type.modifier else "a primitive value"
            return f"{_the(node)} has type `{node.type}`, and {what} links nothing"
        case "compare":
            return f"{_the(node)} only compares its sides, and a comparison links nothing"
        case "discard":
            return f"the value of {_the(edge.about or node)} is discarded"
    return f"{_the(node)} has no type, so what it links is unknown"

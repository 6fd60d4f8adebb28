"""A move, in words. Program text stands between backquotes."""

from derive.coe.typing.conditions import MethodName, MType
from derive.coe.typing.judgement import Node
from derive.coe.why.graph import Joint, Vertex, field_name
from derive.coe.why.search import Move
from derive.pretty.quoting import term_of


def sentence(move: Move) -> str:
    joint, node = move.joint, move.joint.node
    low, high = sorted((move.start, move.stop))
    match joint.kind:
        case "assign":
            return _assignment(node, low, high)
        case "new" if high == len(node.premises):
            return f"{_the(node)} holds {_part(node, low)} in its field `{field_name(node, low)}`"
        case "new":
            return f"{_the(node)} puts {_part(node, low)} and {_part(node, high)} in one object"
        case "call":
            return _call(move, low, high)
        case "bind":
            return f"`{joint.ends[1].name}` is initialised with {_part(node, 0)}"
        case "set":
            return f"`{joint.ends[1].name}` is assigned {_part(node, 0)}"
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
            return _annotation(joint, joint.ends[move.start], joint.ends[move.stop])
        case "immutable" | "compare" | "discard" | "stuck":
            return _cut(joint)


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
    node = move.joint.node
    names = next(c for c in node.conditions if isinstance(c, MType)).type.names

    def port(index: int) -> str:
        if index == len(names):
            return "the result"
        argument = term_of(node.premises[index])
        return f"`{names[index]}`" + f" (here `{argument}`)" * (argument != names[index])

    links = "does not link" if move.is_cut else "links"
    return f"the signature of `{move.joint.detail}` {links} {port(low)} to {port(high)}"


def _in_memory(move: Move) -> str:
    joint = move.joint
    if joint.about is None:
        one, other = joint.ends[move.start].name, joint.ends[move.stop].name
        return f"`{one}` and `{other}` share in memory"
    owner = joint.ends[1].name
    return f"in memory, `{owner}` holds {_the(joint.about)} in its field `{joint.detail}`"


def _annotation(joint: Joint, one: Vertex, other: Vertex) -> str:
    head = f"the annotation of `{joint.node.subject(MethodName).key}` gives"
    if one.name is None or other.name is None:
        return f"{head} `{one.name or other.name}` the link `res`"
    return f"{head} both `{one.name}` and `{other.name}` the link `{joint.detail}`"


def _cut(joint: Joint) -> str:
    node = joint.node
    match joint.kind:
        case "immutable":
            what = "an immutable object" if node.type.modifier else "a primitive value"
            return f"{_the(node)} has type `{node.type}`, and {what} links nothing"
        case "compare":
            return f"{_the(node)} only compares its sides, and a comparison links nothing"
        case "discard":
            return f"the value of {_the(joint.about or node)} is discarded"
    return f"{_the(node)} has no type, so what it links is unknown"

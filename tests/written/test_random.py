"""Random derivations: what is right passes, however it is written, and what is spoiled is found."""

import random

import pytest

import derive
from derive.coe.syntax.declarations import declarations
from tests.generator import random_program
from tests.written.support import Draft, audited, statuses

SYSTEMS = ("modifiers", "modifiers", "sharing")


def drafted(seed):
    """A derivation of a program or of a step of its run, and the head of a file for it."""
    rng = random.Random(seed)
    runnable = seed % 3 == 0
    report = derive.check(
        random_program(seed, runnable=runnable, statements=3), system=rng.choice(SYSTEMS)
    )
    head = "\n".join((f"system {report.system};", *declarations(report.source)))
    for steps in (rng.randrange(8), 0) if runnable else ():
        try:
            report = derive.after_steps(report, steps)
            break
        except derive.DeriveError:  # the run is shorter
            continue
    return rng, Draft.of(report.main), head


def classes(draft):
    found = {}
    for x, (_, link) in draft.entries.items():
        found.setdefault(link, []).append(x)
    return found


def another_rule(draft, rng):
    draft.rule = "t-new" if draft.rule != "t-new" else "t-invk"
    return True


def lose_a_variable(draft, rng):
    return draft.entries and draft.entries.pop(rng.choice(list(draft.entries)))


def add_a_variable(draft, rng):
    draft.entries["spare"] = ["B", rng.choice([0, 999])]
    return True


def split_a_class(draft, rng):
    shared = [xs for link, xs in classes(draft).items() if link and len(xs) > 1]
    if shared:
        draft.entries[rng.choice(shared)[0]][1] = 999
    return shared


def join_two_classes(draft, rng):
    links = [link for link in classes(draft) if link]
    if len(links) < 2 or draft.rule == "t-share":
        return False
    for x in classes(draft)[links[0]]:
        draft.entries[x][1] = links[1]
    return True


def drop_res(draft, rng):
    linked = classes(draft).get(0, []) if draft.type in ("B", "C", "D", "N") else []
    for x in linked:
        draft.entries[x][1] = 999
    return linked


def another_type(draft, rng):
    if draft.type is not None:
        draft.type = "int" if draft.type != "int" else "bool"
    return draft.type


def swap_premises(draft, rng):
    if len(draft.premises) < 2 or draft.premises[0].term == draft.premises[1].term:
        return False
    draft.premises[:2] = draft.premises[1::-1]
    return True


def lose_a_premise(draft, rng):
    return len(draft.premises) > 1 and draft.premises.pop(rng.randrange(len(draft.premises)))


SPOILERS = (
    another_rule, lose_a_variable, add_a_variable, split_a_class, join_two_classes, drop_res,
    another_type, swap_premises, lose_a_premise,
)  # fmt: skip


@pytest.mark.parametrize("seed", range(60))
def test_exactly_the_spoiled_node_is_found(seed):
    rng, root, head = drafted(seed)
    spoiled = None
    while seed % 2 and spoiled is None:
        nodes = [draft for draft, _, _ in root.walk()]
        rng.shuffle(nodes)
        spoil = rng.choice(SPOILERS)
        spoiled = next((draft for draft in nodes if spoil(draft, rng)), None)
    report = audited(root.text(rng), head)
    walked = list(root.walk())
    judged = dict(zip((draft for draft, _, _ in walked), statuses(report), strict=True))
    wrong = {draft for draft, status in judged.items() if status != "valid"}
    if spoiled is None:
        assert not wrong
        assert report.ok
    else:
        parent = next(parent for draft, _, parent in walked if draft is spoiled)
        assert judged[spoiled] == "invalid", spoil.__name__
        assert wrong <= {spoiled, parent}
        assert len(report.errors) == 1, spoil.__name__


@pytest.mark.parametrize("seed", range(100, 120))
def test_whatever_is_left_out_is_filled_in(seed):
    rng, root, head = drafted(seed)
    lines = []

    def write(draft, depth):
        way = rng.random() if depth else 1
        indent = "  " * depth
        if way < 0.15:
            lines.append(f"{indent}...")
        elif way < 0.3:
            lines.append(indent + draft.judgement(rng))
        elif way < 0.8 and draft.rule in ("t-sub", "t-imm", "t-prim"):
            write(draft.premises[0], depth)
        else:
            lines.append(f"{indent}{draft.judgement(rng)} by {draft.rule}")
            for premise in draft.premises:
                write(premise, depth + 1)

    write(root, 0)
    report = audited("\n".join(lines), head)
    assert report.ok, [error.message for error in report.errors]
    assert not any(node.rule == "" for node in report.main.walk())

import operator
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from derive.algebra import (
    LINEAR,
    LINKS,
    NAT,
    SHARING,
    check_homomorphism,
    check_laws,
    check_module,
    closure,
    fixpoints,
    structural,
)

link_sets = st.frozensets(st.sampled_from(["res", "a", "b", "c", "d"]), max_size=3)
closed_contexts = st.dictionaries(st.sampled_from("wxyz"), link_sets.filter(bool)).map(closure)


def context(**coeffects):
    return {x: frozenset(links.split()) for x, links in coeffects.items()}


@pytest.mark.parametrize("semiring", [LINEAR, NAT, LINKS], ids=repr)
def test_ours_are_semirings_and_their_contexts_are_modules(semiring):
    assert check_laws(semiring) is None
    pairs = product(semiring.samples[:3], repeat=2)
    contexts = [{x: r for x, r in zip("xy", rs, strict=True) if r != semiring.zero} for rs in pairs]
    assert check_module(structural(semiring), contexts) is None


def test_the_tables_of_0_1_omega():
    pairs = list(product("01ω", repeat=2))
    assert "".join(LINEAR.plus(*pair) for pair in pairs) == "01ω1ωωωωω"
    assert "".join(LINEAR.times(*pair) for pair in pairs) == "00001ω0ωω"
    assert {r + s for r, s in pairs if r != s and LINEAR.leq(r, s)} == {"0ω", "1ω"}


@pytest.mark.parametrize(
    ("change", "law"),
    [
        ({"leq": operator.lt}, "r ⪯ r"),
        ({"leq": lambda r, s: abs(r - s) <= 1}, "r ⪯ s and s ⪯ t imply r ⪯ t"),
        ({"zero": 1}, "r + 0 = r"),
        ({"plus": operator.sub}, "r + s = s + r"),
        ({"plus": lambda r, s: abs(r - s)}, "(r + s) + t = r + (s + t)"),
        ({"one": 2}, "1 × r = r"),
        ({"times": lambda r, s: s}, "r × 1 = r"),
        ({"times": lambda r, s: r + s - 1}, "0 × r = 0"),
        ({"times": lambda r, s: r * s and max(r, s)}, "(r + s) × t = r × t + s × t"),
        ({"leq": lambda r, s: r == s or (r, s) == (0, 1)}, "r ⪯ s implies r + t ⪯ s + t"),
        ({"elements": (-1,)}, "r ⪯ s implies r × t ⪯ s × t"),
        ({"join": min}, "r ⪯ r ⋎ s"),
        ({"join": lambda r, s: r}, "s ⪯ r ⋎ s"),
        ({"join": operator.add}, "r ⪯ t and s ⪯ t imply r ⋎ s ⪯ t"),
    ],
)
def test_a_broken_semiring_has_a_counterexample(change, law):
    assert check_laws(replace(NAT, **change)).law == law


def test_a_counterexample_has_values_that_break_the_law():
    broken = replace(NAT, plus=lambda r, s: r + s if r + s < 100 else r)
    assert check_laws(broken, [1000]).values == {"r": 0, "s": 1000}
    assert str(check_laws(broken, [1000])) == "r + s = s + r fails for r = 0, s = 1000"


def test_the_examples_of_closure_and_of_products():
    assert closure(context(x="a", y="a b", z="b")) == context(x="a b", y="a b", z="a b")
    assert SHARING.plus(context(x="a", y="a"), context(y="b", z="b")) == closure(
        context(x="a", y="a b", z="b")
    )
    c = frozenset("c")
    assert SHARING.times(c, context(x="a res", y="b")) == context(x="a c", y="b")
    assert SHARING.times(c, context(x="a res", y="c")) == context(x="a c", y="a c")
    assert SHARING.times(frozenset(), context(x="a")) == {}


@given(st.lists(link_sets, max_size=2))
def test_links_are_a_semiring_on_other_sets_too(scalars):
    assert check_laws(replace(LINKS, elements=scalars)) is None


@given(st.lists(closed_contexts, min_size=3, max_size=3), st.lists(link_sets, max_size=3))
def test_closed_contexts_are_a_module(contexts, scalars):
    module = replace(SHARING, semiring=replace(LINKS, elements=scalars))
    assert check_module(module, contexts) is None


def test_closure_does_not_commute_with_the_pointwise_product():
    found = check_homomorphism(
        structural(LINKS), closure, [context(x="a res", y="c")], [frozenset("c")]
    )
    assert found.law == "f(r × a) = r × f(a)"


def test_the_fixpoints_of_a_homomorphism_are_a_module():
    def forget_y(a):
        return {x: r for x, r in a.items() if x != "y"}

    contexts = [{"x": 1}, {"x": 2, "y": 1}, {"y": 3, "z": 1}]
    assert check_homomorphism(structural(NAT), forget_y, contexts) is None
    assert check_module(fixpoints(structural(NAT), forget_y), map(forget_y, contexts)) is None


def test_the_fixpoints_of_another_map_may_be_no_module():
    def parity(a):
        return {x: 1 for x, r in a.items() if r % 2}

    found = check_module(fixpoints(structural(NAT), parity), [{"x": 1}])
    assert found.law == "r ⪯ s implies r × a ⪯ s × a"

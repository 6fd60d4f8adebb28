"""Certificates as JSON values, to be edited and audited."""

import json
from itertools import count

import pytest

import derive
from derive.api.certificates import to_certificate
from derive.api.running import after_steps
from derive.auditor import Refusal, audit
from tests.support import example

SYSTEMS = ("standard", "sharing", "modifiers", "recovery")


def text_of(name):
    return example(name).read_text(encoding="utf-8")


def certificate(text, step=None, **options):
    report = derive.check(text, **options)
    return json.loads(to_certificate(report if step is None else after_steps(report, step)))


def lambda_certificate(text, step=None, **options):
    return certificate(text, step, name="term.lam", **options)


def calculi(name):
    """Every choice of options for the file."""
    if name.endswith(".coe"):
        return [{"name": name, "system": system} for system in SYSTEMS]
    return [
        {"name": name, "semiring": semiring, "strategy": strategy}
        for semiring in ("linear", "nat")
        for strategy in ("name", "value")
    ]


def each_step(report):
    """The reports on a run's configurations. There are none if it cannot be run."""
    for step in count():
        try:
            yield after_steps(report, step)
        except derive.DeriveError:
            return


def as_bytes(value):
    if isinstance(value, (dict, list)):
        value = json.dumps(value)
    return value.encode() if isinstance(value, str) else value


def passed(c, source=None):
    return audit(as_bytes(c), as_bytes(source))


def refused(c, source=None, status=1):
    """The message of an audit that must fail."""
    with pytest.raises(Refusal) as caught:
        passed(c, source)
    assert caught.value.status == status, caught.value
    return str(caught.value)


def unmarked(c):
    """An ill-typed program's certificate that does not admit it."""
    for node in c["nodes"]:
        node.pop("failed", None)
    return c


def nodes(c, rule):
    return [node for node in c["nodes"] if node["rule"] == rule]


def sample(values, quick):
    """The first few run by default, and the rest are a sweep."""
    return [*values[:quick], *(pytest.param(v, marks=pytest.mark.sweep) for v in values[quick:])]

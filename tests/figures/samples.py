"""Programs whose derivations are hard to fit."""

from functools import cache

import corpus
import derive
from derive.api.rulebook import reductions_of, rules_of
from derive.api.running import after_steps
from tests import workloads
from tests.generator import random_program
from tests.support import CLASSES, accepted, example
from tui import exporting

_LONG = "w" * 300


def exported(report, format="tex", **options):
    """What `derive export` writes: a fragment, unless it is a picture."""
    return exporting.make(report, format, exporting.Request(fragment=True, **options)).data


def rules(book, format="tex", **options):
    groups = [("Typing", rules_of(book)), ("Reduction", reductions_of(book))]
    return exporting.rules(groups, format, exporting.Request(fragment=True, **options)).data


@cache
def paper(name):
    return derive.check_file(example(f"paper/{name}"))


@cache
def authors(name):
    return derive.check_file(example(f"authors/programs/{name}"))


@cache
def examples():
    """Each example that has a derivation."""
    reports = (derive.check_file(path) for path in corpus.programs())
    return [report for report in reports if report.main]


@cache
def random_reports(count=10):
    return [accepted(random_program(seed, statements=3)) for seed in range(count)]


def store(objects):
    """A configuration: t-mem has a premise for each object."""
    entries = "".join(f"n{i} = N(null, n{(i + 1) % objects});" for i in range(objects))
    return accepted(f"class B {{ int f; }} class N {{ B v; N next; }} memory {{ {entries} }} n0")


def call(arguments):
    fields = "".join(f"int f{i};" for i in range(arguments))
    return accepted(f"class K {{ {fields} }} new K({', '.join(map(str, range(arguments)))})")


@cache
def awkward():
    """Each is a report, and the options to export it with."""
    names = f"class W{_LONG} {{ int f; W{_LONG} n; }} memory {{ {_LONG} = W{_LONG}(1, {_LONG}); }}"
    return [
        (accepted(f"{names} {_LONG}.n.n"), {"calculations": "all"}),
        (derive.check(f"{CLASSES} given B x; x.{_LONG} + -9223372036854775807"), {}),
        (store(70), {"links": "exact"}),
        *((call(n), {}) for n in (5, 6, 7, 40)),
        (accepted("!" * 90 + "true"), {}),
        (accepted(workloads.nested(30)), {}),
        (accepted(workloads.chain(12)), {"links": "exact"}),
        (accepted(workloads.chain(300)), {"depth": 2}),
        (accepted(workloads.wide(12)), {"calculations": "all"}),
        (after_steps(paper("seals.coe"), 1), {"calculations": "all", "links": "exact"}),
        (derive.check_file(example("paper/promotion.coe"), system="recovery"), {}),
        (paper("subsumption.lam"), {"calculations": "all"}),
    ]

"""What several test modules need."""

import shutil

import pytest

import corpus
import derive

CLASSES = """\
class B { int f; }
class C { B f1; B f2; }
"""


def example(name):
    """The path of a packaged example, such as "paper/figure.coe"."""
    return corpus.FOLDER / name


def each_example(suffix=""):
    """Parametrises `path` over the corpus."""
    paths = [path for path in corpus.programs() if path.name.endswith(suffix)]
    return pytest.mark.parametrize("path", paths, ids=[path.name for path in paths])


def needs(*tools):
    """Skips a test where a program is missing."""
    missing = [tool for tool in tools if not shutil.which(tool)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {', '.join(missing)} on PATH")


def accepted(text, **options):
    """The report on a program that must be well typed."""
    report = derive.check(text, **options)
    assert report.ok, [error.message for error in report.errors]
    return report

import compileall
import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from derive.core.inputs import tracking_inputs
from tui.cli import run

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Many tests start a process. Where Python is told to save no bytecode, each would compile."""
    if sys.dont_write_bytecode and not hasattr(session.config, "workerinput"):
        for package in ("derive", "export", "tui"):
            compileall.compile_dir(Path(__file__).parents[1] / package, quiet=2)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """The parsers' cache stays out of the user's home."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def inputs_tracked():
    """As in the command, which the explorer's tests bypass."""
    with tracking_inputs():
        yield


@pytest.fixture
def cli(capsys):
    """Runs `derive` in this process."""

    def call(*args):
        status = run([str(arg) for arg in args])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def program(tmp_path):
    """Saves a program, and gives its path."""

    def save(content, name="program.coe"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has every tool, so a skip there would hide a test."""
    report = yield
    if report.skipped and os.environ.get("DERIVE_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report

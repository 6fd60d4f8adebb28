"""The imports that are put off, in a process that has not made them yet."""

import subprocess
import sys

SCRIPT = """
import derive
from tui.explorer.lean import lean_imports

with lean_imports():
    from uuid import UUID, uuid4
    from rich.table import Table
    import tui.explorer.app
    uuid4()

import ssl
import uuid

print(isinstance(uuid4(), UUID), isinstance("text", UUID), type(uuid4()) is uuid.UUID)
print(type(Table.grid()).__module__, ssl.__name__)
"""


def test_a_stand_in_does_what_the_real_thing_does():
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True)
    assert printed == "True False True\nrich.table ssl\n"

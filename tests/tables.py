"""`python -m tests.tables` remakes the parsers' tables, after a change to a grammar."""

from pathlib import Path

from msgspec import json

import derive
from derive.parsing.tables import make_tables, place_of

GRAMMARS = sorted(Path(derive.__file__).parent.rglob("*.lark"))

if __name__ == "__main__":
    for grammar in GRAMMARS:
        place_of(grammar).write_bytes(json.encode(make_tables(grammar.read_text("utf-8"))) + b"\n")

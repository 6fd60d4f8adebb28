"""`python -m tests.tables` remakes the parsers' tables, after a change to a grammar."""

from pathlib import Path

import derive
from derive.parsing.lalr import make_tables, tables_of

GRAMMARS = sorted(Path(derive.__file__).parent.rglob("*.lark"))

if __name__ == "__main__":
    for grammar in GRAMMARS:
        tables_of(grammar).write_text(make_tables(grammar.read_text("utf-8")), "utf-8")

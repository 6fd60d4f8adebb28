"""Joins the auditor's files into one that needs nothing but Python."""

import ast
from importlib.resources import files

KERNEL = (
    "__init__", "constructs", "terms", "errors", "proofs", "modifiers", "contexts", "declarations",
    "paper_rules", "added_rules", "objects", "lambda_rules",
)  # fmt: skip
PARTS = (
    *(f"kernel/{name}" for name in KERNEL),
    "refusal", "trampoline", "spelling", "pretty", "returns", "schema", "signatures",
    "check_nodes", "placement", "initial_typing", "replay", "parser", "source", "report",
    "verdict", "command",
)  # fmt: skip

HEAD = '''"""Checks a certificate of `derive`, sharing no code with the checker that wrote it.

    python -I -S THIS_FILE CERTIFICATE [--source PROGRAM] [--json]

It needs only the standard library of Python 3.10 or later. The kernel comes first: it has the
typing rules, and is the part to read beside the paper. Each part begins by saying what it does.

{contents}
"""
'''


def standalone() -> str:
    """The parts as they are written, with their imports gathered at the top."""
    modules: set[str] = set()
    names: dict[str, set[str]] = {}
    sections = []
    for number, part in enumerate(PARTS, 1):
        text = files("derive.audit").joinpath(f"{part}.py").read_text(encoding="utf-8")
        tree = ast.parse(text)
        imports = [s for s in tree.body if isinstance(s, ast.Import | ast.ImportFrom)]
        for statement in imports:
            imported = {alias.name for alias in statement.names}
            if isinstance(statement, ast.Import):
                modules |= imported
            elif statement.module and not statement.module.startswith(("derive.", "__future__")):
                names.setdefault(statement.module, set()).update(imported)
        title = f"# {number}. {part} ".ljust(100, "=")
        about = [f"# {line}".rstrip() for line in (ast.get_docstring(tree) or "").split("\n")]
        start = imports[-1].end_lineno
        code = "" if part.endswith("__init__") else "\n".join(text.split("\n")[start:])
        sections.append("\n".join([title, *about, code]))
    contents = "\n".join(f"    {number:2}. {part}" for number, part in enumerate(PARTS, 1))
    head = [HEAD.format(contents=contents), "from __future__ import annotations", ""]
    head += [f"import {module}" for module in sorted(modules)]
    head += [f"from {module} import {', '.join(sorted(names[module]))}" for module in sorted(names)]
    end = 'if __name__ == "__main__":\n    main()\n'
    return "\n\n".join(["\n".join([*head, ""]), *sections, end])

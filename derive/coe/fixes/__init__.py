"""Finds edits that remove errors, and tries them before they are offered.

`advice` is the entry point. `syntax_fixes` reads a text that need not parse, with the tolerant
parser (`tokens`, `declaration_parser`, `expression_parser`), and the `*_rewrites` modules say what
each piece of Java becomes, or why it is refused. `type_fixes` proposes edits for type errors, and
`incremental` checks them.
"""

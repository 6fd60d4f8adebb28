"""The yardstick: Lark's LALR parser makes a parse tree of a workload, and nothing else happens.

The grammar has only what `tests/workloads.py` writes. Usage: python baseline.py FILE
"""

import sys
from pathlib import Path

from lark import Lark

GRAMMAR = r"""
start: heading* block
?heading: "class" ID "{" member* "}" -> class_
        | "static" method            -> static
        | "given" variables ";"      -> given
?member: variable ";" | method
method: variable ["[" MODIFIER "]"] "(" [variables] ")" "{" block "}"
variables: variable ("," variable)*
variable: MODIFIER ID ID | ID ID
block: (statement ";")* term
?statement: variable "=" term -> local | term
?term: "if" "(" term ")" term "else" term -> conditional
     | path "=" term                      -> assignment
     | operation
?operation: operation OPERATOR path | path
?path: path "." ID [arguments] -> selection
     | "new" ID arguments      -> construction
     | ID [arguments]          -> name
     | NUMBER                  -> number
arguments: "(" [term ("," term)*] ")"
MODIFIER.2: /(caps|imm|mut|read)\b/
OPERATOR: /[+<]/
ID: /[A-Za-z_]\w*/
NUMBER: /[0-9]+/
%ignore /\s+/
"""

if __name__ == "__main__":
    Lark(GRAMMAR, parser="lalr").parse(Path(sys.argv[1]).read_text(encoding="utf-8"))

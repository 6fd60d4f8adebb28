"""Seeded mutations of the corpus end in a verdict or a message, and never in a traceback."""

import random
import re

from tests.support import each_example

EXTRA = [
    "{",
    "}",
    "(",
    ")",
    ";",
    "return",
    "null",
    "^{",
    "]",
    "else",
    "caps",
    "imm",
    "-",
    "\0",
    "λ",
]


def mutations(path, count):
    rng = random.Random(path.name)
    text = re.sub(r"//.*", "", path.read_text(encoding="utf-8"))
    tokens = re.findall(r"[\w']+|\S", text)
    names = [token for token in tokens if token[0].isalnum()]
    for _ in range(count):
        mutated = list(re.findall(r"[\w']+|\s+|\S", text))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(mutated))
            # Swapping a name for a name keeps the syntax, and so reaches the checker.
            if mutated[at][0].isalnum() and rng.random() < 0.8:
                mutated[at] = rng.choice([*names, "null"])
            elif rng.random() < 0.5:
                mutated[at] = f" {rng.choice(tokens + EXTRA)} "
            elif len(mutated) > 1:
                del mutated[at : at + rng.choice([1, 1, 3])]
            mutated = mutated or [" "]
        yield "".join(mutated)


@each_example()
def test_mutated_programs(cli, program, path):
    for text in mutations(path, 12):
        file = program(text, path.name)
        for command in (["check"], ["show", "-v"], ["run", "-q", "--verify", "--max-steps", 30]):
            status, out, err = cli(*command, file)
            assert status == 0 or err, text
            assert "FAILS" not in out, text

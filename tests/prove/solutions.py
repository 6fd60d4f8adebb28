"""What a student types for each exercise, worked out from the paper's rules.

An entry is the answer to one prompt. A pair is a wrong answer, and a part of the reply to it.
"""

B, C, D = "b :{res} Box", "c :{res} Cell", "d :{res} Cell"
NOT_ITS_FORM = "another form of term"

SOLUTIONS = {
    "01-variable": [("const", NOT_ITS_FORM), "var", ("c :{l} Cell", "`res` was dropped"), C],
    "02-objects": [
        ("var", NOT_ITS_FORM), "new", "field-access", "var", "p :{res} Pair", "p :{res} Pair",
        "var", C, (C, "lacks `p`"), f"p :{{res}} Pair, {C}",
    ],
    "03-primitives": [
        ("prim", "is not primitive"), "new", "prim", "field-access", "var", C, C,
        (C, "do not share"), "c :{ℓ} Cell",
    ],
    "04-blocks": [
        "block", "field-assign", "var", B, "var", C, f"{B}, {C}", "var", D,
        (f"{B}, {C}, {D}", "do not share"), (f"b :{{l}} Box, c :{{k}} Cell, {D}", "share"),
        f"b :{{l}} Box, c :{{l}} Cell, {D}",
    ],
    "05-closure": [
        "block", "field-assign", "var", B, "var", C, f"{B}, {C}", "new", "var", C, C,
        ("b :{l} Box, c :{res} Cell", "closure was skipped"), f"{B}, {C}",
    ],
    "06-calls": [
        ("field-access", NOT_ITS_FORM), "invk", "var", B, "var", C, "var", D,
        (f"{B}, {C}, {D}", "do not share"), f"b :{{l}} Box, c :{{l}} Cell, {D}",
    ],
    "07-modifiers": ["imm", "invk", ("var", "the goal has `read Box`"), "sub", "var", B, B, B],
    "08-promotion": [
        ("new", "the goal has `caps Box`"), "prom", "new", "new", "imm", "field-access", "var",
        C, C, *["c :{l} Cell"] * 3, ("c :{l} Cell^sigma", "should not be"), "c :{l} Cell",
    ],
    "09-seals": [
        "prom", "block", "field-assign", "var", "w2 :{res} Cell", "const", "w2 :{res} Cell",
        "new", "var", "w1 :{res} Cell", "w1 :{res} Cell", "w1 :{res} Cell, w2 :{l} Cell",
        ("w1 :{res} Cell, w2 :{l} Cell", "`w1` is not sealed"), "w1 :{res} Cell^σ, w2 :{l} Cell",
    ],
    "10-grades": [
        ("abs", NOT_ITS_FORM), "app", "abs", "app", "var", "f :1 int -{2}-> int",
        "app", "var", "f :1 int -{2}-> int", "var", "x :1 int", "f :1 int -{2}-> int, x :2 int",
        ("f :2 int -{2}-> int, x :4 int", "the grade of `f` is not 2"),
        "f :3 int -{2}-> int, x :4 int", "f :3 int -{2}-> int", "var", "y :1 int",
        "f :3 int -{2}-> int, y :4 int",
    ],
    # It has no derivation: the last two answers are all that t-prom could give.
    "11-capsule-or-not": [
        "prom", "block", "new", "var", C, C, "var", B, C,
        (C, "`c` is not sealed"), ("c :{res} Cell^sigma", "the goal declares it `Cell`"),
    ],
}  # fmt: skip


def keys_for(solution):
    """Every key of its right answers."""
    answers = (answer for answer in solution if isinstance(answer, str))
    return [key for answer in answers for key in ("enter", *answer, "enter")]

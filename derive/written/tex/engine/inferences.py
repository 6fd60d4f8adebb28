"""Fractions, and the packages whose inferences take their premises as arguments.

All come down to a row over a row. `stacks` has the packages that build a tree step by step.
"""

from functools import partial

from derive.written.tex.engine import quantities, stacks
from derive.written.tex.engine.expander import Meaning
from derive.written.tex.engine.interpreter import FORMULA, TEXT, Command, Interpreter
from derive.written.tex.engine.macros import builtin
from derive.written.tex.engine.page import GroupState
from derive.written.tex.engine.state import Options
from derive.written.tex.engine.tokens import (
    GROUP,
    TexError,
    Token,
    each,
    group,
    options,
    spelt,
    word_set,
)
from derive.written.tex.engine.words import TURNSTILES, BarKind, InferenceBar, Row, Spacing

_PREMISES = GroupState("italic", True, True, Spacing.HARD)
_IN_A_ROW = GroupState("italic", True, True)  # in mathpartir, `\\` need not begin a line

_LABEL_KEYS = ("left", "right", "lab")
_LAYOUT_KEYS = word_set(
    "andskip lineskip lessskip flushleft center sep fractionaboveskip fractionbelowskip style "
    "rightstyle leftstyle vskip width narrower leftskip rightskip vdots vcenter"
)
_FRACTIONS = {"defaultfraction": "rule", "atop": "stack"}
_PRF_LINES: dict[str, BarKind] = {
    **dict.fromkeys(
        ["d", "double", "doubleline", "dotted", "dottedline", "dashed", "dashedline"], "steps"
    ),
    **dict.fromkeys(["f", "fancy", "fancyline", "summary"], "steps"),
    "noline": "stack",
}
_PRF_RULE, _PRF_LABEL = {"r", "byrule", "rule", "by", "right"}, {"l", "label", "left"}
_PRF_PLAIN = {"s", "single", "singleline", "straight", "straightline"}


def _infer(
    p: Interpreter,
    at: int,
    above: list[Token],
    below: list[Token],
    labels: list[list[Token]] | None,
    kind: BarKind = "rule",
    premises: GroupState = FORMULA,
) -> None:
    fault = TexError(p.tex.unknown) if p.tex.unknown else None

    def done(rows: list[Row]) -> None:
        for word in rows[0] if premises is _IN_A_ROW else ():
            word.gap = min(word.gap, Spacing.WIDE)
        p.page.bar(InferenceBar(rows[0], rows[1], None if labels is None else rows[2:], kind), at)
        p.page.row[-1].fault = p.page.row[-1].fault or fault

    p.rows(at, [(above, premises), (below, FORMULA), *((x, TEXT) for x in labels or ())], done)


def _fraction(p: Interpreter, at: int) -> None:
    p.input.optional()
    above, below = p.input.argument(), p.input.argument()
    _infer(p, at, above, below, None)


def _general_fraction(p: Interpreter, at: int) -> None:
    *_, thickness, _, above, below = [p.input.argument() for _ in range(6)]
    is_stack = quantities.points(spelt(thickness)) == 0
    _infer(p, at, above, below, [] if is_stack else None, "stack" if is_stack else "rule")


def _over(p: Interpreter, at: int) -> None:
    if p.page.frames:
        frame = p.page.frames[-1]
        frame.over = len(p.page.row)
        frame.fault = frame.fault if frame.doubt is p.page.doubt else p.page.doubt
        p.page.space(Spacing.LINE)


def _overline(p: Interpreter, at: int) -> None:
    """Over a judgement it is a bar, and over a name an accent."""
    page = p.page

    def done(rows: list[Row]) -> None:
        (row,) = rows
        if any(word.text in TURNSTILES for word in row):
            page.bar(InferenceBar([], row, None, "box"), at)
        elif row:
            row[0].gap, page.gap = page.gap, Spacing.NONE
            page.grow(row[-1], "\u0304", at)
            page.row += row

    p.rows(at, [(p.input.argument(), page.style)], done)


def _underline(p: Interpreter, at: int) -> None:
    """Under the premises, at the end of a line of a table, it is a bar."""
    frame = p.within(at, p.input.argument(), p.page.style)

    def end() -> None:
        is_last = any(token[0] == "\\\\" for token in (p.input.peek(), *p.input.stack[-3:]))
        if is_last and any(word.text in TURNSTILES for word in frame.row[frame.start :]):
            p.page.rule()

    frame.then = end


def _proof(p: Interpreter, at: int, kind: BarKind = "rule") -> None:
    """proof.sty: `\\infer[label]{conclusion}{premise & premise}`."""
    input = p.input
    kind = "steps" if input.accept("*") or input.accept("=") else kind
    label = input.optional()
    below, above = input.argument(), input.argument()
    kind = "steps" if kind == "stack" and label else kind
    _infer(p, at, above, below, [label or []], kind, _PREMISES)


def _fraction_kind(p: Interpreter, given: Options, kind: str) -> str:
    """The bar that mathpartir draws after these options."""
    for key, value in given.items():
        if key == "fraction":
            kind = "rule" if spelt(value).replace("{", "").replace("}", "") == "---" else "steps"
        elif key in _FRACTIONS:
            kind = _FRACTIONS[key]
        elif key not in _LAYOUT_KEYS and key.lower() not in _LABEL_KEYS:
            p.tex.unknown = f"we do not know what mathpartir's option `{key}` prints"
            p.tex.drop(value, p.tex.current[1])
    return kind


def _mprset(p: Interpreter, at: int) -> None:
    given = options(p.input.argument())
    if not given.keys() <= _LAYOUT_KEYS:
        p.tex.set("mathpartir bar", _fraction_kind(p, given, "rule"))


def _mathpartir(p: Interpreter, at: int) -> None:
    """`\\inferrule[label]{premises}{conclusion}`, or `\\inferrule*[left=label]`."""
    input = p.input
    is_starred = input.accept("*")
    given = input.optional() or []
    above, below = input.argument(), input.argument()
    keys = options(given) if is_starred else {}
    kind = _fraction_kind(p, keys, p.tex.get_text("mathpartir bar", "rule"))
    labels = [value for key, value in keys.items() if key.lower() in _LABEL_KEYS]
    bar: BarKind = (
        "stack" if kind == "stack" or not below else "rule" if kind == "rule" else "steps"
    )
    _infer(p, at, above, below, labels if is_starred else [given], bar, _IN_A_ROW)


def _any_infer(p: Interpreter, at: int) -> None:
    """`\\infer`, when no package that we saw has defined it."""
    if p.state.stack.is_open and "bussproofs.sty" not in p.tex.packages:
        stacks.ebproof(p, at)
        return
    if p.state.has_class and p.state.missing:
        p.tex.unknown = "neither proof.sty nor mathpartir is loaded, and their `\\infer` differ"
    _proof(p, at)


def _prftree(p: Interpreter, at: int) -> None:
    """`\\prftree[options]{rule}{label}{premise}…{conclusion}`."""
    input = p.input
    keys: list[str] = []
    while (given := input.optional()) is not None:
        keys += filter(None, spelt(given).replace(" ", "").split(","))
    if other := set(keys) - _PRF_RULE - _PRF_LABEL - _PRF_PLAIN - _PRF_LINES.keys():
        p.tex.unknown = f"we do not know prftree's option `{min(other)}`"
    labels = [input.argument() for names in (_PRF_RULE, _PRF_LABEL) if not names.isdisjoint(keys)]
    parts = [input.argument()]
    while input.skip_spaces() in ("{", GROUP):
        parts.append(input.argument())
    kinds = {_PRF_LINES[key] for key in keys if key in _PRF_LINES}
    kind: BarKind = "stack" if "stack" in kinds else "steps" if kinds else "rule"
    if kind == "stack" and len(parts) == 1 and not labels:
        p.within(at, parts[0], FORMULA)
        return
    above = [token for part in parts[:-1] for token in (group(part, at), ("&", at, None))]
    _infer(p, at, above, parts[-1], labels or [[]], kind, _PREMISES)


def _steps(p: Interpreter, at: int) -> None:
    above, below = p.input.argument(), p.input.argument()
    _infer(p, at, above, below, [], "steps")


# What a package defines, if the manuscript loads it.
_PACKAGES: dict[str, dict[str, Meaning]] = {
    "proof": {"\\infer": "\\proof@infer"},
    "semantic": {"\\inference": builtin("sommo", r"\inferrule*[left={#2}, right={#5}]{#3}{#4}")},
    "bcprules": {
        "\\infrule": builtin("omm", r"\par\inferrule[#1]{#2}{#3}\par"),
        "\\infax": builtin("om", r"\par\inferrule[#1]{}{#2}\par"),
        "\\andalso": "\\quad",
    },
    "prftree": {
        "\\prfaxiom": builtin("m", r"\prftree{#1}\relax"),
        "\\prfbyaxiom": builtin("mm", r"\prftree[r]{#1}{#2}\relax"),
        "\\prfassumption": builtin("am", r"\prftree[noline]{#2}\relax"),
        "\\prfboundedassumption": builtin("am", r"\prftree[noline]{[#2]}\relax"),
        "\\prfsummary": builtin("ao", r"\prftree[summary,r]{#2}"),
    },
}


def load(p: Interpreter, package: str) -> None:
    for command, meaning in _PACKAGES.get(package, {}).items():
        p.tex.define(command, meaning)
    if package == "mathpartir" and "\\infer" not in p.tex.meanings:
        p.tex.define("\\infer", "\\mpr@infer")


COMMANDS: dict[str, Command] = {
    **each("frac dfrac tfrac cfrac", _fraction),
    "\\genfrac": _general_fraction,
    "\\over": _over,
    "\\overline": _overline,
    "\\underline": _underline,
    "\\infer": _any_infer,
    "\\proof@infer": _proof,
    "\\deduce": partial(_proof, kind="stack"),
    **each("inferrule mpr@infer", _mathpartir),
    "\\mprset": _mprset,
    "\\prftree": _prftree,
    "\\drv@steps": _steps,
}

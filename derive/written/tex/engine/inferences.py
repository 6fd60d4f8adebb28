"""The packages for proof trees, and fractions. All come down to a row over a row."""

from functools import partial
from typing import Literal

from derive.written.tex.engine import quantities
from derive.written.tex.engine.expander import Meaning
from derive.written.tex.engine.interpreter import FORMULA, TEXT, Command, Interpreter, Stack
from derive.written.tex.engine.macros import builtin
from derive.written.tex.engine.page import GroupState
from derive.written.tex.engine.segments import goes_on
from derive.written.tex.engine.standard import MACROS
from derive.written.tex.engine.tokens import TexError, Token, each, group, options, spelt
from derive.written.tex.engine.words import TURNSTILES, InferenceBar, Row, Spacing, Word

Kind = Literal["rule", "box", "stack", "steps"]

_ARITIES = {"Unary": 1, "Binary": 2, "Trinary": 3, "Quaternary": 4, "Quinary": 5}
_PREMISES = GroupState("italic", True, True, Spacing.HARD)
_IN_A_ROW = GroupState("italic", True, True)  # in mathpartir, `\\` need not begin a line
_LABEL_KEYS = ("left", "right", "lab", "left label", "right label")


def _infer(
    p: Interpreter,
    at: int,
    above: list[Token],
    below: list[Token],
    labels: list[list[Token]] | None,
    kind: Kind = "rule",
    premises: GroupState = FORMULA,
) -> None:
    def done(rows: list[Row]) -> None:
        for word in rows[0] if premises is _IN_A_ROW else ():
            word.gap = min(word.gap, Spacing.WIDE)
        p.page.bar(InferenceBar(rows[0], rows[1], None if labels is None else rows[2:], kind), at)

    p.rows(at, [(above, premises), (below, FORMULA), *((x, TEXT) for x in labels or ())], done)


def _fraction(p: Interpreter, at: int, ignored: int = 0) -> None:
    p.input.optional()
    *_, above, below = [p.input.argument() for _ in range(ignored + 2)]
    _infer(p, at, above, below, None)


def _over(p: Interpreter, at: int) -> None:
    if p.page.frames:
        p.page.frames[-1].over = len(p.page.row)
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


def _proof(p: Interpreter, at: int, kind: Kind = "rule") -> None:
    """proof.sty: `\\infer[label]{conclusion}{premise & premise}`."""
    input = p.input
    kind = "steps" if input.accept("*") or input.accept("=") else kind
    label = input.optional()
    below, above = input.argument(), input.argument()
    kind = "steps" if kind == "stack" and label else kind
    _infer(p, at, above, below, [label or []], kind, _PREMISES)


def _mathpartir(p: Interpreter, at: int) -> None:
    """`\\inferrule[label]{premises}{conclusion}`, or `\\inferrule*[left=label]`."""
    input = p.input
    is_starred = input.accept("*")
    given = input.optional() or []
    above, below = input.argument(), input.argument()
    _infer(p, at, above, below, _labels(given) if is_starred else [given], premises=_IN_A_ROW)


def _labels(given: list[Token] | None) -> list[list[Token]]:
    return [value for key, value in options(given).items() if key.lower() in _LABEL_KEYS]


def _any_infer(p: Interpreter, at: int) -> None:
    """Three packages have an `\\infer`."""
    has = {name for name in ("proof", "mathpartir") if p.tex.is_defined(f"\\ver@{name}.sty")}
    if p.stack.is_open and not p.tex.is_defined("\\ver@bussproofs.sty"):
        _ebproof(p, at)
    elif has == {"mathpartir"}:
        _mathpartir(p, at)
    else:
        _proof(p, at)


def _steps(p: Interpreter, at: int) -> None:
    above, below = p.input.argument(), p.input.argument()
    _infer(p, at, above, below, [], "steps")


def _hypothesis(p: Interpreter, at: int, style: GroupState) -> None:
    p.input.optional()
    stack = p.stack
    p.rows(at, [(p.input.argument(), style)], lambda rows: stack.rows.append(rows[0]))


def _conclude(
    p: Interpreter, at: int, count: int, below: Row, labels: list[Row], line: str
) -> None:
    stack = p.stack
    premises = stack.rows[-count:] if count > 0 else []
    del stack.rows[len(stack.rows) - len(premises) :]
    if stack.fault and below:
        below[0].fault = stack.fault
    elif len(premises) < count and below:
        below[0].fault = TexError(
            f"its inference takes {count} premises, and {len(premises)} come before it",
            "give each premise, and an empty one for an axiom in bussproofs",
        )
    above: Row = []
    for row in filter(None, premises):
        row[0].gap = Spacing.HARD
        above += row
    kind: Kind = "rule"
    if "no" in line:
        kind = "stack"
    elif any(word in line for word in ("double", "dash", "dot")):
        kind = "steps"
    bar = InferenceBar(above, below, labels, kind)
    over = above[0].bar if len(above) == 1 else None
    if kind == "stack" and count == 1 and goes_on(over.below if over else above, below):
        below[0].gap = Spacing.LINE
        if not over:
            stack.rows.append(above + below)
            return
        bar = InferenceBar(
            over.above, over.below + below, [*(over.labels or ()), *labels], over.kind
        )
    if kind == "stack" and len(below) == 1 and (inner := below[0].bar) and inner.kind == "steps":
        bar = InferenceBar(above + inner.above, inner.below, [], "steps")
    stack.rows.append([Word("▭", at, at, Spacing.NONE, "upright", p.page.place, bar=bar)])


def _bussproofs(p: Interpreter, at: int, count: int) -> None:
    stack = p.stack
    tokens, labels, line = p.input.argument(), stack.labels, stack.line or stack.always
    stack.labels, stack.line = [], ""
    p.rows(at, [(tokens, TEXT)], lambda rows: _conclude(p, at, count, rows[0], labels, line))


def _label(p: Interpreter, at: int) -> None:
    stack = p.stack
    p.rows(at, [(p.input.argument(), TEXT)], lambda rows: stack.labels.append(rows[0]))


def _line(p: Interpreter, at: int, line: str) -> None:
    p.stack.line = line


def _always(p: Interpreter, at: int, line: str) -> None:
    p.stack.always = line


def _ebproof(p: Interpreter, at: int) -> None:
    """`\\infer[options]{count}[label]{conclusion}`."""
    input = p.input
    given = input.optional()
    input.push([*input.argument(), (" ", at, None)])
    count = quantities.number(p.tex)
    labels = [input.optional() or [], *_labels(given)]
    keys = options(given)
    line = " ".join([*(k for k in keys if "label" not in k), spelt(keys.get("rule style", []))])
    parts = [(input.argument(), FORMULA), *((label, TEXT) for label in labels)]
    p.rows(at, parts, lambda rows: _conclude(p, at, count, rows[0], rows[1:], line))


def _ellipsis(p: Interpreter, at: int) -> None:
    p.input.argument()
    parts = [(p.input.argument(), FORMULA)]
    p.rows(at, parts, lambda rows: _conclude(p, at, 1, rows[0], [], "dots"))


def prooftree(p: Interpreter, at: int) -> None:
    outer, p.stack = p.stack, Stack(always=p.stack.always, is_open=True)
    is_display = not p.page.style.in_formula and p.tex.is_defined("\\ver@bussproofs.sty")
    p.input.optional()
    for name, letters in (("\\set", "m"), ("\\rewrite", "m"), ("\\delims", "mm")):
        if p.tex.meanings.get(name) is MACROS.get(name):
            p.tex.define(name, builtin(letters, ""))

    def end() -> None:
        p.flush()
        p.stack = outer
        p.page.space(Spacing.HARD if is_display else Spacing.THIN)

    p.page.frames[-1].then = end


def _abbreviate(p: Interpreter, at: int) -> None:
    short = {"AX": "Axiom", "LL": "LeftLabel", "RL": "RightLabel", "DP": "DisplayProof"}
    short |= {
        k: f"{name}Inf" for k, name in zip(("UI", "BI", "TI", "QI", "QuI"), _ARITIES, strict=True)
    }
    short |= {f"{k}C": f"{name}C" for k, name in short.items() if name.endswith(("Inf", "Axiom"))}
    for name, full in short.items():
        p.tex.define(f"\\{name}", p.tex.meanings.get(f"\\{full}", f"\\{full}"))


def _sequent(p: Interpreter, at: int, name: str) -> None:
    """`\\UnaryInf$… \\fCenter …$`."""
    if not p.input.accept("$"):
        raise TexError("a formula between `$` must follow it")
    dollar = ("$", at, None)
    formula = group([dollar, *p.input.until("$", at), dollar], at)
    p.input.push([(f"\\{name}C", at, None), formula])


# What a package defines, if the manuscript loads it.
PACKAGE_MACROS: dict[str, dict[str, Meaning]] = {
    "semantic": {"\\inference": builtin("sommo", r"\inferrule*[left={#2}, right={#5}]{#3}{#4}")},
    "bcprules": {
        "\\infrule": builtin("omm", r"\par\inferrule[#1]{#2}{#3}\par"),
        "\\infax": builtin("om", r"\par\inferrule[#1]{}{#2}\par"),
        "\\andalso": "\\quad",
    },
}

COMMANDS: dict[str, Command] = {
    **each("frac dfrac tfrac cfrac", _fraction),
    "\\genfrac": partial(_fraction, ignored=4),
    "\\over": _over,
    "\\overline": _overline,
    "\\infer": _any_infer,
    "\\deduce": partial(_proof, kind="stack"),
    "\\inferrule": _mathpartir,
    "\\drvsteps": _steps,
    "\\AxiomC": partial(_hypothesis, style=TEXT),
    "\\Axiom": partial(_sequent, name="Axiom"),
    **{f"\\{name}InfC": partial(_bussproofs, count=n) for name, n in _ARITIES.items()},
    **{f"\\{name}Inf": partial(_sequent, name=f"{name}Inf") for name in _ARITIES},
    **each("LeftLabel RightLabel", _label),
    **{
        name: partial(command, line=line)
        for line in ("no", "single", "double", "solid", "dashed", "dotted")
        for name, command in ((f"\\{line}Line", _line), (f"\\always{line.title()}Line", _always))
    },
    "\\DisplayProof": lambda p, _: p.flush(),
    "\\EnableBpAbbreviations": _abbreviate,
    **each("hypo Hypo ebproofhypo", partial(_hypothesis, style=FORMULA)),
    **each("Infer ebproofinfer", _ebproof),
    **each("ellipsis Ellipsis", _ellipsis),
}

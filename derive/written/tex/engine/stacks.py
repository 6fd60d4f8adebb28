"""bussproofs and ebproof, whose commands take their premises from a stack of trees."""

from functools import partial

from derive.written.tex.engine import quantities
from derive.written.tex.engine.continuation import goes_on
from derive.written.tex.engine.interpreter import TEXT, Command, Interpreter
from derive.written.tex.engine.macros import builtin
from derive.written.tex.engine.state import Options, TreeStack
from derive.written.tex.engine.tokens import TexError, Token, each, flat, group, options, spelt
from derive.written.tex.engine.words import BarKind, InferenceBar, Row, Spacing, Word

_ARITIES = {"Unary": 1, "Binary": 2, "Trinary": 3, "Quaternary": 4, "Quinary": 5}
_LINES = {
    **dict.fromkeys(("no", "single", "double"), "strokes"),
    **dict.fromkeys(("solid", "dashed", "dotted"), "pattern"),
}
_RULE_STYLES = {"simple": "rule", "no rule": "stack", "double": "steps", "dashed": "steps"}
_TEMPLATES = ("template", "left template", "right template")
_LABELS = ("left label", "left label template", "right label template")
_LAYOUT = frozenset((
    "center", "proof style", "upwards", "downwards", "separation", "rule margin", "rule thickness",
    "rule separation", "rule dash length", "rule dash space", "label separation", "label axis",
    "right label",
))  # fmt: skip
_STATEMENTS = ("set", "rewrite", "delims", "infer", "hypo", "ellipsis")
_DEEPEST = 10  # of styles that use one another


def _stack(p: Interpreter) -> TreeStack:
    """A step that TeX may not take leaves the rest of its tree in doubt."""
    stack = p.state.stack
    if not (stack.rows or stack.is_open or stack.labels or stack.line or stack.always):
        stack.doubt = p.page.doubt
    elif p.page.doubt is not stack.doubt:
        stack.fault = stack.fault or p.page.doubt or stack.doubt
    return stack


def _conclude(
    p: Interpreter, at: int, count: int, below: Row, labels: list[Row], kind: BarKind, cause: str
) -> None:
    stack = _stack(p)
    premises = stack.rows[-count:] if count > 0 else []
    del stack.rows[len(stack.rows) - len(premises) :]
    fault = stack.fault or (TexError(cause) if cause else None)
    if len(premises) < count and not fault:
        fault = TexError(
            f"its inference takes {count} premises, and {len(premises)} come before it",
            "give each premise, and an empty one for an axiom in bussproofs",
        )
    if fault and below:
        below[0].fault = fault
    above: Row = []
    for row in filter(None, premises):
        row[0].gap = Spacing.HARD
        above += row
    bar = InferenceBar(above, below, labels, kind)
    over = above[0].bar if len(above) == 1 else None
    if kind == "stack" and count == 1 and goes_on(over.below if over else above, below):
        below[0].gap = Spacing.LINE
        if not over and not any(labels):
            stack.rows.append(above + below)
            return
        if over:
            bar = InferenceBar(
                over.above, over.below + below, [*(over.labels or ()), *labels], over.kind
            )
    if kind == "stack" and len(below) == 1 and (inner := below[0].bar) and inner.kind == "steps":
        bar = InferenceBar(above + inner.above, inner.below, [], "steps")
    word = Word("▭", at, at, Spacing.NONE, "upright", p.page.place, fault or p.page.doubt, bar=bar)
    stack.rows.append([word])


def _axiom(p: Interpreter, at: int) -> None:
    stack = _stack(p)
    p.rows(at, [(p.input.argument(), TEXT)], lambda rows: stack.rows.append(rows[0]))


def _bussproofs(p: Interpreter, at: int, count: int) -> None:
    stack = _stack(p)
    line, labels = stack.always | stack.line, list(stack.labels.values())
    strokes, pattern = line.get("strokes", "single"), line.get("pattern", "solid")
    is_plain = (strokes, pattern) == ("single", "solid")
    kind: BarKind = "stack" if strokes == "no" else "rule" if is_plain else "steps"
    stack.labels, stack.line = {}, {}
    parts = [(p.input.argument(), TEXT)]
    p.rows(at, parts, lambda rows: _conclude(p, at, count, rows[0], labels, kind, ""))


def _label(p: Interpreter, at: int, side: str) -> None:
    stack = _stack(p)

    def done(rows: list[Row]) -> None:
        p.page.forget(stack.labels.get(side, []))
        stack.labels[side] = rows[0]

    p.rows(at, [(p.input.argument(), TEXT)], done)


def _line(p: Interpreter, at: int, line: str, is_always: bool) -> None:
    stack = _stack(p)
    stack.line[_LINES[line]] = line
    if is_always:
        stack.always[_LINES[line]] = line


def _display(p: Interpreter, at: int) -> None:
    stack = _stack(p)
    p.flush()
    stack.always, stack.line = {}, {}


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


def _chosen(p: Interpreter, tokens: list[Token], at: int, depth: int = 0) -> Options:
    """What these options of ebproof come down to, of those that change what is printed."""
    chosen: Options = {}
    for key, value in options(tokens).items():
        name = spelt(value) if key == "rule style" else key
        style = p.tex.get_tokens(f"ebproof style {name}", at) if depth < _DEEPEST else None
        if style is not None:
            chosen |= _chosen(p, style, at, depth + 1)
        elif name in _RULE_STYLES:
            chosen["bar"] = [(_RULE_STYLES[name], at, None)]
        elif key in _TEMPLATES or key in _LABELS:
            chosen[key] = value
        elif key not in _LAYOUT:
            p.tex.unknown = f"we do not know what ebproof's option `{name}` prints"
            chosen["bar"] = [("rule", at, None)]
    return chosen


def _set(p: Interpreter, at: int, tokens: list[Token] | None = None) -> None:
    for key, value in _chosen(p, p.input.argument() if tokens is None else tokens, at).items():
        p.tex.set(f"ebproof {key}", value)


def _new_style(p: Interpreter, at: int) -> None:
    name = p.tex.name()
    p.tex.set(f"ebproof style {name}", p.input.argument())


def _option(p: Interpreter, own: Options, key: str, at: int) -> list[Token] | None:
    return own[key] if key in own else p.tex.get_tokens(f"ebproof {key}", at)


def _templated(
    p: Interpreter, own: Options, key: str, tokens: list[Token], at: int, is_math: bool = True
) -> list[Token]:
    template = _option(p, own, key, at)
    if template is None:
        return [("\\ensuremath", at, None), group(tokens, at)] if is_math else tokens
    return [
        t for token in flat(template) for t in (tokens if token[0] == "\\inserttext" else [token])
    ]


def _statement(p: Interpreter, own: Options, tokens: list[Token], at: int) -> list[Token]:
    """Text, in which a `&` has parted two formulas."""
    cut = next((index for index, token in enumerate(tokens) if token[0] == "&"), None)
    restore = ("\\ebproof@restore", at, None)
    if cut is None:
        return [restore, *_templated(p, own, "template", tokens, at)]
    left = _templated(p, own, "left template", tokens[:cut], at)
    right = _templated(p, own, "right template", tokens[cut + 1 :], at)
    return [restore, *left, (" ", at, None), *right]


def _restore(p: Interpreter, at: int) -> None:
    """Inside a formula, `\\set` and the others mean what they did outside the tree."""
    for name in _STATEMENTS:
        if saved := p.tex.meanings.get(f"\\ebproof@saved@{name}"):
            p.tex.assign(f"\\{name}", saved)


def _hypo(p: Interpreter, at: int) -> None:
    stack, own = _stack(p), _chosen(p, p.input.optional() or [], at)
    tokens = _statement(p, own, p.input.argument(), at)
    cause = p.tex.unknown

    def done(rows: list[Row]) -> None:
        if cause:
            p.page.blame(rows[0], TexError(cause))
        stack.rows.append(rows[0])

    p.rows(at, [(tokens, TEXT)], done)


def ebproof(p: Interpreter, at: int) -> None:
    """`\\infer[options]{count}[label]{conclusion}`."""
    input = p.input
    own = _chosen(p, input.optional() or [], at)
    input.push([*input.argument(), (" ", at, None)])
    count = quantities.number(p.tex)
    sides = {"right": input.optional() or [], "left": _option(p, own, "left label", at) or []}
    labels = [
        _templated(p, own, f"{side} label template", tokens, at, is_math=False) if tokens else []
        for side, tokens in sides.items()
    ]
    parts = [(x, TEXT) for x in (_statement(p, own, input.argument(), at), *labels)]
    bar = spelt(_option(p, own, "bar", at) or [])
    kind: BarKind = "stack" if bar == "stack" else "steps" if bar == "steps" else "rule"
    cause = p.tex.unknown
    p.rows(at, parts, lambda rows: _conclude(p, at, count, rows[0], rows[1:], kind, cause))


def _ellipsis(p: Interpreter, at: int) -> None:
    p.tex.current = ("\\ellipsis", at, None)
    label, below = p.input.argument(), _statement(p, {}, p.input.argument(), at)
    p.tex.drop(label, at)
    p.rows(at, [(below, TEXT)], lambda rows: _conclude(p, at, 1, rows[0], [], "steps", ""))


def _rewrite(p: Interpreter, at: int, letters: str) -> None:
    for tokens in builtin(letters, "").arguments(p.input, at):
        p.tex.drop(tokens, at)


def prooftree(p: Interpreter, at: int) -> None:
    state, outer = p.state, p.state.stack
    state.stack = TreeStack(is_open=True, doubt=p.page.doubt)
    if not outer.is_open:  # what bussproofs has been told so far is for this tree
        state.stack.line, state.stack.always, outer.line, outer.always = (
            outer.line, outer.always, {}, {}
        )  # fmt: skip
        state.stack.fault = outer.fault if state.stack.line or state.stack.always else None
    is_bussproofs = "bussproofs.sty" in p.tex.packages and "ebproof.sty" not in p.tex.packages
    is_display = not p.page.style.in_formula and is_bussproofs
    if not is_bussproofs:
        p.input.accept("*")
        _set(p, at, p.input.optional() or [])
        p.tex.unknown = ""
        for name in _STATEMENTS:
            if "ebproof.sty" in p.tex.packages or not p.tex.is_authors(f"\\{name}"):
                outside = p.tex.meanings.get(f"\\{name}", f"\\{name}")
                p.tex.define(f"\\ebproof@saved@{name}", outside)
                p.tex.define(f"\\{name}", f"\\ebproof{name}")

    def end() -> None:
        p.flush()
        state.stack = outer
        p.page.space(Spacing.HARD if is_display else Spacing.THIN)

    p.page.frames[-1].then = end


COMMANDS: dict[str, Command] = {
    "\\AxiomC": _axiom,
    "\\Axiom": partial(_sequent, name="Axiom"),
    **{f"\\{name}InfC": partial(_bussproofs, count=n) for name, n in _ARITIES.items()},
    **{f"\\{name}Inf": partial(_sequent, name=f"{name}Inf") for name in _ARITIES},
    **{f"\\{side}Label": partial(_label, side=side) for side in ("Left", "Right")},
    **{f"\\{line}Line": partial(_line, line=line, is_always=False) for line in _LINES},
    **{f"\\always{line.title()}Line": partial(_line, line=line, is_always=True) for line in _LINES},
    "\\DisplayProof": _display,
    "\\EnableBpAbbreviations": _abbreviate,
    **each("hypo Hypo ebproofhypo", _hypo),
    **each("Infer ebproofinfer", ebproof),
    **each("ellipsis Ellipsis ebproofellipsis", _ellipsis),
    "\\ebproofset": _set,
    "\\ebproof@restore": _restore,
    **each("ebproofnewstyle ebproofnewrulestyle", _new_style),
    "\\ebproofrewrite": partial(_rewrite, letters="m"),
    "\\ebproofdelims": partial(_rewrite, letters="mm"),
}

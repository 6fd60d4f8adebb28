"""The lines above and below the panes."""

from collections.abc import Iterable, Iterator

from rich.text import Text

from derive.core.audit import WrittenAudit
from derive.core.errors import count
from export.marks import MARKS
from export.safe import printable
from tui.explorer.drawing import errors, proving
from tui.explorer.drawing.formatter import Formatter
from tui.explorer.drawing.layout import clickable, prose
from tui.explorer.drawing.palette import BOLD, Palette
from tui.explorer.keys import BROWSING, commands
from tui.explorer.model.launch import WELCOME
from tui.explorer.model.view import View

KeyHint = tuple[str, str, str]  # a key, what it does, and the name of the command

_BASICS: list[KeyHint] = [
    ("space", "fold", "fold"),
    ("z", "in full", "in_full"),
]
_FIX: KeyHint = ("m", "apply the fix", "fix")
_KEYS = {command.name: command.keys.split()[0] for command in commands(BROWSING)}
_FOR_PROGRAMS = ("why", "forward", "links")
_USUAL: list[KeyHint] = [
    ("w", "why", "why"), (".", "run", "forward"), ("t", "system", "next_system"),
    ("x", "links", "links"), ("/", "search", "search"), ("L", "export", "export"),
    ("o", "open", "open"), ("v", "edit", "edit"), ("tab", "pane", "next_pane"),
    ("y", "copy", "copy"), ("d", "theme", "theme"), ("^p", "palette", "palette"),
]  # fmt: skip
_FOR_STUDENTS: list[KeyHint] = [
    ("u", "undo", "undo"), ("n", "no derivation", "refute"), ("s", "save", "save"),
    ("X", "exercises", "exercises"), ("x", "take back", "clear"), ("L", "export", "export"),
    ("o", "open", "open"), ("tab", "pane", "next_pane"),
]  # fmt: skip


def heading(view: View, width: int, palette: Palette) -> Text:
    """The file and its verdict, and then how it is being shown."""
    session, report = view.session, view.document.report
    settings = [(view.document.part(view.cursor).system, "next_system")]
    if view.has_links:
        settings.append((f"{view.links} links", "links"))
    if view.is_unsaved:
        settings.insert(0, ("not saved", "save"))
    if report.hides_filled and not session.attempt:
        settings.append(("as written", "filled"))
    if session.run:
        settings.insert(0, (f"step {session.step:,}", "forward"))
    if session.file.is_certificate:
        step = session.program.report.step
        settings.insert(0, (f"certificate{f' of step {step:,}' * bool(step)}", "next_system"))
    if (
        len(settings) > 2
        and session.file.is_certificate
        and width < 100
        and view.links == "compact"
    ):
        settings = [setting for setting in settings if setting[1] != "links"]
    right = Text(" · ").join(clickable(Text(label), name) for label, name in settings)
    verdict = _verdict(view, palette, width - right.cell_len - min(len(session.file.name), 24) - 6)
    name, room = printable(session.file.name), width - right.cell_len - verdict.cell_len - 6
    name = name if len(name) <= room else "…" + name[len(name) - max(room, 12) + 1 :]
    left = Text.assemble(" ", clickable(Text().append(name, BOLD), "open"), "  ", verdict)
    return Text.assemble(left, " " * max(2, width - left.cell_len - right.cell_len - 1), right)


def banner(view: View, palette: Palette) -> Text:
    """Empty, unless the derivation is by other rules than the paper's."""
    rules = view.document.report.rules
    return prose(f" {MARKS['changed']} {rules.notice}", palette.doubt) if rules else Text()


def _verdict(view: View, palette: Palette, room: int) -> Text:
    report, failure = view.document.report, MARKS["failure"]
    if view.session.attempt:
        return clickable(proving.progress(view.session.attempt, palette), "next_goal")
    if report.audit and not view.session.broken:
        return clickable(_of_audit(report.audit, palette, room), "next_failure")
    if view.session.broken or report.main is None:
        return Text().append(f"{failure} syntax error", palette.bad)
    if report.errors:
        text = Text().append(
            f"{failure} refused: {count(len(report.errors), 'error')}", palette.bad
        )
        return clickable(text, "next_failure")
    formatter = Formatter(view.document.trees[0], view.links, palette)
    type_ = formatter.fit(formatter.n.type_of(report.main), 20)
    return Text.assemble(("✓ accepted", palette.good), (" : ", palette.faint), type_)


def _of_audit(audit: WrittenAudit, palette: Palette, room: int) -> Text:
    """With all the counts, or with those of the findings, or with none."""
    looks = {"valid": ("✓", palette.good), "invalid": (MARKS["failure"], palette.bad)}
    sign, style = looks.get(audit.verdict, (errors.DOUBT, palette.doubt))
    counts = audit.counts
    found = ", ".join(f"{counts[s]:,} {s}" for s in ("invalid", "unproved", "unread") if counts[s])
    brief = f"{audit.verdict}: {found} of {len(audit.judgements):,}" if found else audit.verdict
    words = next((w for w in (audit.summary, brief) if len(w) + 2 <= room), audit.verdict)
    return Text().append(f"{sign} {words}", style)


def hint(view: View, width: int, palette: Palette) -> Text:
    """What is most worth knowing, or doing, at the selected node."""
    document, broken = view.document, view.session.broken
    if view.workbook:
        return keys(_moves(view), palette, width)
    if broken:
        line, column = broken.source_of(broken.errors[0]).position(broken.errors[0].span.start)
        message = f"{line}:{column} {broken.errors[0].message}; this is the last good tree"
        fix = keys([_FIX] if broken.errors[0].fix else [], palette, width)
        return fix + prose(f"{MARKS['failure']} {message}", palette.bad)
    node, failure = document.node(view.cursor), document.failure(view.cursor)
    offers = [_FIX] if failure and failure.fix else []
    is_written = document.report.audit is not None
    if failure and failure.culprit and not is_written:
        offers.append(("w", f"ask why, about {failure.culprit}", "why"))
    if node and node.callee in document.roots and node.callee:
        offers.append(("enter", f"the body of {node.callee}", "enter"))
    if (claim := document.claims.get(view.cursor)) and "program" in claim.details:
        offers.append(("enter", "open the counterexample", "enter"))
    if view.origin and not view.calls:
        offers.append(("b", "back to the rules", "back"))
    if view.calls:
        offers.append(("b", "back to the call", "back"))
    if (
        node
        and "promotion" in node.marks
        and not (view.session.file.is_certificate or is_written or document.report.rules)
    ):
        other = "promotion" if view.session.program.report.system == "recovery" else "recovery"
        offers.append(("r", f"try {other}", "recovery"))
    if document.first_error is not None and not (failure or offers or view.answer):
        error = document.failure(document.first_error)
        assert error
        go_there = keys([("e", "go to", "next_failure")], palette, width)
        return go_there + errors.headline(error, palette)
    move = ("arrows" if view.shown == "tree" else "j k", "move", "down")
    return keys([*offers, *_legend(view), move, *_BASICS], palette, width)


def _moves(view: View) -> list[KeyHint]:
    """What a student can do at the selected step."""
    step, attempt = view.step, view.session.attempt
    assert attempt
    move: KeyHint = ("arrows" if view.shown == "tree" else "j k", "move", "down")
    if attempt.is_complete:
        return [
            ("]", "next exercise", "next_file"),
            ("s", "save", "save"),
            ("L", "export", "export"),
            move,
        ]
    if step not in attempt.workable or step is None:
        return [("e", "next open step", "next_goal"), ("x", "take back this rule", "clear"), move]
    return [
        ("enter", "pick a rule" if step.need == "rule" else "fill in", "move"),
        ("h", "hint", "hint"),
        ("a", "do it for me", "answer"),
        ("f", "finish subtree", "finish"),
        ("e", "next", "next_goal"),
        move,
    ]


def _legend(view: View) -> Iterator[KeyHint]:
    """The marks that this document has, each with the key that goes to the next."""
    for mark, sign in MARKS.items():
        if items := view.document.marked.get(mark):
            name, key = view.document.name_of(mark), _KEYS[f"next_{mark}"]
            yield key, f"{sign} {name}{f' ×{len(items):,}' * (len(items) > 1)}", f"next_{mark}"


def key_bar(view: View | None, width: int, palette: Palette) -> Text:
    last = keys([("?", "help", "help"), ("q", "quit", "quit")], palette, width)
    other = "outline" if view and view.shown == "tree" else "tree"
    offers = _USUAL
    if view and view.session.file.name == WELCOME:
        offers = [("X", "exercises", "exercises"), *offers]
    if view and view.session.has_ended:
        offers = [(",", "step back", "backward") if o[2] == "forward" else o for o in offers]
    if view and view.workbook:
        offers = _FOR_STUDENTS
    elif view and view.document.report.audit:
        offers = [
            ("f", "omitted steps", "filled"),
            *(o for o in offers if o[2] not in _FOR_PROGRAMS),
        ]
    first = keys([("V", other, "view"), *offers], palette, width - last.cell_len - 2)
    return Text.assemble(" ", first, " " * (width - first.cell_len - last.cell_len), last)[:-1]


def keys(offers: Iterable[KeyHint], palette: Palette, width: int) -> Text:
    """As many as fit."""
    text = Text()
    for key, label, name in offers:
        offer = Text.assemble((key, palette.key), f" {printable(label)}")
        if text and text.cell_len + offer.cell_len > width:
            break
        text.append_text(clickable(offer, name)).append("  ")
    return text

"""What a student sees of an exercise: its text, the selected step, hints and refusals."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from rich.text import Text

from derive.core.errors import count
from export.marks import MARKS
from export.safe import printable
from tui.explorer.drawing import detail, layout
from tui.explorer.drawing.layout import LABEL, hanging, labelled, prose, wrap
from tui.explorer.drawing.palette import Palette
from tui.explorer.model.view import View

if TYPE_CHECKING:  # browsing a program has no use for the machinery that judges written steps
    from derive.prove.attempt import Attempt
    from derive.prove.steps import ProofStep

_TASKS = {
    "rule": "Which rule gives this? Press Enter to pick one.",
    "context": "Which context does {rule} give? Press Enter to write it.",
    "type": "Which type does {rule} give? Press Enter to write it.",
    "correction": "Press Enter to write another context, or `x` to take the rule back.",
}
_SETTINGS = re.compile(r"\s*(?:(?:system|semiring|strategy) [\w-]+;\s*)*")
_MOST_LINES = 500  # of a file's head
_MOST_TEXT = 600  # characters of a judgement


def progress(attempt: "Attempt", palette: Palette) -> Text:
    """For the heading."""
    if attempt.is_complete:
        return Text().append(
            f"✓ {'no derivation' if attempt.refutations else 'complete'}", palette.good
        )
    if not attempt.unfinished:
        return Text().append(
            f"{MARKS['failure']} {count(len(attempt.report.errors), 'error')}", palette.bad
        )
    return Text().append(count(len(attempt.unfinished), "open step"), palette.doubt)


def exercise_lines(attempt: "Attempt", width: int, palette: Palette) -> Iterator[Text]:
    """What stands before the first judgement: the comments as prose, and the declarations."""
    source = attempt.source
    first = source.position(min(root.offset for root in attempt.roots))[0]
    lines = (source.line(number) for number in range(1, min(first, _MOST_LINES)))
    for is_comment, group in groupby(lines, key=lambda line: line.startswith("//")):
        if is_comment:
            yield from wrap(prose(" ".join(line.lstrip("/ ") for line in group)), width)
            continue
        for line in (line for line in group if not _SETTINGS.fullmatch(line)):
            yield from _formula(Text().append(printable(line), palette.keyword), width)


def _formula(text: Text, width: int) -> list[Text]:
    first, *rest = wrap(text, width - 2, is_formula=True) if text.cell_len > width else [text]
    return [first, *layout.indented(rest, 2)]


def _judgement(step: "ProofStep", width: int) -> list[Text]:
    return _formula(Text(printable(step.judgement(_MOST_TEXT))), width)


def refusal_lines(reason: str, width: int, palette: Palette) -> list[Text]:
    return hanging(
        Text().append(f"{MARKS['failure']} ", palette.bad), prose(reason, palette.bad), width
    )


def step_lines(view: View, step: "ProofStep", width: int, palette: Palette) -> Iterator[Text]:
    """The selected step: how it stands, and what to do there."""
    book, attempt = view.workbook, view.session.attempt
    assert book and attempt
    if book.refusal and book.refusal[0] is step:
        yield from refusal_lines(book.refusal[1], width, palette)
    if reason := attempt.refutations.get(step.root):
        yield from wrap(prose(f"✓ The goal has no derivation: {reason}.", palette.good), width)
    elif attempt.is_complete:
        done = "✓ Complete: the kernel has checked every step."
        if attempt.report.audit and (derived := attempt.report.audit.counts["derived"]):
            done += f" For {derived:,} marked `derived`, we supplied steps that may be left out."
        yield from wrap(prose(done, palette.good), width)
    yield from _inference(step, width) if view.shown == "outline" else _judgement(step, width)
    if failure := view.document.failure(view.cursor):
        yield from refusal_lines(failure.message, width, palette)
    if not reason:
        yield from wrap(prose(_task(view, step)), width)
    yield from _aids(view, step, width, palette)


def _task(view: View, step: "ProofStep") -> str:
    if step.is_placeholder:
        return "This premise becomes a goal once the step below it has a rule that fits."
    if step.need != "rule" and not step.is_ready:
        return "Its premises come first: coeffects flow down from the leaves. `e` goes to one."
    if step.need:
        return _TASKS[step.need].format(rule=step.rule or "its derivation")
    node = view.document.node(view.cursor)
    message = node.claim.message if node and node.claim and not node.claim.finding else ""
    return message and f"{message[0].upper()}{message[1:]}."


def prompt_lines(view: View, step: "ProofStep", width: int, palette: Palette) -> Iterator[Text]:
    """All that is needed to answer, since the prompt covers the panes."""
    yield from _inference(step, width)
    yield from _aids(view, step, width, palette)


def _inference(step: "ProofStep", width: int) -> list[Text]:
    below, name = _judgement(step, width), f" {step.rule or '?'}"
    above = [line for premise in step.premises for line in _judgement(premise, width)]
    in_a_row = Text("    ").join(above)
    if len(above) == len(step.premises) > 0 and in_a_row.cell_len <= width:
        above = [in_a_row]
    bar = min(layout.widest([*above, *below]), width - len(name))
    return [*above, Text("─" * bar + printable(name)), *below]


def _aids(view: View, step: "ProofStep", width: int, palette: Palette) -> Iterator[Text]:
    assert view.workbook
    if step.is_read and (signature := step.signature):
        yield from labelled("method", Text(printable(signature)), width, palette, is_formula=True)
    for hint in view.workbook.hints.get(step, ()):
        rule = detail.stated_rule(view, hint.text) if hint.kind == "rule" else None
        if rule:
            yield from labelled("rule", prose(f"`{rule.name}`: {rule.summary}"), width, palette)
            yield from layout.indented(detail.schema_lines(rule, width - LABEL, palette), LABEL)
        else:
            yield from labelled(
                hint.kind, prose(hint.text), width, palette, is_formula=hint.kind == "compute"
            )

"""The moves of a student who builds a derivation."""

from collections.abc import Callable
from functools import partial
from itertools import islice

from derive.api.calculus import SYSTEMS
from derive.api.rulebook import rules_of
from derive.core.errors import DeriveError
from derive.prove import feedback
from derive.prove.attempt import Attempt
from derive.prove.steps import Need, ProofStep
from tui.explorer.dialogs.moves import HolePrompt, RulePrompt
from tui.explorer.drawing import proving as drawing
from tui.explorer.model.session import Session, with_attempt
from tui.explorer.model.workbook import Workbook
from tui.explorer.screen import MainScreen

Move = Callable[[Attempt, ProofStep], Attempt]

_LINKS = "Links look like `{res}` or `{l}`, and a seal like `C^sigma`."
_GRADES = "A grade looks like `1`, or `w` for ω."


def _selected(main: MainScreen) -> tuple[Workbook, Attempt, ProofStep]:
    view = main.view
    assert view.workbook and view.session.attempt
    if main.is_working("move"):
        raise DeriveError("the last move is still being judged")
    if view.step is None or not view.step.is_read:
        raise DeriveError("there is no move to make here: `e` goes to an open step")
    view.workbook.refusal = None
    return view.workbook, view.session.attempt, view.step


def _need(step: ProofStep) -> Need:
    """What the student may do at a step now. One that is complete may get another context."""
    if step.need != "rule" and not step.is_ready:
        raise DeriveError("coeffects flow down from the leaves: fill in the premises first (`e`)")
    return step.need or "correction"


def _advance(main: MainScreen, step: ProofStep, session: Session) -> None:
    """Records a move, and goes on to what is to be done next."""
    view, attempt = main.view, session.attempt
    assert view.workbook and attempt
    view.workbook.past.append((view.session, view.cursor))
    view.workbook.future.clear()
    view.change(session)
    now = attempt.step_at(step.offset)
    view.select_step(attempt.next_after(now) or (now and now.root))


def _make(main: MainScreen, move: Move, said: str) -> None:
    book, attempt, step = _selected(main)
    session = main.view.session

    def made(result: Session) -> None:
        _advance(main, step, result)
        main.show_message(said)

    def refused(error: DeriveError) -> None:
        book.refusal = (step, str(error))

    main.work("move", "judging", lambda: with_attempt(session, move(attempt, step)), made, refused)


def move(main: MainScreen) -> None:
    """Asks for the step's rule, its type or its context, until the kernel accepts the answer."""
    book, attempt, step = _selected(main)
    need, view, session = _need(step), main.view, main.view.session

    def judge(text: str) -> Session:
        if need == "rule":
            return with_attempt(session, attempt.apply_rule(step, text))
        book.drafts[step] = text
        is_asked = text == "?"
        return with_attempt(
            session, attempt.answer(step) if is_asked else attempt.fill(step, need, text)
        )

    def made(result: Session) -> None:
        _advance(main, step, result)
        assert result.attempt
        now = result.attempt.step_at(step.offset)
        if need != "rule" and now:
            main.show_message("✓ that is right" if now.has_holes else f"✓ {feedback.praise(now)}")

    draw = partial(drawing.prompt_lines, view, step, palette=main.palette)
    ask_hint = partial(_next_hint, book, step)
    if need == "rule":
        rules = [
            r
            for r in rules_of(step.logic.system, attempt.report.rules)
            if r.name in step.logic.rules.table
        ]
        main.ask(RulePrompt(rules, draw, judge, ask_hint, main.palette), made)
    else:
        what = "type" if need == "type" else "context"
        template = "" if need == "type" else step.written_context
        example = _LINKS if step.logic.system in SYSTEMS else _GRADES
        draft = book.drafts.get(step, "")
        main.ask(
            HolePrompt(what, template, example, draft, draw, judge, ask_hint, main.palette), made
        )


def _next_hint(book: Workbook, step: ProofStep) -> bool:
    """Tells whether there was another."""
    shown = book.hints.get(step, ())
    hints = feedback.hints(step, step.need) if step.need else ()
    book.hints[step] = tuple(islice(hints, len(shown) + 1))
    return len(book.hints[step]) > len(shown)


def hint(main: MainScreen) -> None:
    book, _, step = _selected(main)
    _need(step)
    if step.need is None:
        main.show_message("this step is complete")
    elif not _next_hint(book, step):
        main.show_message("that was the last hint: `a` makes the move for you")


def answer(main: MainScreen) -> None:
    step = _selected(main)[2]
    _need(step)
    if step.need:
        _make(main, Attempt.answer, "we made that move; `u` takes it back")
    else:
        main.show_message("this step is complete")


def finish(main: MainScreen) -> None:
    if any(step.need for step in _selected(main)[2].walk()):
        _make(main, Attempt.finish, "we finished that subtree; `u` takes it back")
    else:
        main.show_message("this subtree is complete")


def clear(main: MainScreen) -> None:
    _make(main, Attempt.clear, "the step is a goal again; `u` brings it back")


def refute(main: MainScreen) -> None:
    _make(main, Attempt.refute, "✓ right: it has no derivation")


def undo(main: MainScreen, direction: int) -> None:
    view, book = main.view, main.view.workbook
    assert book
    source, target = (book.past, book.future) if direction > 0 else (book.future, book.past)
    if not source or main.is_working("move"):
        main.show_message(f"there is nothing to {'undo' if direction > 0 else 'redo'}")
        return
    session, item = source.pop()
    target.append((view.session, view.cursor))
    book.refusal = None
    view.change(session)
    view.select(item)


def to_open_step(main: MainScreen, direction: int) -> None:
    view, attempt = main.view, main.view.session.attempt
    assert attempt
    steps = attempt.workable
    if not steps:
        main.show_message("no step is open")
    elif view.step in steps:
        view.select_step(steps[(steps.index(view.step) + direction) % len(steps)])
    else:
        view.select_step(attempt.next_after(view.step))

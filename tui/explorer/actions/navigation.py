"""Moving in the derivation, and folding it."""

from functools import partial

from derive.core.derivation import Mark
from tui.explorer.model.session import Session, counterexample
from tui.explorer.model.view import View
from tui.explorer.screen import MainScreen

_FAR = 10**9


def by_rows(main: MainScreen, rows: int) -> None:
    main.select(main.pane.move(main.view, rows))


def by_page(main: MainScreen, direction: int) -> None:
    by_rows(main, direction * max(1, main.pane.size.height - 1))


def to_end(main: MainScreen, direction: int) -> None:
    by_rows(main, direction * _FAR)


def left(main: MainScreen) -> None:
    view = main.view
    if main.pane is main.panes.source:
        main.select(main.panes.source.step(view, -1))
    elif view.shown == "tree":
        main.select(main.panes.proof.step(view, -1))
    elif view.cursor in view.folds or view.document.end(view.cursor) == view.cursor + 1:
        parent(main)
    else:
        fold(main)


def right(main: MainScreen) -> None:
    view = main.view
    if main.pane is main.panes.source:
        main.select(main.panes.source.step(view, 1))
    elif view.shown == "tree":
        main.select(main.panes.proof.step(view, 1))
    elif view.cursor in view.folds:
        fold(main)
    else:
        main.select(next(view.document.premises(view.cursor), None))


def parent(main: MainScreen) -> None:
    main.select(main.view.document.parent(main.view.cursor))


def sibling(main: MainScreen, direction: int) -> None:
    document = main.view.document
    find = document.next_sibling if direction > 0 else document.previous_sibling
    main.select(find(main.view.cursor))


def fold(main: MainScreen) -> None:
    main.view.folds.toggle(main.view.cursor)


def fold_premises(main: MainScreen) -> None:
    """In a block, the premises of every statement."""
    view = main.view
    premises: list[int] = []
    item: int | None = view.cursor
    while item is not None and (node := view.document.node(item)):
        premises += view.document.premises(item)
        item = premises.pop() if node.continues else None
    view.folds.unfold([view.cursor])
    view.folds.fold(premises)


def unfold_all(main: MainScreen) -> None:
    view = main.view
    end = view.document.end(view.cursor)
    view.folds.unfold(item for item in view.folds.folded if view.cursor <= item < end)


def to_error(main: MainScreen, direction: int) -> None:
    """In the order in which they are reported, from the selected one or the last one visited."""
    view, errors = main.view, main.view.document.errors
    name = view.document.name_of("failure")
    if not errors:
        main.show_message(f"there is no {name} here")
        return
    if view.error is None:
        view.error = 0 if direction > 0 else len(errors) - 1
    elif view.cursor in errors:
        view.error = (errors.index(view.cursor) + direction) % len(errors)
    else:
        view.error = (view.error + direction) % len(errors)
    main.select(errors[view.error])
    main.show_message(f"{name} {view.error + 1:,} of {len(errors):,}")


def to_mark(main: MainScreen, mark: Mark, direction: int) -> None:
    view = main.view
    name, items = view.document.name_of(mark), view.document.marked.get(mark)
    if not items:
        can_run = view.document.report.ok and not (
            view.document.report.audit or view.session.has_ended
        )
        advice = ": `)` runs to the next step that seals" if mark == "seal" and can_run else ""
        main.show_message(f"there is no {name} here{advice}")
        return
    index = main.view.following(items, direction)
    main.select(items[index])
    main.show_message(f"{name} {index + 1:,} of {len(items):,}")


def enter(main: MainScreen) -> None:
    """From a call to its body, or from a rule to its counterexample. Elsewhere, it folds."""
    view = main.view
    node = view.document.node(view.cursor)
    if (claim := view.document.claims.get(view.cursor)) and "program" in claim.details:
        main.work("open", "checking", partial(counterexample, claim), partial(_descend, main))
    elif node and node.callee and node.callee in view.document.roots:
        view.calls.append(view.cursor)
        root = view.document.roots[node.callee]
        main.select(next(view.document.premises(root), root))
    elif main.pane is main.derivation:
        fold(main)
    else:
        main.set_focus(main.zoomed or main.derivation)


def _descend(main: MainScreen, session: Session) -> None:
    """Opens a counterexample at the first step that uses a changed rule."""
    view = View(session, main.view.links, main.view.shown)
    view.origin = main.view
    main.open(view)
    main.select(next(iter(view.document.marked.get("changed", ())), None))


def back(main: MainScreen) -> None:
    if main.view.calls:
        main.select(main.view.calls.pop())
    elif main.view.origin:
        main.open(main.view.origin)
    else:
        main.show_message("there is no call to go back to")

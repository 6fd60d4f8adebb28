"""The commands that ask for text: search, why, and go to an address."""

from functools import partial

from derive.api.why import variables, why
from derive.core.answer import Answer
from derive.core.errors import DeriveError
from tui.explorer.dialogs.chooser import Choice, Chooser
from tui.explorer.dialogs.dialog import Prompt
from tui.explorer.model.search import search
from tui.explorer.model.view import View
from tui.explorer.screen import MainScreen

_RESULT = "res"
_PROMOTED = "(promoted)"  # no variable has this name


def ask_search(main: MainScreen) -> None:
    def begin(query: str) -> None:
        main.view.query, main.view.hits = query, None
        to_match(main, 1)

    main.ask(Prompt("/", "a rule, a variable, a type or part of a term"), begin)


def to_match(main: MainScreen, direction: int) -> None:
    view = main.view
    if not view.query:
        main.show_message("nothing has been searched for: press `/`")
    elif view.hits is None:
        _look(main, direction)
    elif not view.hits:
        main.show_error(f"no node matches `{view.query}`")
    else:
        index = view.following(view.hits, direction)
        main.select(view.hits[index])
        main.show_message(
            f"`{view.query}`: match {index + 1:,} of {len(view.hits):,}; `n` next, `N` previous"
        )


def _look(main: MainScreen, direction: int) -> None:
    view = main.view
    question = (view.document, view.query, view.links)

    def found(hits: list[int]) -> None:
        if question == (main.view.document, main.view.query, main.view.links):
            view.hits = hits
            to_match(main, direction)

    main.work("search", "searching", partial(search, *question), found)


def ask_why(main: MainScreen) -> None:
    """Asks for a variable, and then for another or the result."""
    view, document = main.view, main.view.document
    address = document.address(view.cursor)
    document.report.require_program("`why`")
    if address is None:
        raise DeriveError("select a node first: this error has no derivation")

    def first(names: list[str]) -> None:
        names = _likeliest_first(view, names)
        if not names:
            why(document.report, _RESULT, _RESULT, method=address.method)  # may know the reason
            raise DeriveError("this derivation has no variable to ask about")
        choices = [Choice(x, x) for x in names]
        main.ask(Chooser("Why does this variable…", choices), partial(second, names))

    def second(names: list[str], a: str) -> None:
        choices = [Choice(x, x, "share with it") for x in names if x != a]
        choices.insert(0, Choice(_RESULT, _RESULT, "reach the result"))
        if _bare(a) == _culprit(view):
            choices.insert(0, Choice(_PROMOTED, _RESULT, "reach the result of this promotion"))
        main.ask(Chooser(f"Why does {a}…", choices), partial(ask, a))

    def ask(a: str, b: str) -> None:
        if b == _PROMOTED:
            blocker = f"{_RESULT}#0" if _bare(a) == _RESULT else _bare(a)
            work = partial(why, document.report, blocker, _RESULT, node=str(address))
        else:
            work = partial(why, document.report, a, b, method=address.method)
        main.work("why", "answering", work, show)

    def show(answer: Answer) -> None:
        if main.view.document is not document:
            raise DeriveError("the derivation has changed meanwhile: ask again")
        main.zoomed = None
        main.select(view.take(answer))
        main.redraw()
        main.set_focus(main.panes.answer)

    work = partial(variables, document.report, address.method)
    main.work("why", "listing the variables", work, first)


def _likeliest_first(view: View, names: list[str]) -> list[str]:
    """What blocks a promotion, and then the variables of the selected node."""
    node, culprit = view.document.node(view.cursor), _culprit(view)
    here = node.context.types if node and node.conclusion.context else {}
    return sorted(names, key=lambda x: (_bare(x) != culprit, _bare(x) not in here))


def _culprit(view: View) -> str | None:
    failure = view.document.failure(view.cursor)
    return failure.culprit if failure else None


def _bare(label: str) -> str:
    """The variable's name, without what tells it from a namesake."""
    return label.partition("@")[0].partition("#")[0]


def ask_address(main: MainScreen) -> None:
    view = main.view

    def go(text: str) -> None:
        document = view.document
        if document.report.audit and not text.isdigit():
            main.select(document.at_line(text.removeprefix("line").strip()))
        else:
            where = (text, None) if text in document.roots else (None, text)
            address = document.part(view.cursor).select(*where).address
            main.select(document.item(address, view.cursor))

    others = "line 120 or proofs.tex:12" if view.document.report.audit else "A.mix or A.mix:7"
    main.ask(Prompt(":", f"an address: 7, {others}"), go)

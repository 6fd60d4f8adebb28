"""Checks the file again: under another system, at another step of its run, or after an edit."""

from collections.abc import Callable
from functools import partial
from typing import Unpack

from derive.api.calculus import SYSTEMS
from derive.core.errors import DeriveError, count
from derive.core.report import Report
from derive.support import limits
from tui.explorer.model import session as sessions
from tui.explorer.model.files import OpenFile, stamp_of
from tui.explorer.model.session import Session
from tui.explorer.screen import MainScreen
from tui.options import SEMIRINGS, STRATEGIES, Checking


def _change(
    main: MainScreen, task: str, work: Callable[[], Session], then: Callable[[], None]
) -> None:
    view = main.view

    def changed(session: Session) -> None:
        view.change(session)
        then()

    def failed(error: DeriveError) -> None:
        view.wanted_file, view.wanted_step = view.session.file, None
        main.show_error(str(error))

    main.work("check", task, work, changed, failed)


def _recheck(main: MainScreen, file: OpenFile, then: Callable[[], None]) -> None:
    main.view.wanted_file, main.view.wanted_step = file, None
    _change(main, "checking", partial(sessions.rechecked, main.view.session, file), then)


def next_system(main: MainScreen, direction: int) -> None:
    """For a λ-term, the next semiring or strategy."""
    if _is_lambda(main):
        pairs = [(semiring, strategy) for semiring in SEMIRINGS for strategy in STRATEGIES]
        semiring, strategy = pairs[(pairs.index(_grades(main)) + direction) % len(pairs)]
        _switch(main, semiring=semiring, strategy=strategy)
    else:
        _switch(main, system=SYSTEMS[(SYSTEMS.index(_system(main)) + direction) % len(SYSTEMS)])


def recovery(main: MainScreen) -> None:
    if _is_lambda(main):
        raise DeriveError("a λ-term has no recovery: `t` changes its semiring and strategy")
    _switch(main, system="modifiers" if _system(main) == "recovery" else "recovery")


def _report(main: MainScreen) -> Report:
    """A manuscript's derivations may be in several systems."""
    view = main.view
    return (
        view.document.part(view.cursor)
        if view.document.report.audit
        else view.session.program.report
    )


def _is_lambda(main: MainScreen) -> bool:
    return _report(main).system not in SYSTEMS


def _system(main: MainScreen) -> str:
    return main.view.wanted_file.calculus.get("system") or _report(main).system


def _grades(main: MainScreen) -> tuple[str, str]:
    calculus = main.view.wanted_file.calculus
    return calculus.get("semiring") or SEMIRINGS[0], calculus.get("strategy") or STRATEGIES[0]


def _switch(main: MainScreen, **calculus: Unpack[Checking]) -> None:
    view = main.view
    if view.session.file.is_certificate:
        raise DeriveError("a certificate is for one system: open its program to try another")
    if rules := view.document.report.rules:
        raise DeriveError(f"the rules of {rules.origin} are for the system {rules.system} alone")
    if view.session.broken:
        raise DeriveError("fix the syntax error first")

    def tell() -> None:
        report = view.session.program.report
        if report.audit:
            main.show_message(f"under {_report(main).system}, {report.audit.summary}")
        elif report.ok:
            main.show_message(f"{report.system} accepts this program")
        elif view.document.failure(view.cursor) is None:
            main.show_message(
                f"{report.system} refuses this, `e` shows where: {report.errors[0].message}"
            )
        else:
            main.show_message(f"{report.system} refuses this program")

    _recheck(main, view.wanted_file.under(**calculus), tell)


def filled(main: MainScreen) -> None:
    """Shows or hides the steps that an author left out, and we filled in."""
    session = main.view.session
    report = session.document.report
    if report.audit is None:
        raise DeriveError("only a .drv file or a manuscript has steps that we fill in")
    if all(each.root.size == each.as_written.size for each in report.audit.derivations):
        main.show_message("no step had to be filled in")
    elif not main.is_working("check"):
        words = f"the steps that we filled in are {'shown' if report.hides_filled else 'hidden'}"
        work = partial(sessions.with_filled, session, report.hides_filled)
        _change(main, "indexing", work, partial(main.show_message, words))


def step(main: MainScreen, by: int) -> None:
    """The first step forward shows the configuration that the run starts from."""
    view, session = main.view, main.view.session
    if view.wanted_step is None and main.is_working("check"):
        return  # the run would be of the program that is being replaced
    if session.run is None and view.wanted_step is None and by < 0:
        main.show_message("no run has begun: press `.`")
        return
    now = session.step if session.run else -1
    target = max(0, (now if view.wanted_step is None else view.wanted_step) + by)
    view.wanted_step = target

    def arrived() -> None:
        view.wanted_step = None
        view.select(view.document.first_error or view.redex or 0)
        if view.session.step < target and view.session.run:
            main.show_message(f"the run ends after {count(len(view.session.run.steps), 'step')}")

    _change(main, "running", partial(sessions.stepped, session, target), arrived)


def run_on(main: MainScreen, direction: int) -> None:
    """To the end, or as far as `derive run` would go; or back to the start."""
    now = main.view.wanted_step or main.view.session.step
    step(main, limits.STEPS if direction > 0 else -now - 1)


def to_seal(main: MainScreen, direction: int) -> None:
    """Steps to where a reference has just been sealed, or has become imm."""
    view = main.view
    if main.is_working("check"):
        return

    def arrived() -> None:
        assert view.session.run
        step = view.session.run.steps[view.session.step - 1]
        view.select(view.document.first_error or view.redex or 0)
        effects = (("seals", step.newly_sealed), ("freezes", step.frozen))
        said = " and ".join(f"{verb} {', '.join(names)}" for verb, names in effects if names)
        main.show_message(f"step {step.number:,} {said}")

    _change(main, "running", partial(sessions.at_seal, view.session, direction), arrived)


def watch(main: MainScreen) -> None:
    """Reloads once a file has changed and then stood still, since a save has several steps."""
    if not main.is_open or main.is_working("open"):
        return
    view = main.view
    previous, view.polled = view.polled, {path: stamp_of(path) for path in view.seen}
    if view.polled != previous or view.polled == view.seen:
        return
    file = view.wanted_file
    if file.path and view.polled[file.path] is None:
        view.seen = view.polled
        main.show_error(f"{file.name} is gone: this is how it last was")
    else:
        reload(main)


def reload(main: MainScreen) -> None:
    view = main.view
    file, session = view.wanted_file, view.session
    view.seen = {path: stamp_of(path) for path in view.seen}
    if file.path is None and not view.seen:
        raise DeriveError(f"{file.name} is not a file that can be read again")

    def work() -> Session:
        fresh = OpenFile.read(file.path, file.name, file.calculus) if file.path else file
        return sessions.rechecked(session, fresh)

    def tell() -> None:
        view.wanted_file, view.seen = view.session.file, view.session.stamps
        main.clear_message()
        report = view.document.report
        if not view.session.broken and (report.audit or report.ok):
            main.show_message(
                f"judged again, {report.audit.summary}" if report.audit else "reloaded"
            )

    view.wanted_step = None
    _change(main, "checking", work, tell)

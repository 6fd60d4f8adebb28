"""The indexes against plain definitions, and the drawing of every node of every example."""

import inspect
from importlib import import_module

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.core.errors import DeriveError
from derive.core.source import Source
from export.marks import stroke
from tests import workloads
from tests.support import each_example, example
from tui.explorer import keys
from tui.explorer.drawing import outline
from tui.explorer.drawing.detail import BRIEF, FULL, detail_lines
from tui.explorer.drawing.palette import DARK
from tui.explorer.drawing.run import run_lines
from tui.explorer.drawing.source import SourceRows
from tui.explorer.model.anchors import shift_between
from tui.explorer.model.files import OpenFile
from tui.explorer.model.folds import Folds
from tui.explorer.model.node_list import NodeList
from tui.explorer.model.session import opened, stepped
from tui.explorer.model.view import View

TEAMS = NodeList(derive.check_file(example("paper/teams.coe")))


def view_of(path):
    return View(opened(OpenFile.read(path, path.name, {})))


@given(st.sets(st.integers(0, TEAMS.size - 1), max_size=20))
def test_folds_hide_just_what_is_inside_them(folded):
    folds = Folds(TEAMS, folded)
    visible = [i for i in range(TEAMS.size) if not any(f < i < TEAMS.end(f) for f in folded)]
    assert [folds.item(row) for row in range(folds.height)] == visible
    assert [folds.row(item) for item in visible] == list(range(len(visible)))
    folds.reveal(TEAMS.size - 1)
    assert folds.item(folds.height - 1) == TEAMS.size - 1


@each_example()
def test_a_place_in_the_source_has_the_smallest_node_round_it(path):
    document = view_of(path).document
    spans = [document.span(item) for item in range(len(document.problems), document.size)]
    for offset in range(len(document.report.source.text)):
        lengths = [s.end - s.start for s in spans if s.start <= offset < s.end]
        if lengths:
            span = document.span(document.at_offset(document.file, offset))
            assert span.start <= offset < span.end == span.start + min(lengths)


@each_example()
def test_every_node_is_drawn_within_its_pane(path):
    view = view_of(path)
    assert len(view.document.marked["failure"]) == len(view.document.report.errors)
    for item in range(view.document.size):
        view.select(item)
        width, view.links = ((75, "compact"), (115, "exact"))[item % 2]
        lines = detail_lines(view, width, DARK, FULL if item % 5 == 4 else BRIEF)
        assert max(line.cell_len for line in lines) <= width
        if node := view.document.node(item):
            assert any(f"{stroke(node)} {node.rule}" in line.plain for line in lines)
            assert outline.row(view, item, 41, 0, DARK)[0].cell_len <= 41


@each_example()
def test_every_redex_has_its_node(path):
    view = view_of(path)
    for step in range(12):
        try:
            view.change(stepped(view.session, step))
        except DeriveError:
            assert step == 0
            return
        run = view.session.run
        text = "".join(line.plain for line in run_lines(view, run, 75, DARK))
        redex = run.redex(view.session.step)
        assert ("⟦" in text) == (redex is not None) == (view.redex is not None)
        if redex is not None:
            assert type(view.document.node(view.redex).conclusion.subject) is type(redex)


@pytest.mark.parametrize("shape", ["chain", "nested", "ring"])
def test_depth_needs_no_stack(shape, program):
    view = view_of(program(getattr(workloads, shape)(2000)))
    view.select(view.document.size - 1)
    view.links = "exact"
    assert detail_lines(view, 75, DARK, BRIEF)
    assert view.folds.item(view.folds.height - 1) == view.cursor


@settings(max_examples=200)
@given(st.text("ab ;\n\t漢e\u0301\x1b", max_size=80), st.integers(8, 20))
def test_wrapping_loses_nothing(text, width):
    source = Source(text)
    rows = SourceRows(source, width, ())
    every = range(len(rows.starts))
    assert "".join(source[rows.span(row)] for row in every) == source.text.replace("\n", "")
    assert all(rows.text(row, DARK, lambda _: None, []).cell_len <= width for row in every)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a\nb @ c\nd", "new\na\nb @ c\nd\nmore"),
        ("a\nb @ c\nd", "b @ c"),
        ("first(@, second)", "longer(1, @, other)"),
        ("x;\n" * 5000 + "@", "y;\n" + "x;\n" * 5000 + "z; @"),
    ],
    ids=["lines added", "lines removed", "within a line", "far apart"],
)
def test_an_offset_follows_an_edit(old, new):
    assert shift_between(old, new)(old.index("@")) == new.index("@")


@pytest.mark.parametrize("groups", [keys.BROWSING, keys.PROVING])
def test_each_key_has_one_command_and_each_command_its_function(groups):
    commands = keys.commands(groups)
    pressed = [key for command in commands for key in command.keys.split()]
    assert len(pressed) == len(set(pressed))
    for command in commands:
        module, _, name = command.action.partition(".")
        function = getattr(import_module(f"tui.explorer.actions.{module}"), name)
        inspect.signature(function).bind("the screen", *command.arguments)

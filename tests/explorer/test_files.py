"""Opening and reloading."""

import shutil
import threading

import corpus
import derive
from derive.api.certificates import to_certificate
from tests.explorer.driving import NARROW, User, explorer, piloted, settle, using
from tests.support import CLASSES, example
from tui.explorer.model import files
from tui.explorer.model.files import OpenFile

FIGURE = "paper/figure.coe"
PROGRAM = CLASSES + "given B a;\nB b = new B(1);\nnew C(a, b)\n"


@piloted
async def test_an_edit_reloads_and_keeps_the_place(program):
    path = program(PROGRAM)
    async with using(path, node="2") as user:
        await user.press("space", "J", "j", "j")
        assert (user.at, user.text) == ("6", "b")
        edited = PROGRAM.replace("B b =", "B early = new B(7);\nB b =").replace(
            "(a, b)", "(early, b)"
        )
        path.write_text("// a new line\n" + edited)
        await user.until("a new line")
        assert (user.at, user.text) == ("9", "b")
        folded = [row for row in user.rows("outline") if "▸" in row]
        assert len(folded) == 1 and "new B(1)" in folded[0]


@piloted
async def test_a_syntax_error_keeps_the_last_good_tree(program):
    path = program(PROGRAM)
    async with using(path, NARROW, node="5") as user:
        path.write_text(PROGRAM.replace("B(1)", "B(1"))
        await user.until("✗ syntax error")
        message = derive.check_file(path).errors[0].message
        assert message[:40] in user.screen("detail") and "new B(1;" in user.screen("detail")
        assert "t-new" in user.screen("outline") and user.text == "a"
        path.write_text(PROGRAM.replace("B(1)", "B(22)"))
        await user.until("✓ accepted")
        assert user.text == "a" and "B(22)" in user.screen("outline")


@piloted
async def test_a_file_may_begin_broken_or_go_away(program):
    path = program("class {")
    async with using(path, NARROW) as user:
        assert "syntax error" in user.heading
        await user.press(*"jklhJKu+-cxtrwyL.,bzz", "space", "enter")
        path.write_text(PROGRAM)
        await user.until("✓ accepted")
        path.unlink()
        await user.until("is gone")
        path.write_bytes(bytes(range(256)))
        await user.until("binary file")
        assert user.rule == "t-block"


@piloted
async def test_the_packaged_examples_are_not_edited():
    async with using(FIGURE) as user:
        await user.press("v")
        assert "derive examples" in user.status


@piloted
async def test_picking_an_example():
    async with using(size=NARROW) as user:
        await user.press("o")
        await user.type("twice")
        assert "paper/twice.lam" in user.heading and user.rule == "t-app"
        await user.press("o")
        await user.type("exercises/")
        assert ".drv" in user.heading and "f omitted steps" in user.screen()
        await user.press("o")
        await user.type("absent.coe")
        assert "there is no file absent.coe" in user.screen()


@piloted
async def test_picking_from_a_folder(tmp_path, program):
    program(bytes(range(256)), "a.coe")
    program("// The first.\n1", "b.coe")
    program("{}", "package.json")
    (tmp_path / "inner").mkdir()
    program("// The second.\ntrue", "inner/c.coe")
    async with using(tmp_path, NARROW) as user:
        assert "The second." in user.screen() and "package.json" not in user.screen()
        await user.press("down", "enter")
        assert "inner/c.coe  ✓ accepted : bool" in user.heading
        await user.press("left_square_bracket")
        assert "b.coe  ✓ accepted : int" in user.heading
        await user.press("left_square_bracket")
        assert "binary" in user.status and "b.coe" in user.heading
        await user.press("o")
        await user.type("example: paper/figure")
        assert "figure.coe" in user.heading
        await user.press("o")
        await user.type("./b.coe")
        assert "./b.coe" in user.heading


@piloted
async def test_a_folder_of_the_examples_copies(tmp_path):
    folder = shutil.copytree(corpus.FOLDER, tmp_path / "ex")
    async with using(folder, NARROW) as user:
        assert "paper/promotion.coe  ✓ accepted" in user.heading
        listed = user.main.launch.entries
        assert [e.name for e in listed()] == [e.name for e in files.examples()]
        (folder / "paper/call.coe").write_text("1")
        (folder / "paper/mine.coe").write_text("2")
        names = [entry.name for entry in listed()]
        assert (names[0], names[-1]) == ("paper/mine.coe", "example: paper/call.coe")
        assert len(names) == len(files.examples()) + 2


@piloted
async def test_a_long_complaint_goes_with_the_next_key():
    async with using("paper/figure.coe", NARROW) as user:
        await user.press("full_stop")
        assert len(user.app._notifications) == 1
        await user.press("j")
        assert len(user.app._notifications) == 0


@piloted
async def test_a_certificate_says_which_step_it_is_of(program):
    report = derive.after_steps(derive.check_file(example("paper/seals.coe")), 2)
    async with using(program(to_certificate(report), "c.json"), NARROW) as user:
        assert "certificate of step 2" in user.heading and user.rule == "t-conf"


@piloted
async def test_a_certificate_opens_but_is_not_switched_or_edited(program):
    certificate = to_certificate(derive.check_file(example("paper/es1.coe")))
    async with using(program(certificate, "c.json"), node="2") as user:
        assert "certificate · modifiers" in user.heading and user.rule == "t-prom"
        assert "x.f1 = y" in user.marked("source", user.main.palette.span)
        for key, reason in (("r", "one system"), ("t", "one system"), ("v", "not for editing")):
            await user.press(key)
            assert reason in user.status and "modifiers" in user.heading


@piloted
async def test_a_fault_in_a_job_does_not_end_the_session(monkeypatch):
    async with using(FIGURE) as user:
        monkeypatch.setattr(OpenFile, "check", lambda file: 1 / 0)
        await user.press("t")
        assert "ZeroDivisionError" in user.status and "sharing" in user.heading


@piloted
async def test_a_long_check_leaves_the_keys_working(monkeypatch):
    may_finish, check = threading.Event(), OpenFile.check

    def slow(file):
        assert threading.current_thread() is not threading.main_thread()
        may_finish.wait(60)
        return check(file)

    monkeypatch.setattr(OpenFile, "check", slow)
    async with explorer("paper/es1.coe").run_test() as pilot:
        user = User(pilot)
        await pilot.press("j")
        while "checking…" not in user.status:
            await pilot.pause(0.05)
        may_finish.set()
        await settle(pilot)
        may_finish.clear()
        await pilot.press("r", "j")
        assert user.at == "2" and "modifiers" in user.heading
        await pilot.press("escape")
        may_finish.set()
        await user.press("t")
        assert user.rule == "t-recov-iso"

import codecs
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from derive.api.fixing import fix_bytes
from tests.support import example

JAVA = (Path(__file__).parent / "faults/java.coe").read_text()


def test_a_diff_is_printed_and_nothing_is_written(cli, program):
    path = program("public class A { }")
    status, out, err = cli("fix", path)
    end = "\\ No newline at end of file"
    assert out.splitlines()[2:] == ["@@ -1 +1 @@", "-public class A { }", end, "+class A { }", end]
    assert (status, path.read_text()) == (0, "public class A { }")
    assert "after 1 fix, well typed" in err


def test_in_place_keeps_the_encoding_and_the_line_ends(cli, program):
    def saved(text):
        return codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le")

    head = "// ﬁrst\nclass C { int n; }\n%s C c = new C(1);\n"
    path = program(saved(head % "iso" + "c.n + c.n\n"), "C.java")
    assert cli("fix", "--in-place", path)[:2] == (0, "")
    assert path.read_bytes() == saved(head % "caps" + "C c' = c;\nc'.n + c'.n\n")


def test_in_place_stops_if_the_file_is_saved_meanwhile(cli, program, monkeypatch):
    path = program("public class A { }")

    def save_meanwhile(*args):
        path.write_text("public class B { }")
        return fix_bytes(*args)

    monkeypatch.setattr("tui.commands.fix.fix_bytes", save_meanwhile)
    status, _, err = cli("fix", "--in-place", path)
    assert (status, path.read_text()) == (2, "public class B { }")
    assert "changed" in err
    assert list(path.parent.iterdir()) == [path]


def test_two_minus_signs_keep_their_meaning_in_a_coe_file_with_a_warning(cli, program):
    path = program("int k = 5; --k; int j = --k; k * 10 + j")
    for command in ("check", "run", "fix"):
        status, _, err = cli(command, path)
        assert (status, "two minus signs" in err) == (0, True)
    assert json.loads(cli("run", "--json", path).out)["value"] == 55
    result = json.loads(cli("fix", "--json", path).out)
    assert (result["mends"], [w["column"] for w in result["warnings"]]) == (0, [12, 25])
    assert cli("check", program("int k = 5; -(-k) - -k // --k")).err == ""


def test_fix_says_when_its_rounds_run_out(cli, program):
    status, _, err = cli("fix", program("int k = 1; " + "k += " * 70 + "1"))
    assert (status, "run `derive fix` on the result" in err) == (1, True)


def test_a_line_separator_that_java_keeps_in_a_comment(cli, program):
    status, _, err = cli("fix", program("int n = 1; // one\u2028 n = 2;\nn", "A.java"))
    assert (status, "U+2028" in err) == (2, True)


def test_what_is_left_is_shown_in_the_result_with_like_errors_together(cli, program, tmp_path):
    path, out = program("import a.b;\nint x = 1 / 2;\nx / 3 + y"), tmp_path / "out.coe"
    status, _, err = cli("fix", path, "-o", out)
    assert (status, err.count("there is no division"), err.count("and here")) == (1, 1, 1)
    assert f"{out}:1:11" in err
    assert "after 1 fix, 3 errors left" in err
    errors = json.loads(cli("fix", path, "--json").out)["errors"]
    assert [(error["code"], error["line"]) for error in errors] == [
        ("syntax", 1),
        ("syntax", 2),
        ("name", 2),
    ]


@pytest.mark.parametrize(
    ("args", "says"),
    [(["--in-place", "-o", "x"], "no -o"), (["-o", "{}"], "is the input")],
)
def test_a_wrong_call(cli, program, args, says):
    path = program(JAVA)
    status, _, err = cli("fix", path, *(arg.format(path) for arg in args))
    assert (status, says in err, path.read_text()) == (2, True, JAVA)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (JAVA, "can fix this program"),
        ("class A { int n; int m() { n + n } }", "can fix this program"),
        (JAVA + " / 2", "can fix part"),
        ("1 / 2 + x", "lists all"),
        ("1 / 2", None),
    ],
)
def test_check_says_once_what_fix_can_do(cli, program, text, says):
    err = cli("check", program(text)).err
    assert err.count("derive fix") == bool(says)
    assert says is None or says in err


def test_run_says_that_main_was_not_called(cli, program):
    text = "class A { static void main() { 1 } }\n"
    status, _, err = cli("run", program(text))
    assert (status, "`main` was not called" in err, "`main()`" in err) == (0, True, True)
    assert cli("run", program(text + "main()")).err == ""


def test_a_clean_check_loads_no_fixes():
    script = (
        "import sys; from tui.cli import run; run(['check', '-q', sys.argv[1]]);"
        "print([m for m in sys.modules if '.fixes' in m])"
    )
    command = [sys.executable, "-c", script, example("paper/figure.coe")]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"


def test_the_manuals_example(cli, program):
    page = (Path(__file__).parents[2] / "docs/fix.md").read_text("utf-8")
    diff = re.search(r"```diff\n(.*?)```", page, re.S)[1]
    java = "".join(line[1:] for line in diff.splitlines(keepends=True) if line[0] != "+")
    status, out, _ = cli("fix", program(java, "Meter.java"))
    assert (status, out.split("@@\n")[1]) == (0, diff)

"""The recipes for git in the manual, run as they are written."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import example, needs

DOCS = Path(__file__).parents[2] / "docs"
CI_JOB, DIFFTOOL = (
    re.search(r"```sh\n(git .*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)[1]
    for page in ("reviews.md", "why.md")
)
COMMIT = "git add -A; git -c user.name=t -c user.email=t@example.org commit -qm t"


@pytest.fixture
def shell(tmp_path):
    """In a repository whose last commit changes one program, adds one and removes one."""
    tools, repository = tmp_path / "bin", tmp_path / "repository"
    for folder in (tools, repository):
        folder.mkdir()
    (tools / "derive").write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m tui "$@"\n')
    (tools / "derive").chmod(0o755)
    env = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    env |= {"PATH": f"{tools}{os.pathsep}{env['PATH']}", "BASE": "HEAD~1", "REPORT": "../out.md"}
    env |= {"GIT_CONFIG_GLOBAL": os.devnull, "PYTHONUTF8": "1"}

    def run(script, flags="-c", program="sh"):
        command = [program, *flags.split(), script]
        return subprocess.run(command, cwd=repository, env=env, capture_output=True, text=True)

    paper = shlex.quote(str(example("paper")))
    made = run(
        f"""git init -q; cp {paper}/promotion.coe 'a b.coe'; cp {paper}/es2.coe .; {COMMIT}
        cp {paper}/promotion-refused.coe 'a b.coe'; cp {paper}/twice.lam .; rm es2.coe; {COMMIT}""",
        "-ec",
    )
    assert made.returncode == 0, made.stderr
    return run


@needs("git", "sh")
def test_the_difftool_recipe(shell):
    done = shell(DIFFTOOL)
    assert (done.returncode, done.stderr) == (0, "")
    assert re.findall(r"^(.*): \d+ changes", done.stdout, re.M) == [
        "a b.coe",
        "es2.coe",
        "twice.lam",
    ]


REPAIR = f"git show 'HEAD~1:a b.coe' > 'a b.coe'; {COMMIT} --amend"
needs_tools = needs("git", "sh", "xargs")


@needs_tools
def test_the_ci_recipe_reports_and_fails_on_a_refused_program(shell, tmp_path):
    done = shell(CI_JOB)
    assert done.returncode == 1
    assert "error[promotion]" in done.stderr
    assert (tmp_path / "out.md").read_text("utf-8").count("### `") == 3
    assert shell(f"{REPAIR}\n{CI_JOB}", "-ec").returncode == 0
    assert shell(CI_JOB.replace("-le 1", "-eq 0")).returncode != 0


@needs_tools
@pytest.mark.parametrize(
    "checkout", ["BASE=origin/main", "BASE=", "git clone -q --depth 1 file://$PWD ../c; cd ../c"]
)
def test_the_ci_recipe_fails_if_the_checkout_lacks_its_base(shell, checkout):
    done = shell(f"{REPAIR}; {checkout}\n{CI_JOB}")
    assert done.returncode == 2
    assert "fetch the history" in done.stderr


@needs_tools
@pytest.mark.parametrize("failure", ["exit 127", '[ "$1" != diff ]', '[ "$1" != diff ] || exit 2'])
def test_the_ci_recipe_fails_if_derive_does(shell, tmp_path, failure):
    (tmp_path / "bin" / "derive").write_text(f"#!/bin/sh\n{failure}\n")
    assert shell(CI_JOB).returncode == 2


WRITTEN = {
    "a b.drv": "|- 1 : TYPE",
    "a b.tex": r"\documentclass{article} $\vdash 1 : \texttt{TYPE}$",
}


@needs_tools
@pytest.mark.parametrize("name", WRITTEN)
def test_the_ci_recipe_audits_what_people_wrote(shell, tmp_path, name):
    (tmp_path / "repository" / "part.tex").write_text("No manuscript of its own.")
    for written, status, verdict in (("bool", 1, "**Invalid**"), ("int", 0, "**Valid**")):
        (tmp_path / "repository" / name).write_text(WRITTEN[name].replace("TYPE", written))
        assert shell(f"rm -f $REPORT; {COMMIT}\n{CI_JOB}").returncode == status
        assert f"`{name}`\n\n{verdict}" in (tmp_path / "out.md").read_text("utf-8")


@needs_tools
def test_the_ci_recipe_passes_over_a_document_with_no_judgement_unless_it_is_named(shell, tmp_path):
    letter = r"\documentclass{letter} Dear editor, $\Gamma \vdash e : T$."
    (tmp_path / "repository" / "cover letter.tex").write_text(letter)
    assert shell(f"{COMMIT}\n{CI_JOB}").returncode == 0
    assert "letter" not in (tmp_path / "out.md").read_text("utf-8")
    assert shell(f"MANUSCRIPTS='cover*'\n{CI_JOB}").returncode == 1


@needs_tools
@needs("bash")
def test_the_ci_recipe_under_pipefail_with_no_manuscript(shell, tmp_path):
    change = f"git reset -q --hard HEAD~1; echo '; 1' >> 'a b.coe'; {COMMIT}"
    done = shell(f"{change}\n{CI_JOB}", "--noprofile --norc -eo pipefail -c", "bash")
    assert done.returncode == 0, done.stderr
    assert "a b.coe" in (tmp_path / "out.md").read_text("utf-8")


@needs_tools
def test_the_ci_recipe_keeps_the_summary_within_a_mebibyte(shell, tmp_path):
    (tmp_path / "bin" / "derive").write_text('#!/bin/sh\n[ "$1" != diff ] || seq 100000\n')
    done, report = shell(CI_JOB), (tmp_path / "out.md").read_text("utf-8")
    assert (done.returncode, done.stdout.count("\n100000\n")) == (0, 3)
    assert 2**19 < len(report) < 2**20
    assert "shortened" in report[:100]

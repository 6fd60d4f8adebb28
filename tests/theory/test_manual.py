import re
from pathlib import Path

import pytest

import derive
from tests.support import accepted, example

DOCS = Path(__file__).parents[2] / "docs"
LAMBDA = (DOCS / "lambda.md").read_text("utf-8")
RECOVERY = (DOCS / "rules.md").read_text("utf-8")
ROWS = re.findall(r"^\| `(\S+\.coe)` \|[^|]*\| (\S+) \| (\S+) \|", RECOVERY, re.MULTILINE)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def test_the_term_has_the_json_that_the_manual_says(cli, program):
    (term,) = blocks(LAMBDA, "lam")
    main = re.search(r'`(\{"type".*?)`', LAMBDA)[1]
    assert main in cli("check", "--json", program(term, "term.lam")).out


def test_the_table_has_no_row_that_is_not_checked():
    assert len(ROWS) == RECOVERY.count(".coe` |") > 0


@pytest.mark.parametrize(("name", "promotion", "recovery"), ROWS)
def test_the_comparison_of_promotion_with_recovery(name, promotion, recovery):
    for system, cell in (("modifiers", promotion), ("recovery", recovery)):
        errors = derive.check_file(example(name), system=system).errors
        assert ({f"`{error.code}`" for error in errors} or {"accepted"}) == {cell}
    assert promotion == "accepted" or recovery != "accepted"


def test_recovery_is_really_used_where_it_accepts_a_clone():
    report = accepted(example("paper/recovery-clone.coe").read_text("utf-8"), system="recovery")
    assert "t-recov-iso" in {node.rule for node in report.methods["A.clone"].walk()}

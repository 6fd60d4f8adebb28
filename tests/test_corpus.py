"""Each packaged example against the results that stand beside it."""

import json
import re

import pytest

import corpus
import derive
from tests.support import each_example

CASES = [
    pytest.param(path, case["args"], case["expect"], id=" ".join([path.name, *case["args"]]))
    for path in corpus.programs()
    for case in json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
]


def named_parts(got, like):
    """`got` with only the keys that the expected result `like` names."""
    if isinstance(like, dict) and isinstance(got, dict):
        return {key: named_parts(got[key], like[key]) for key in like if key in got}
    if isinstance(like, list) and isinstance(got, list) and len(like) == len(got):
        return list(map(named_parts, got, like))
    return got


@pytest.mark.parametrize(("path", "args", "expected"), CASES)
def test_expected_result(cli, path, args, expected):
    status, out, _ = cli(*args, "--json", path)
    got = json.loads(out)
    if "code" in expected:
        error = {key: value for key, value in expected.items() if key != "ok"}
        assert "message" in error, "the expected result of a refusal must hold its message"
        assert error in [named_parts(found, error) for found in got["errors"]]
    else:
        # As text, since Python takes True for 1.
        assert json.dumps(named_parts(got, expected)) == json.dumps(expected)
    assert status == (0 if expected.get("ok", expected.get("outcome") == "value") else 1)


@each_example(".coe")
def test_errors_are_exactly_those_marked_in_the_program(path):
    lines = enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
    marked = {(n, code) for n, line in lines for code in re.findall(r"// error: (\w+)", line)}
    errors = derive.check_file(path).to_json().get("errors", [])
    assert {(error["line"], error["code"]) for error in errors} == marked


@each_example()
def test_each_example_says_what_it_shows(path):
    assert path.read_text(encoding="utf-8").startswith("// ")
    assert corpus.description(path).endswith((".", "?"))

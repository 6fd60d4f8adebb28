import codecs
import random

import pytest

from derive.core.edits import Hunk, Shift, changed_lines, edited
from derive.core.errors import DeriveError, Diagnostic, Edit, Fix, Span
from derive.core.report import Report
from derive.core.saved import apply_edits
from derive.core.source import Source
from export.diagnostics import format_error


def replacing(text, old, new):
    return Edit(Span(text.index(old), text.index(old) + len(old)), new)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "codec"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
        (b"", "cp1252"),
    ],
)
def test_a_file_keeps_its_encoding_and_line_ends(mark, codec, line_end):
    def saved(text):
        return mark + text.replace("\n", line_end).encode(codec)

    text = "// café’s\nint one = 1;\none\n\x1a"
    edit = replacing(text, "1;", "é;\n2;")
    assert apply_edits(saved(text), [edit]) == saved("// café’s\nint one = é;\n2;\none\n\x1a")


def test_what_is_normalised_away_stays_in_the_file():
    data = "ﬁnal e\u0301\u200b x′ // \r\n\n ∗ℓℓℓℓ".encode() + b"\xff\xe2\x82 end"
    text = Source.from_bytes(data, "f").text
    edits = [replacing(text, "final ", ""), replacing(text, "end", "END")]
    assert apply_edits(data, edits) == data.replace("ﬁnal ".encode(), b"").replace(b"end", b"END")


def test_any_edit_of_the_bytes_is_that_edit_of_the_text():
    rng = random.Random(1)
    parts = ["a", " ", "\r\n", "\n", "\r", "ﬃ", "e\u0301", "\u200b", "″", "ℓ", "\u1100\u1161", "😀"]
    for _ in range(500):
        data = "".join(rng.choices(parts, k=12)).encode()
        text = Source.from_bytes(data, "f").text
        start, end = sorted(rng.choices(range(len(text) + 1), k=2))
        edits = [Edit(Span(start, end), "x")]
        assert Source.from_bytes(apply_edits(data, edits), "f").text == edited(text, edits)
        assert apply_edits(data, []) == data


def test_text_that_the_encoding_lacks_is_refused():
    with pytest.raises(DeriveError, match="save it as UTF-8"):
        apply_edits("é".encode("cp1252"), [Edit(Span(0, 0), "λ")])


def test_an_offset_goes_back_to_where_it_was():
    shift = Shift([Edit(Span(1, 1), "++"), Edit(Span(2, 4), "")])  # abcde becomes a++be
    assert [shift.back(offset) for offset in range(5)] == [0, 1, 1, 1, 4]


def test_a_fix_is_shown_as_changed_lines_and_carried_by_json():
    source = Source("one\ntwo\nthree\nfour\n")
    edits = (Edit(Span(0, 4), ""), Edit(Span(14, 14), "new\n"), Edit(Span(17, 18), "R"))
    assert list(changed_lines(source, edits)) == [
        Hunk(1, ("one",), ()),
        Hunk(4, ("four",), ("new", "fouR")),
    ]
    error = Diagnostic("name", "no", Span(0, 3), help="do so", fix=Fix("do so", edits))
    assert format_error(source, error).splitlines()[6:] == [
        "  = help: do so",
        "1 - one",
        "4 - four",
        "  + new",
        "  + fouR",
    ]
    fix = Report(source, "modifiers", (error,)).to_json()["errors"][0]["mend"]
    assert fix["edits"][0] == {"line": 1, "column": 1, "end_line": 2, "end_column": 1, "text": ""}

"""A manuscript in a folder or an archive, and its main file."""

import gzip
import io
import random
import tarfile
import zipfile
from contextlib import suppress

import pytest

from derive.core.errors import DeriveError
from derive.core.figure_index import INDEX, FigureCall, IndexEntry
from derive.core.source import Source
from derive.written.tex.engine import figure_calls, folders, typeset
from derive.written.tex.engine.folders import open_manuscript
from tests.tex.support import formulas, reports

DOCUMENT = r"\documentclass{article}\begin{document}%s\end{document}"
PAPER = {
    "src/paper.tex": DOCUMENT % r"\input{ch/one}\input{../macros}",
    "src/ch/one.tex": "one",
    "src/old.tex": "% " + DOCUMENT % "",
    "src/figure.tex": r"\documentclass{standalone}",
    "macros.tex": "two",
    "__MACOSX/._paper.tex": DOCUMENT % "",
}


def pack(folder, kind, files):
    path = folder / f"paper{kind}"
    if kind == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
    elif kind:
        with tarfile.open(path, "w" if kind == ".tar" else "w:gz") as archive:
            for name, text in files.items():
                entry = tarfile.TarInfo(f"./{name}")
                entry.size = len(text)
                archive.addfile(entry, io.BytesIO(text.encode()))
    else:
        for name, text in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_text(text)
    return str(path)


def words(path, root=None):
    return "".join(word.text for word in typeset(*open_manuscript(path, root)).row)


@pytest.mark.parametrize("kind", ["", ".zip", ".tar.gz", ".tgz", ".tar"])
def test_the_main_file_is_found(tmp_path, kind):
    path = pack(tmp_path, kind, PAPER)
    assert open_manuscript(path)[0].name == f"{path}/src/paper.tex"
    assert words(path) == "onetwo"


def test_a_single_file_as_arxiv_packs_it(tmp_path):
    (tmp_path / "1234.5678.gz").write_bytes(gzip.compress((DOCUMENT % "one").encode()))
    assert words(str(tmp_path / "1234.5678.gz")) == "one"


def test_the_root_lets_a_file_input_its_neighbours(tmp_path):
    path = pack(tmp_path, "", PAPER)
    assert words(f"{path}/src/paper.tex") == r"one\input"
    assert words(f"{path}/src/paper.tex", path) == "onetwo"
    with pytest.raises(DeriveError, match="is not inside"):
        open_manuscript(f"{path}/macros.tex", f"{path}/src")


@pytest.mark.parametrize("kind", ["", ".zip"])
def test_of_several_documents_none_is_guessed(tmp_path, kind):
    files = {"a.tex": DOCUMENT % "a", "b.tex": DOCUMENT % "b"}
    path = pack(tmp_path, kind, files)
    with pytest.raises(DeriveError, match=r"several files .*\(a.tex, b.tex\)"):
        open_manuscript(path)
    assert words(f"{path}/b.tex") == "b"
    declared = '{"sources": [{"filename": "b.tex", "usage": "toplevel"}]}'
    assert words(pack(tmp_path, kind, files | {"00README.json": declared})) == "b"


def test_main_tex_is_preferred_and_the_others_are_named(tmp_path):
    path = pack(tmp_path, ".zip", {"main.tex": DOCUMENT % "a", "letter.tex": DOCUMENT % "b"})
    (note,) = typeset(*open_manuscript(path)).files.notes.values()
    assert note.message.endswith("these are not audited: `letter.tex`")


def test_an_archive_reaches_no_file_on_disk(tmp_path):
    (tmp_path / "outside.tex").write_text("outside")
    path = pack(tmp_path, ".zip", {"main.tex": r"\input{../outside}", "../outside.tex": "packed"})
    (word,) = typeset(*open_manuscript(path)).row
    assert "outside the archive" in str(word.fault)


@pytest.mark.parametrize("kind", [".zip", ".tar.gz"])
def test_limits(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(folders, "ARCHIVE_BYTES", 50_000)
    monkeypatch.setattr(folders, "MOST_FILES", 5)
    for files in ({"main.tex": "x" * 60_000}, {f"{n}.tex": "" for n in range(6)}):
        with pytest.raises(DeriveError, match="past the limit for an archive"):
            open_manuscript(pack(tmp_path, kind, files))


@pytest.mark.parametrize("kind", [".zip", ".tar.gz", ".tar"])
def test_a_damaged_archive_gets_an_error(tmp_path, kind):
    path = pack(tmp_path, kind, PAPER)
    file, rng = tmp_path / f"paper{kind}", random.Random(1)
    whole = file.read_bytes()
    file.write_bytes(whole[:100])
    with pytest.raises(DeriveError):
        open_manuscript(path)
    for _ in range(150):
        data = bytearray(whole)
        for _ in range(rng.choice((1, 4))):
            data[rng.randrange(min(len(data), 3_000))] = rng.randrange(256)
        file.write_bytes(data)
        with suppress(DeriveError):
            words(path)


def test_the_end_of_a_part_is_not_the_end_of_the_document(tmp_path):
    part = (
        r"\documentclass[paper]{subfiles}\def\a{no}" + "\n" + r"\begin{document}\a\end{document}x"
    )
    files = {"paper.tex": DOCUMENT % r"\def\a{a}\subfile{ch/a}b\input{c}d", "ch/a.tex": part}
    assert words(pack(tmp_path, "", files | {"c.tex": r"c\end{document}"})) == "abc"


def test_a_derivation_is_the_figure_that_was_built(tmp_path):
    text = "\\def\\d#1{\\derivation[step=#1]{a.coe}}\n% \\d1\n\\d2\n\\iffalse\\d3\\fi"
    call = FigureCall("step=2", "a.coe")
    ((found, _, line),) = figure_calls(Source(text, "paper.tex"), tmp_path)
    assert (found, line) == (call, 3)
    entry = IndexEntry(call, "300pt", "a-1", "", "")
    (tmp_path / INDEX).parent.mkdir()
    (tmp_path / INDEX).write_text(str(entry))
    assert reports(text, tmp_path) == [f"the file `{entry.path}` is missing"]
    (tmp_path / entry.path).write_text(r"$\vdash 1 : T$")
    assert formulas(text, tmp_path) == ["⊢ 1 : T"]

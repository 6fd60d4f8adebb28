"""`derive fix` against `javac` and `java`: a program is refused, or keeps Java's value."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.advice.java_generator import random_java
from tests.advice.support import fixed, said, value

pytestmark = pytest.mark.skipif(not shutil.which("javac"), reason="needs a JDK")

_RUNNER = """
public class Runner {
  public static void main(String[] args) throws Exception {
    for (int i = 0; i < Integer.parseInt(args[0]); i++) {
      java.lang.reflect.Method run = Class.forName("p" + i + ".Main").getDeclaredMethod("run");
      run.setAccessible(true);
      System.out.println(run.invoke(null));
    }
  }
}
"""
_QUICK_START = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")


def java_values(programs, folder):
    """What each program's `Main.run()` gives. One compiler and one machine run them all."""
    files = [folder / "Runner.java"]
    files[0].write_text(_RUNNER)
    for index, text in enumerate(programs):
        files.append(folder / f"p{index}" / "Main.java")
        files[-1].parent.mkdir()
        files[-1].write_text(f"package p{index}; {text}", "utf-8")
    for command in (
        ["javac", *(f"-J{flag}" for flag in _QUICK_START), "-encoding", "UTF-8", *files],
        ["java", *_QUICK_START, "-cp", folder, "Runner", str(len(programs))],
    ):
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
    return [int(line) for line in done.stdout.split()]


def translated(text):
    return fixed(f"{text}\nMain.run()\n", "Main.java")


def compare(seeds, folder):
    """Two programs in three must be translated. Gives how many of the others were refused."""
    plain = {seed: seed % 3 > 0 for seed in seeds}
    texts = [random_java(seed, plain[seed]) for seed in seeds]
    twins = [text.replace("NUMBER", number) for text in texts for number in ("int", "long")]
    values = java_values(twins, folder)
    refused = 0
    for index, seed in enumerate(seeds):
        # Our `int` is Java's `long`, so a program that overflows 32 bits is tried with `long`.
        at = 2 * index + (values[2 * index] != values[2 * index + 1])
        result = translated(twins[at])
        if result.left:
            assert not plain[seed], (seed, list(map(said, result.left)))
            assert fixed(result.source.text, "Main.java").left, seed
            refused += 1
        else:
            assert value(result.source.text) == values[at], seed
    return refused


WRITTEN = sorted(Path(__file__).parent.glob("coursework/*.java"))
WRITTEN += sorted(Path(__file__).parent.glob("traps/*.java"))


@pytest.fixture(scope="module")
def written_values(tmp_path_factory):
    texts = [path.read_text("utf-8") for path in WRITTEN]
    return dict(zip(WRITTEN, java_values(texts, tmp_path_factory.mktemp("java")), strict=True))


@pytest.mark.parametrize("path", WRITTEN, ids=lambda path: path.stem)
def test_a_written_program(path, written_values):
    """One that begins `// refused: a|b` has errors that say a and b, and no other."""
    text = path.read_text("utf-8")
    result = translated(text)
    if refused := re.match(r"// refused: (.*)", text):
        assert all(re.search(refused[1], said(error)) for error in result.left)
        assert all(any(word in said(e) for e in result.left) for word in refused[1].split("|"))
        # Nor does a second run let it through, whatever the file is then called.
        assert fixed(result.source.text, "Main.java").left
        assert fixed(result.source.text, "main.coe").left or not result.fixes
    else:
        assert list(map(said, result.left)) == []
        assert value(result.source.text) == written_values[path]


def test_generated_programs(tmp_path):
    assert compare(range(9), tmp_path)


@pytest.mark.sweep
def test_many_generated_programs(tmp_path):
    assert compare(range(9, 150), tmp_path)

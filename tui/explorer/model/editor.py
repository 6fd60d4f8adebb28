"""The user's editor, chosen and run as git would, and told the line where we know how."""

import os
import re
import shlex
import shutil
import signal
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath

_ASKED_SO = {
    "+{line} {file}": "vi vim nvim gvim mvim view vis nvi nano rnano pico emacs emacsclient mg "
    "micro kak joe jmacs jed ne mcedit gedit pluma xed geany gnome-text-editor nedit bbedit",
    "{file}:{line}:{column}": "subl sublime_text zed zeditor zedit hx helix atom pulsar",
    "--goto {file}:{line}:{column}": "code code-insiders code-oss codium vscodium cursor windsurf",
    "--line {line} --column {column} {file}": "kate kwrite",
    "--line {line} {file}": "idea pycharm clion goland webstorm phpstorm rider rubymine studio "
    "mate mousepad texstudio",
    "-line {line} {file}": "texmaker",
    "-n{line} -c{column} {file}": "notepad++",
}
_ARGUMENTS = {name: form.split() for form, names in _ASKED_SO.items() for name in names.split()}
_BEFORE_THE_PROGRAM = re.compile(r"\w+=.*|env|exec|command|nice", re.DOTALL)
_WINDOWS_PATH = re.compile(r"""["']?(?:[A-Za-z]:|\\)\\""")
_WINDOWS_WORD = re.compile(r"""(?:"[^"]*"|(?<!\S)'[^']*'|\S)+""")
_NOT_STARTED = (126, 127)  # the shell's statuses
_WAITING, _ERASE_LINE = b"Waiting for your editor to close the file... ", b"\r\x1b[K"


def chosen(environment: Mapping[str, str], *, on_windows: bool = os.name == "nt") -> str:
    settings = (environment.get(name, "").strip() for name in ("VISUAL", "EDITOR"))
    return next(filter(None, settings), "notepad" if on_windows else "vi")


def command(
    editor: str, path: Path, line: int, column: int, *, on_windows: bool = os.name == "nt"
) -> list[str] | str:
    """`editor` is a shell's command, unless a shell would spoil its path."""
    words = _literal_words(editor, on_windows)
    form = _form(words or _shell_words(editor))
    arguments = [part.format(file=path, line=line, column=column) for part in form]
    if words is None:
        return ["/bin/sh", "-c", f'{editor} "$@"', editor, *arguments]
    if not on_windows:
        return [*words, *arguments]
    # Quoted, so that the `&` of a file's name is text to a launcher such as code.cmd.
    return " ".join(
        word if re.fullmatch(r"[-+][-\w]*", word) else f'"{word}"'
        for word in (shutil.which(words[0]) or words[0], *words[1:], *arguments)
    )


def _literal_words(editor: str, on_windows: bool) -> list[str] | None:
    if re.search(r"[\s\\]", editor) and shutil.which(editor):
        return [editor]
    if not on_windows and not _WINDOWS_PATH.match(editor):
        return None
    # The path of a program may have spaces and yet no quotes.
    program = re.match(r"""[^"']+?\.(?:exe|cmd|bat)(?!\S)""", editor, re.IGNORECASE)
    first = [program[0]] if program and _WINDOWS_PATH.match(editor) else []
    rest = _WINDOWS_WORD.findall(editor, len("".join(first)))
    return first + [w[1:-1] if w[0] == w[-1] == "'" else w.replace('"', "") for w in rest]


def _shell_words(editor: str) -> list[str]:
    try:
        return shlex.split(editor)
    except ValueError:  # the shell will say so
        return []


def _form(words: list[str]) -> list[str]:
    """By the program's name, or that of what it links to, as Debian's `editor` does."""
    program = next((word for word in words if not _BEFORE_THE_PROGRAM.fullmatch(word)), "")
    for path in (program, os.path.realpath(shutil.which(program) or program)):
        name = PureWindowsPath(path).name.lower().partition(".")[0].removesuffix("64")
        if name in _ARGUMENTS:
            return _ARGUMENTS[name]
    return ["{file}"]


def _tell(text: bytes) -> None:
    with suppress(OSError):
        os.write(2, text)


def run(editor: str, path: Path, line: int, column: int) -> str | None:
    """Says what went wrong. An exception would leave the terminal suspended."""
    keys = [getattr(signal, name) for name in ("SIGINT", "SIGQUIT") if hasattr(signal, name)]
    handlers = [signal.signal(key, lambda *_: None) for key in keys]  # for the editor alone
    try:
        _tell(_WAITING)  # a graphical editor leaves the terminal blank
        status = subprocess.call(command(editor, path.absolute(), line, column))
    except OSError as error:
        return f"cannot start `{editor}`: {error.strerror}; set $EDITOR"
    finally:
        _tell(_ERASE_LINE)
        for key, handler in zip(keys, handlers, strict=True):
            signal.signal(key, handler)
    if status in _NOT_STARTED:
        return f"cannot start `{editor}`: set $EDITOR to an editor's command"
    return f"`{editor}` ended with status {status}" if status else None

"""Code that LaTeX keeps, and runs later: at the document's ends, and around environments."""

import re
from functools import partial

from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.patches import spoil
from derive.written.tex.engine.tokens import Token, either

AT_BEGIN = ("begindocument/before", "begindocument", "begindocument/end")

_KNOWN = re.compile(r"begindocument(?:/before|/end)?|enddocument|env/.*/(?:before|begin|end|after)")


def code(p: Interpreter, name: str, at: int) -> list[Token]:
    tokens: list[Token] = []
    for part, cause in p.state.hooks.get(name, ()):
        tokens += either(cause, [part, []], at) if cause else part
    p.tex.waste(len(tokens))
    return tokens


def take(p: Interpreter, name: str, at: int) -> list[Token]:
    """Of a hook that runs only once."""
    tokens = code(p, name, at)
    p.state.hooks.pop(name, None)
    return tokens


def _add(p: Interpreter, at: int, name: str, tokens: list[Token], cause: str = "") -> None:
    cause = cause or p.tex.unknown or str(p.page.doubt or "")
    if name in AT_BEGIN and p.state.preamble is None:
        p.input.push(either(cause, [tokens, []], at) if cause else tokens)
    else:
        p.state.hooks.setdefault(name, []).append((tokens, cause))


def _named(p: Interpreter, at: int, name: str) -> None:
    name = name.format(p.tex.name()) if "{}" in name else name
    _add(p, at, name, p.input.argument())


def _add_to_hook(p: Interpreter, at: int, is_once: bool = False) -> None:
    name, _, tokens = p.tex.name(), p.input.optional(), p.input.argument()
    cause = f"we do not know when the hook `{name}` runs"
    if name.startswith("cmd/"):
        spoil(p.tex, "\\" + name.split("/")[1], "\\AddToHook", tokens)
    elif _KNOWN.fullmatch(name):
        _add(p, at, name, tokens, cause if is_once and name.startswith("env/") else "")
    else:
        p.tex.defer(tokens, cause)
        _add(p, at, AT_BEGIN[-1], tokens, cause)


def _remove(p: Interpreter, at: int) -> None:
    name, _ = p.tex.name(), p.input.optional()
    cause = f"we do not know what is removed from the hook `{name}`"
    p.state.hooks[name] = [(tokens, cause) for tokens, _ in p.state.hooks.get(name, ())]


def _after_group(p: Interpreter, at: int) -> None:
    token, frames = p.input.single(), p.page.frames
    if frames:
        frames[-1].after = [*frames[-1].after, token]


_HOOKS = {
    "AtEndPreamble": "begindocument/before",
    "AtBeginDocument": "begindocument",
    "AfterPreamble": "begindocument",
    "AfterEndPreamble": "begindocument/end",
    "AtEndDocument": "enddocument",
    "AtEndOfPackage": "endpackage",
    "BeforeBeginEnvironment": "env/{}/before",
    "AtBeginEnvironment": "env/{}/begin",
    "AtEndEnvironment": "env/{}/end",
    "AfterEndEnvironment": "env/{}/after",
}

COMMANDS: dict[str, Command] = {
    **{f"\\{command}": partial(_named, name=name) for command, name in _HOOKS.items()},
    "\\AddToHook": _add_to_hook,
    "\\AddToHookNext": partial(_add_to_hook, is_once=True),
    "\\RemoveFromHook": _remove,
    "\\aftergroup": _after_group,
}

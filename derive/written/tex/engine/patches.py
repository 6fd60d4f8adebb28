"""The commands that change a macro's text, and those that may do so in ways that we do not know."""

import re
from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from derive.written.tex.engine import predefined
from derive.written.tex.engine.definitions import define
from derive.written.tex.engine.expander import Expander, Uncertain, one_of, opaque
from derive.written.tex.engine.macros import Body, Macro, body_of, singles
from derive.written.tex.engine.tokens import Token, each, spelt

# The names of such commands, as `\csundef`, `\pgfmathsetmacro` and `\xpatchparametertext`.
_DEFINING = re.compile(
    r"def$|^\\(?:g|cs|mk)?let|[pP]atch|^\\(?:re)?new(?!page|line|block|pag)|(?:New|Renew|Declare|Provide)"
    r"|^\\provide|appto|preto|addto@|(?:set|truncate)macro|^\\read$|Suffix|CatchFile|Str[A-Z]"
    r"|foreach|@tfor"
)
_LOCAL = re.compile(r"\\(?:foreach|@tfor|pgfmath)")
_TEST = re.compile(r"\\@?[iI]f")


def spoil(tex: Expander, name: str, by: str, given: list[Token]) -> None:
    """`by` has changed the command `name` in some way, perhaps to print some of `given`."""
    cause = f"`{by}` changes `{name}` in a way that we do not follow"
    unknown = opaque(cause, tex.may_print_judgement(given))
    old = tex.meanings.get(name, name if tex.is_modelled(name) else None)
    changed = one_of(cause, (old, unknown))
    tex.unknown = ""
    define(tex, name, changed, is_global=not _LOCAL.match(by))


def is_test(command: str) -> bool:
    return _TEST.match(command) is not None


def is_defining(command: str) -> bool:
    return bool(_DEFINING.search(command)) and not is_test(command)


def may_define(tex: Expander, command: str, following: list[Token]) -> bool:
    """Spoils what a command that we do not model seems to define, and says whether there is any."""
    if not is_defining(command):
        return False
    if not following and tex.input.peek()[0][0] == "\\":
        following = [tex.input.peek()]  # it is not taken, since it may be the next command
    if command.startswith("\\Str"):  # xstring has the macro last, in brackets
        following = following[::-1] if following and following[-1][0] == "]" else []
    first = next(
        (token for token in following if token[2] is not None or token[0][0] == "\\"), None
    )
    text = spelt(first[2] if first[2] is not None else [first]) if first else ""
    is_command = re.fullmatch(r"\\[A-Za-z@]+", text) is not None
    name = text if is_command else f"\\{text}"
    is_new = is_command and not (tex.is_modelled(name) or predefined.is_listed(name[1:]))
    if not (
        is_new or (isinstance(tex.meanings.get(name), Macro | Uncertain) and tex.is_authors(name))
    ):
        return False
    if first is tex.input.peek():
        following = [tex.input.take(), *tex.input.groups()]
    spoil(tex, name, command, [token for token in following if token is not first])
    return True


def _target(tex: Expander, is_named: bool) -> str:
    return "\\" + tex.name() if is_named else spelt(tex.input.argument())


def _own(tex: Expander, name: str) -> Macro | None:
    """A macro whose real text we have."""
    meaning = tex.meanings.get(name)
    return meaning if isinstance(meaning, Macro) and not meaning.builtin else None


def _add(
    tex: Expander, is_after: bool, is_named: bool, is_global: bool, expands: bool = False
) -> None:
    """`\\appto` and its kin."""
    by, at, _ = tex.current
    name, tokens = _target(tex, is_named), tex.input.argument()
    macro = _own(tex, name)
    if macro is None and not tex.is_modelled(name) and tex.is_defined(name) is False:
        macro = Macro((), ())
    if macro is None or macro.parameters:
        spoil(tex, name, by, tokens)
        return
    more = body_of(tex.expanded(tokens, at, fully=False) if expands else tokens)
    body = macro.body + more if is_after else more + macro.body
    tex.spend(at, len(body) // 8)
    define(tex, name, replace(macro, body=body), is_global)


def _patch(tex: Expander, where: str) -> None:
    """`\\patchcmd{macro}{old}{new}{if it worked}{if not}`, `\\apptocmd` and `\\pretocmd`."""
    input = tex.input
    by, at, _ = tex.current
    input.optional()
    name = spelt(input.argument())
    old = singles(body_of(input.argument())) if where == "inside" else ()
    new, worked, failed = input.argument(), input.argument(), input.argument()
    macro = _own(tex, name)
    # etoolbox patches the wrapper of a robust macro, and not its text.
    if macro is None or macro.is_robust or macro.body[:1] == ("\\protect",):
        spoil(tex, name, by, new)
        tex.branch(f"we cannot tell whether `{by}` works on `{name}`", [worked, failed], at)
        return
    body = singles(macro.body)
    tex.spend(at, len(body) * (len(old) + 1) // 8)
    start = {"before": 0, "after": len(body)}.get(where, _find(body, old))
    if start is not None:
        patched = body[:start] + body_of(new) + body[start + len(old) :]
        define(tex, name, replace(macro, body=patched))
    input.push(failed if start is None else worked)


def _find(body: Body, part: Body) -> int | None:
    """Only outside braces, as TeX matches a delimiter."""
    depth = 0
    for index, text in enumerate(body):
        if not depth and body[index : index + len(part)] == part:
            return index
        depth += (text == "{") - (text == "}")
    return None


DEFINERS: dict[str, Callable[[Expander], None]] = {
    **{
        f"\\{cs}{scope}{side}to": partial(
            _add,
            is_after=side == "app",
            is_named=bool(cs),
            is_global=scope in ("g", "x"),
            expands=scope in ("e", "x"),
        )
        for cs in ("", "cs")
        for scope in ("", "g", "e", "x")
        for side in ("app", "pre")
    },
    "\\g@addto@macro": partial(_add, is_after=True, is_named=False, is_global=True),
    **each("patchcmd xpatchcmd", partial(_patch, where="inside")),
    **each("apptocmd xapptocmd", partial(_patch, where="after")),
    **each("pretocmd xpretocmd", partial(_patch, where="before")),
}

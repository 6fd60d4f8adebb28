"""Confirms that a certificate is about the program in a given file."""

import json
from typing import Any

from derive.audit.parser import LambdaParser, ObjectParser
from derive.audit.refusal import (
    SOURCE_BYTES,
    Refusal,
    blaming,
    limit,
    require,
)
from derive.audit.schema import Certificate
from derive.audit.spelling import (
    normalise,
)
from derive.audit.trampoline import unwound


def decode(data: bytes) -> str:
    """Text in UTF-32, UTF-16, UTF-8 or Windows-1252."""
    encoding: str = json.detect_encoding(data)
    if encoding not in ("utf-8-sig", "utf-16", "utf-32"):  # which have a byte-order mark
        # A program is mostly ASCII, so in UTF-16 most of its high bytes are zero.
        low, high = (data[i:4096:2].count(0) > len(data[:4096]) / 4 for i in (0, 1))
        encoding = encoding if low and high else "utf-16-le" if high else "utf-16-be" if low else ""
    text = data.decode(encoding or "utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if not encoding and 2 * text.count("\ufffd") > beyond_ascii:
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise Refusal("the source is binary, or text in none of UTF-8, UTF-16 and Windows-1252", 2)
    return text


def outline(p: dict[str, Any]) -> dict[str, Any]:
    """What a program says, by the name of each part. Only the order of declarations is lost."""

    def unordered(links: list[str] | None) -> set[str] | None:
        return None if links is None else set(links)

    parts = [("the main expression", p["expression"]), ("`expect`", p.get("expect"))]
    parts += [("`memory`", p.get("memory"))]
    parts += [(f"the `given` variable `{x}`", t) for x, t in p["given"]]
    parts += [(f"the class `{k['name']}`", k["fields"]) for k in p.get("classes", [])]
    for m in p.get("methods", []):
        head = [m["returns"], *((x, t, unordered(links)) for x, t, links in m["parameters"])]
        parts += [(f"the method `{m['name']}`", head), (f"the body of `{m['name']}`", m["body"])]
    found: dict[str, Any] = {}
    for name, value in parts:
        require(name not in found, f"it has {name} twice")
        found[name] = value
    return found


def confirm_source(c: Certificate, source: bytes) -> str | None:
    """The certificate is about this program. Gives the system that the program asks for."""
    limit(len(source), SOURCE_BYTES, "bytes in a program")
    text = normalise(decode(source)).rstrip("\x1a")
    has_modifiers = c.system in ("modifiers", "recovery")
    parser: LambdaParser | ObjectParser
    parser = (
        LambdaParser(text, c.syntax) if c.is_lambda else ObjectParser(text, c.syntax, has_modifiers)
    )
    contents = (
        c.json
        | {"expression": c.expression, "given": c.given}
        | {"memory": None if c.json.get("memory") is None else c.memory}
        | {"methods": [m | {"body": root.judgement.term} for m, root in c.methods]}
    )
    with blaming("the source is not the certificate's program"):
        program = unwound(parser.program())
        written, stated = outline(program), outline(contents)
        for name in written | stated:
            require(name in stated, f"the certificate lacks {name}")
            require(name in written, f"the certificate adds {name}")
            require(written[name] == stated[name], f"{name} differs")
    return None if c.is_lambda else program["system"] or "modifiers"

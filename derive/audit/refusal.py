"""How an audit says no, and the limits past which it gives no answer."""

from collections.abc import Iterator
from contextlib import contextmanager

CERTIFICATE_BYTES = 24 * 2**20
SOURCE_BYTES, SOURCE_TOKENS = 4 * 2**20, 1_000_000
JSON_OBJECTS, JSON_ITEMS = 400_000, 4_000_000
LIST_LENGTH = 300_000
NAME_LENGTH, ACCENTS = 2_048, 100
TERM_SIZE = 10_000_000  # written out, since a small table can hold a huge term
PARSER_DEPTH = 1_000_000
REDUCTION_WORK = 2_000_000
TYPING_WORK = 50_000_000  # for what a certificate leaves out: 25 for a node, and 1 for an entry


class Refusal(Exception):
    """Why an audit did not pass. `status` is 1 for "no", and 2 if no answer can be given."""

    node: str | None = None  # the address of the node to blame, if there is one
    rule: str | None = None
    condition: str | None = None

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


class Wrong(Exception):
    """A condition that does not hold, in words. Whoever catches it knows the place."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Wrong(otherwise)


@contextmanager
def blaming(place: str) -> Iterator[None]:
    try:
        yield
    except Wrong as wrong:
        raise Refusal(f"{place}: {wrong}") from None


def limit(amount: float, most: int, what: str) -> None:
    if amount > most:
        raise Refusal(f"past a limit: at most {most:,} {what}", 2)


def limit_size(data: bytes) -> None:
    limit(len(data), CERTIFICATE_BYTES, "bytes in a certificate")
    limit(data.count(b"{") - data.count(b'"{}"'), JSON_OBJECTS, "objects in a certificate")
    limit(data.count(b"[") + data.count(b","), JSON_ITEMS, "items in a certificate")


def shortened(text: str, most: int = 100) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def quote(value: object) -> str:
    """Anything from a file, made short and harmless to a terminal."""
    text = shortened(str(value), 40) if isinstance(value, (str, int)) else "…"
    return f"`{text if text.isprintable() else ascii(text)[1:-1]}`"

"""What `diff` finds."""

from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.derivation import Node
from derive.core.errors import Span
from derive.core.json import Json
from derive.core.report import Address, Report
from derive.diff.items import STATEMENT, Subterm

Kind: TypeAlias = Literal["verdict", "system", "signature", "sharing", "promotion", "error"]
How: TypeAlias = Literal["added", "removed", "changed"]


class ChangeSite(Struct, frozen=True):
    """A node, or just a `span` for what no node stands for, such as a field."""

    span: Span
    address: Address | None = None
    rule: str | None = None

    @classmethod
    def of_node(cls, method: str | None, number: int, node: Node) -> "ChangeSite":
        return cls(node.span, Address(method, number), node.rule)

    @classmethod
    def of_item(cls, method: str | None, item: Subterm) -> "ChangeSite":
        place = cls.of_node(method, *item.nodes[-1])
        if item.kind == STATEMENT and not item.name:
            return cls.of_item(method, item.children[0])
        return place

    def alone(self, *, is_new: bool) -> "tuple[ChangeSite | None, ChangeSite | None]":
        """In the old version and in the new, if only one has it."""
        return (None, self) if is_new else (self, None)

    def to_json(self, report: Report) -> Json:
        line, column = report.source.position(self.span.start)
        node = str(self.address) if self.address else None
        return {"node": node, "rule": self.rule, "line": line, "column": column}


class Change(Struct, frozen=True):
    """`old` and `new` are where the derivations part. `text` has code between backquotes."""

    kind: Kind
    how: How
    method: str | None
    text: str
    old: ChangeSite | None
    new: ChangeSite | None
    cause: str = ""
    variables: tuple[str, ...] = ()  # the two that share in one version only


class Difference(Struct, frozen=True):
    """`old` or `new` is None for a file that is not there.

    `edited` is the first place where the code differs, whether or not that changes its meaning.
    """

    old: Report | None
    new: Report | None
    changes: tuple[Change, ...]
    edited: tuple[ChangeSite, ChangeSite] | None = None

    def to_json(self) -> Json:
        """The object that `derive diff --json` prints."""
        old, new = (
            report and {"file": report.source.name, "ok": report.ok, "system": report.system}
            for report in (self.old, self.new)
        )
        changes = [self._change_json(change) for change in self.changes]
        return {"old": old, "new": new, "same": not changes, "changes": changes}

    def _change_json(self, change: Change) -> Json:
        return {
            "kind": change.kind,
            "how": change.how,
            "method": change.method,
            "text": change.text,
            "cause": change.cause,
            "variables": list(change.variables),
            "old": change.old.to_json(self.old) if change.old and self.old else None,
            "new": change.new.to_json(self.new) if change.new and self.new else None,
        }

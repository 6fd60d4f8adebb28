"""The outcome of auditing what a person wrote: a `.drv` file or a manuscript."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.authored import STATUSES, Authored
from derive.core.derivation import Node
from derive.core.errors import DeriveError, Diagnostic, count
from derive.core.json import Json
from derive.core.source import Source

Verdict: TypeAlias = Literal["valid", "invalid", "incomplete"]


class Derivation(Struct, frozen=True, eq=False):
    """One of a file's trees. The spans of its nodes are in `source`."""

    source: Source
    system: str
    root: Node  # with the steps that we filled in
    as_written: Node  # without them
    declarations: str = ""  # the head of a `.drv` file for it: the system and the classes

    @property
    def claim(self) -> Authored:
        assert self.root.claim is not None
        return self.root.claim

    @property
    def claims(self) -> list[Authored]:
        """Each once, in pre-order."""
        found: dict[Node, None] = {}
        todo = [self.as_written]
        while todo:
            if (node := todo.pop()) not in found:
                found[node] = None
                todo += reversed(node.premises)
        return list(dict.fromkeys(node.claim for node in found if node.claim))

    @property
    def findings(self) -> tuple[Diagnostic, ...]:
        return tuple(claim.finding for claim in self.claims if claim.finding)

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.claims)


class WrittenAudit(Struct, frozen=True, eq=False):
    derivations: tuple[Derivation, ...]
    claims: tuple[Authored, ...]  # every judgement once, in the order of the document
    findings: tuple[Diagnostic, ...]  # theirs, and those about the file; none if it is valid
    sources: Mapping[str, Source]  # by `Diagnostic.file`
    notes: tuple[Diagnostic, ...] = ()  # these do not bear on the verdict
    schematic: int = 0
    skipped: int = 0

    @property
    def verdict(self) -> Verdict:
        verdict = verdict_of(self.claims)
        return "incomplete" if verdict == "valid" and self.findings else verdict

    @property
    def counts(self) -> dict[str, int]:
        """The judgements of each status, then the schematic and the skipped."""
        found: dict[str, int] = dict.fromkeys(STATUSES, 0)
        for claim in self.claims:
            found[claim.status] += 1
        return found | {"schematic": self.schematic, "skipped": self.skipped}

    @property
    def summary(self) -> str:
        """`invalid: 7 judgements (5 valid, 2 invalid), 3 schematic`."""
        counts = self.counts
        judged = ", ".join(f"{counts[s]:,} {s}" for s in STATUSES if counts[s])
        rest = "".join(f", {counts[s]:,} {s}" for s in ("schematic", "skipped") if counts[s])
        total = f"{count(len(self.claims), 'judgement')} ({judged})" if judged else "no judgement"
        return f"{self.verdict}: {total}{rest}"

    def at(self, line: int, file: str) -> Derivation:
        """The derivation that has a judgement on that line, or else that spreads over it."""
        here = [d for d in self.derivations if d.source.name == file]
        ranges = {
            d: [
                (c.line, c.source.position(c.span.end)[0]) for c in d.claims if c.source is d.source
            ]
            for d in here
        }
        found = (
            [d for d in here if d.claim.line == line]
            or [d for d in here if any(first <= line <= last for first, last in ranges[d])]
            or [d for d in here if min(ranges[d])[0] <= line <= max(ranges[d])[1]]
        )
        if found:
            return found[0]
        near = sorted(sorted({d.claim.line for d in here}, key=lambda at: abs(at - line))[:4])
        hint = f"; the nearest are at {', '.join(map(str, near))}" if near else ""
        raise DeriveError(f"{file} has no derivation at line {line}{hint}")


def verdict_of(claims: "list[Authored] | tuple[Authored, ...]") -> Verdict:
    statuses = {claim.status for claim in claims}
    if "invalid" in statuses:
        return "invalid"
    return "valid" if statuses and statuses <= {"valid", "derived"} else "incomplete"


def claim_json(claim: Authored) -> Json:
    line, column = claim.source.position(claim.span.start)
    head = {"line": line, "column": column, "file": claim.source.name, "rule": claim.rule or None}
    said = {"status": claim.status, "message": claim.message, "judgement": claim.text}
    if claim.finding is None:
        return head | said
    return head | said | {"notes": list(claim.finding.notes), "help": claim.finding.help}

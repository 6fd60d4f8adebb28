"""The outcome of auditing what a person wrote: a `.drv` file, a manuscript or changed rules."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Final, Literal, TypeAlias, get_args

from msgspec import Struct
from msgspec.structs import replace

from derive.core.authored import STATUSES, Authored
from derive.core.derivation import Node
from derive.core.errors import DeriveError, Diagnostic, Span, count
from derive.core.json import Json
from derive.core.rules import ChangedRules
from derive.core.source import Source

Verdict: TypeAlias = Literal["valid", "invalid", "incomplete"]
ClaimKind: TypeAlias = Literal["equation", "reduction", "listing", "reference", "rule"]
ClaimStatus: TypeAlias = Literal[
    "valid", "same", "different", "invalid", "unsound", "unread", "refused", "foreign"
]

# What each status, of a judgement or of a claim, makes of the verdict. None leaves it alone.
_VERDICTS: Final[Mapping[str, Verdict | None]] = {
    "valid": "valid", "derived": "valid", "same": "valid", "different": "valid",
    "invalid": "invalid", "unsound": "invalid",
    "unread": "incomplete", "unproved": "incomplete",
    "refused": None, "foreign": None,
}  # fmt: skip


class Claim(Struct, frozen=True, eq=False):
    """A formal statement other than a typing judgement, and what the audit says of it."""

    kind: ClaimKind
    status: ClaimStatus
    source: Source
    span: Span  # the claim's line is that of its start
    message: str  # one sentence, whatever the status
    text: str = ""  # the claim as we read it; of a rule or a reference, the rule's name
    finding: Diagnostic | None = None  # what is printed. It is a note if the verdict is unharmed
    details: Mapping[str, object] = {}  # further keys of its JSON

    @property
    def line(self) -> int:
        return self.source.position(self.span.start)[0]

    @property
    def is_fault(self) -> bool:
        """Whether it keeps the verdict from being `valid`."""
        return _VERDICTS[self.status] in ("invalid", "incomplete")

    @property
    def is_evidence(self) -> bool:
        """Whether it is enough for a verdict. That a rule's name exists is too little."""
        return self.is_fault or (self.kind != "reference" and bool(_VERDICTS[self.status]))


class Derivation(Struct, frozen=True, eq=False):
    """One of a file's trees. The spans of its nodes are in `source`."""

    source: Source
    system: str
    root: Node  # with the steps that we filled in
    as_written: Node  # without them, and without what goes in its holes
    declarations: str = ""  # the head of a `.drv` file for it: the system and the classes
    rules: ChangedRules | None = None  # those that it was judged by, if they are not ours

    @property
    def claim(self) -> Authored:
        """The judgement at its root."""
        assert self.root.claim is not None
        return self.root.claim

    @property
    def judgements(self) -> list[Authored]:
        """Each once, in pre-order."""
        found: dict[Node, None] = {}
        todo = [self.root]
        while todo:
            if (node := todo.pop()) not in found:
                found[node] = None
                todo += reversed(node.premises)
        return list(dict.fromkeys(node.claim for node in found if node.claim))

    @property
    def findings(self) -> tuple[Diagnostic, ...]:
        return tuple(judgement.finding for judgement in self.judgements if judgement.finding)

    @property
    def verdict(self) -> Verdict:
        return verdict_of(judgement.status for judgement in self.judgements)


class WrittenAudit(Struct, frozen=True, eq=False):
    """All that an audit found in one file, and in those that it inputs."""

    derivations: tuple[Derivation, ...]
    judgements: tuple[Authored, ...]  # each once, in the order of the document
    findings: tuple[Diagnostic, ...]  # what is invalid comes first; none if the verdict is valid
    sources: Mapping[str, Source]  # by `Diagnostic.file`
    notes: tuple[Diagnostic, ...] = ()  # these do not bear on the verdict
    schematic: int = 0
    skipped: int = 0
    claims: tuple[Claim, ...] = ()
    is_empty: bool = False  # there was nothing to judge, and nothing that we failed to read
    remarks: int = 0  # such as `w now sealed`, which we recognise and cannot check

    @property
    def has_holes(self) -> bool:
        return any(j.has_holes for j in self.judgements)

    @property
    def verdict(self) -> Verdict:
        claims = (claim for claim in self.claims if claim.is_evidence)
        verdict = verdict_of([*(j.status for j in self.judgements), *(c.status for c in claims)])
        return "incomplete" if verdict == "valid" and self.findings else verdict

    @property
    def counts(self) -> dict[str, int]:
        """The judgements of each status, then the schematic and the skipped."""
        found: dict[str, int] = dict.fromkeys(STATUSES, 0)
        for judgement in self.judgements:
            found[judgement.status] += 1
        return found | {"schematic": self.schematic, "skipped": self.skipped}

    @property
    def claim_counts(self) -> dict[str, dict[str, int]]:
        """For each kind of claim that occurs, how many have each status that occurs."""
        found = Counter((claim.kind, claim.status) for claim in self.claims)
        counts = {
            kind: {s: found[kind, s] for s in get_args(ClaimStatus) if found[kind, s]}
            for kind in get_args(ClaimKind)
        }
        return {kind: statuses for kind, statuses in counts.items() if statuses}

    @property
    def systems(self) -> list[str]:
        """Those that some judgement was judged by, in the order of their first use."""
        judged = (d for d in self.derivations if any(j.status != "unread" for j in d.judgements))
        return list(dict.fromkeys(derivation.system for derivation in judged))

    @property
    def summary(self) -> str:
        """`invalid: 7 judgements (5 valid, 2 invalid); system: sharing; not checked: 1 skipped`."""
        counts = self.counts
        judged: dict[str, int] = {s: counts[s] for s in STATUSES if counts[s]}
        kinds = {"judgement": judged, **self.claim_counts}
        tallies = [_tally(kind, statuses) for kind, statuses in kinds.items() if statuses]
        differing = (c.text for c in self.claims if c.status in ("different", "unsound"))
        in_force = (name for d in self.derivations if d.rules for name in d.rules.stated)
        parts = {
            self.verdict: tallies or ["no judgement"],
            "system": [" and ".join(self.systems)] if self.systems else [],
            "changed rules": list(dict.fromkeys((*differing, *in_force))),
            "not checked": [f"{counts[s]:,} {s}" for s in ("schematic", "skipped") if counts[s]],
        }
        parts["not checked"] += [count(self.remarks, "remark")] if self.remarks else []
        return "; ".join(f"{what}: {', '.join(said)}" for what, said in parts.items() if said)

    def shown(self, findings: Iterable[Diagnostic], with_answers: bool) -> tuple[Diagnostic, ...]:
        """Some of its findings, with or without what goes in each hole."""
        holes = (j for j in self.judgements if j.has_holes and not with_answers)
        hidden = {j.finding: j.unanswered().finding for j in holes}
        return tuple(hidden.get(finding) or finding for finding in findings)

    def unanswered(self) -> "WrittenAudit":
        """With counts and a verdict that do not tell whether its holes can be filled."""
        judgements = tuple(judgement.unanswered() for judgement in self.judgements)
        return replace(self, judgements=judgements, findings=self.shown(self.findings, False))

    def to_json(self, picked: Derivation | None = None) -> Json:
        """Its keys of `derive audit --json`, for the whole file or for one derivation."""
        keys: Json = {
            "verdict": (picked or self).verdict,
            "summary": self.summary,
            "systems": [picked.system] if picked else self.systems,
            "counts": self.counts,
            "unchecked_remarks": self.remarks,
            "judgements": [_judgement_json(j) for j in (picked or self).judgements],
            "claims": [] if picked else [_claim_json(claim) for claim in self.claims],
        }
        return keys | {"empty": True} if self.is_empty else keys

    def at(self, line: int, file: str) -> Derivation:
        """The derivation that has a judgement on that line, or else that spreads over it."""
        here = [d for d in self.derivations if d.source.name == file]
        ranges = {
            d: [
                (j.line, j.source.position(j.span.end)[0])
                for j in d.judgements
                if j.source is d.source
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


def verdict_of(statuses: Iterable[str]) -> Verdict:
    verdicts = {_VERDICTS[status] for status in statuses} - {None}
    return (
        "invalid" if "invalid" in verdicts else "valid" if verdicts == {"valid"} else "incomplete"
    )


def _tally(kind: str, statuses: Mapping[str, int]) -> str:
    each = ", ".join(f"{number:,} {status}" for status, number in statuses.items())
    return f"{count(sum(statuses.values()), kind)} ({each})"


def _place_json(stated: Authored | Claim) -> Json:
    line, column = stated.source.position(stated.span.start)
    return {"line": line, "column": column, "file": stated.source.name}


def _verdict_json(stated: Authored | Claim) -> Json:
    said: Json = {"status": stated.status, "message": stated.message}
    if stated.finding is None:
        return said
    where = {"where": stated.finding.where} if stated.finding.where else {}
    return said | {"notes": list(stated.finding.notes), "help": stated.finding.help} | where


def _judgement_json(judgement: Authored) -> Json:
    what = {"rule": judgement.rule or None, "judgement": judgement.text}
    return _place_json(judgement) | what | _verdict_json(judgement)


def _claim_json(claim: Claim) -> Json:
    what = {"text": claim.text, **claim.details}
    return {"kind": claim.kind} | _place_json(claim) | what | _verdict_json(claim)

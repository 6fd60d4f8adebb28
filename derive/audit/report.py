"""What an audit says of a certificate, as text and as JSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from derive.audit.kernel import OBJECT_RULES
from derive.audit.pretty import show, show_context, show_link, show_term
from derive.audit.refusal import Refusal, counted
from derive.audit.schema import Certificate

OURS = {name for name, row in OBJECT_RULES.items() if row.origin == "ours"}


@dataclass(frozen=True)
class Audit:
    """What an audit confirmed."""

    certificate: dict[str, Any]  # the JSON
    judgements: list[str]  # of the main derivation, and then of each method
    rules: dict[str, int]  # how often each was used
    has_source: bool
    source_system: str | None  # the system that the source asks for

    def lines(self) -> list[str]:
        c, step = self.certificate, self.certificate["step"]
        system = f"{c['system']}, over {c['semiring']}" if "semiring" in c else c["system"]
        lines = [f"audit passed ({system}): {counted(sum(self.rules.values()), 'node')}"]
        lines += [f"  {judgement}" for judgement in self.judgements]
        # Without modifiers the paper has no t-sub, and ours is for `null`.
        ours = OURS | {"t-sub"} if c["system"] in ("standard", "sharing") else OURS
        for title, is_ours in (("rules of the paper", False), ("our extensions", True)):
            used = [f"{r} ×{n:,}" for r, n in sorted(self.rules.items()) if (r in ours) == is_ours]
            lines.append(f"{title}: {', '.join(used) or 'none'}")
        if step:
            lines.append(
                f"step: the main expression is typed as it is after step {step}. "
                "The audit typed the program, and ran it that far"
            )
        if not self.has_source:
            return [*lines, "source: not compared; --source FILE confirms whose certificate it is"]
        lines.append("source: the certificate's terms and declarations are those of the program")
        if self.source_system not in (None, c["system"]):
            lines.append(
                f"warning: the source asks for the system {self.source_system}, but this is a "
                f"certificate for {c['system']}. It does not show that {self.source_system} "
                "accepts the program"
            )
        return lines

    def json(self, file: str) -> dict[str, Any]:
        c = self.certificate
        roots = [("1", c["main"]), *((f"{m['name']}:1", m["root"]) for m in c.get("methods", []))]
        return {
            "file": file,
            "ok": True,
            "verdict": "valid",
            **{key: c[key] for key in ("system", "semiring", "step") if key in c},
            "judgements": [
                {"node": node, "rule": c["nodes"][i]["rule"], "status": "valid", "judgement": text}
                for (node, i), text in zip(roots, self.judgements, strict=True)
            ],
            "rules": dict(sorted(self.rules.items())),
            "source": {"confirmed": self.has_source, "system": self.source_system},
        }


def refusal_json(refusal: Refusal, file: str) -> dict[str, Any]:
    blamed = {"node": refusal.node, "rule": refusal.rule, "status": "invalid"}
    return {
        "file": file,
        "ok": False,
        "verdict": "invalid" if refusal.status == 1 else "incomplete",
        "message": str(refusal),
        "judgements": [blamed | {"message": refusal.condition}] if refusal.node else [],
    }


def judgements(c: Certificate) -> Iterator[str]:
    """The judgement of the main derivation, and then the signature of each method, as text."""
    root = c.json["nodes"][c.json["main"]]
    types = c.terms.__getitem__ if c.is_lambda else str
    context = show_context(((x, types(t), coeffect) for x, t, coeffect in root["context"]), 2_000)
    yield f"{context} ⊢ {show_term(c.main.judgement.term)} : {show(c.main.judgement.type)}"

    def read(t: str) -> str:
        return t if c.system in ("modifiers", "recovery") else t.rpartition(" ")[2]

    for m, _ in c.methods:
        each = zip(m["parameters"], m["signature"], strict=True)
        shown = [
            f"{x} :{'' if c.system == 'standard' else show_link(link)} {read(u)}"
            for (x, u, _), link in each
        ]
        yield f"⊢ {m['name']} : ({', '.join(shown)}) → {read(m['returns'])}"

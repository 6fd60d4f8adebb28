"""Audits text, and writes our own derivations down as a person might."""

from pathlib import Path
from textwrap import dedent

from derive.api.checking import check_bytes
from derive.pretty import Notation
from derive.pretty.plain import plain
from tests.support import CLASSES

CASES = Path(__file__).with_name("cases")


def audited(text, head=CLASSES, **options):
    """The report. The head takes no line, so that the lines are those of `text`, from 1."""
    first, _, rest = dedent(text).strip("\n").partition("\n")
    data = f"{first}\n{rest}\n{head}".encode()
    return check_bytes(data, "test.drv", **options)


def statuses(report):
    return [claim.status for claim in report.audit.judgements]


def only_finding(report):
    assert len(report.errors) == 1, [error.message for error in report.errors]
    return report.errors[0]


def said(finding):
    return "\n".join((finding.message, *finding.notes, finding.help))


class Draft:
    """A node of ours as plain data, to be changed and written out."""

    def __init__(self, node, notation):
        context = node.context
        self.entries = {
            x: [plain(notation.type(t)), context.coeffects[x].name if context.coeffects else None]
            for x, t in context.types.items()
        }
        self.turnstile, self.rule = node.conclusion.turnstile, node.rule
        self.term = plain(notation.subject(node))
        self.type = None if node.type is None else plain(notation.type(node.type))
        self.premises = [Draft(premise, notation) for premise in node.premises]

    @classmethod
    def of(cls, root):
        return cls(root, Notation(root))

    def walk(self, depth=0, parent=None):
        yield self, depth, parent
        for premise in self.premises:
            yield from premise.walk(depth + 1, self)

    def judgement(self, rng):
        """With links of its own, classes left for closure to join, and entries in any order."""
        numbers = iter(rng.sample(range(1, 200), 199))
        classes = {link: [f"ℓ{next(numbers)}"] for _, link in self.entries.values()}
        if 0 in classes:
            classes[0] = ["res"]
        entries = []
        for x, (t, link) in self.entries.items():
            links = [classes[link][-1]]
            if rng.random() < 0.3:
                links.append(f"ℓ{next(numbers)}")
                classes[link].append(links[-1])
            entries.append(f"{x} : {t}" if link is None else f"{x} :{{{', '.join(links)}}} {t}")
        rng.shuffle(entries)
        typed = f" : {self.type}" if self.type else ""
        return f"{', '.join(entries)} {self.turnstile} {self.term}{typed}".strip()

    def text(self, rng):
        lines = (f"{'  ' * depth}{d.judgement(rng)}  by {d.rule}" for d, depth, _ in self.walk())
        return "\n".join(lines)

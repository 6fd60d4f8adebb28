"""Equations and reductions, as manuscripts set them."""

import pytest

from export import to_markdown
from tests.manuscripts.support import audited

SUM = r"x :_{\{\ell\}} \B + x :_{\{res\}} \B"
CLOSED, OPEN = r"x :_{\{\ell, res\}} \B", r"x :_{\{\ell\}} \B"
CELL = r"\{y \mapsto [0]^\B\}"


def claims(report):
    return [claim.status for claim in report.audit.claims if claim.kind != "listing"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (rf"${SUM} = {CLOSED}$ and ${SUM} = {OPEN}$", ["valid", "invalid"]),
        (rf"\[{SUM} = {CLOSED}, \qquad {SUM} = {OPEN}\]", ["valid", "invalid"]),
        (rf"\begin{{align}} \Gamma &= {SUM} \\ &= {OPEN} \end{{align}}", ["invalid"]),
        (r"If $\gamma = x : \{l\}, y : \{l, k\}$, then $\gamma^\star = \gamma$.", ["invalid"]),
        (r"Let $\gamma = x : \{l\}, y : \{l, k\}$. If $\gamma^\star = \gamma$, it is closed.", []),
        (r"$(\{res\} + \{\ell\}) \triangleleft \{res\} = \{res, \ell\}$", ["valid"]),
        (rf"${SUM} = \Theta$", ["unread"]),
        (rf"${SUM} \ {CLOSED}$", ["unread"]),
        (r"$X \times (\Gamma + \Delta) = X \times \Gamma + X \times \Delta$", []),
        (r"$x_1 : X_1, \ldots = \gamma$, $\{1\} \cup \{2\} = \{3\}$ and $a + b = c$", []),
        (rf"\[\Gamma = {SUM} \qquad \Gamma = {OPEN}\]", ["invalid"]),
        (rf"$\Gamma = {OPEN}$. {'Long. ' * 600} $\Gamma + \Gamma = {CLOSED}$", ["unread"]),
    ],
    ids=lambda value: str(value)[:60],
)
def test_equations(body, expected):
    assert claims(audited(body)) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (rf"$\mathtt{{y.f}} \mid {CELL} \to 0 \mid {CELL}$", ["valid"]),
        (rf"($\langle \mathtt{{y.f}}, {CELL}\rangle \to \langle 1, {CELL}\rangle$)", ["invalid"]),
        (rf"$\mu = {CELL}$, $\mathtt{{y.f + 1}} | \mu \to^* 1 | \mu$", ["valid"]),
        (rf"$\mu = {CELL}$, $\mathtt{{y.f + 1}} | \mu \to^3 1 | \mu$", ["invalid"]),
        (rf"$\mu = {CELL}$, $\mathtt{{y}} | \mu \to^+ \mathtt{{y}} | \mu$", ["invalid"]),
        (rf"$\mu = {CELL}$, $\mathtt{{y.f}} | \mu \xrightarrow{{new}} 0 | \mu$", ["invalid"]),
        (
            rf"""With $\mu = {CELL}$: \begin{{align}} \mathtt{{y.f + 1}} | \mu &\to 0 + 1 | \mu \\
            &\to 2 | \mu \\ 1 + 1 | \mu &\to 2 | \mu \end{{align}}""",
            ["valid", "invalid", "valid"],
        ),
        (r"$\mathtt{new\ B(1)} | \mu \to \mathtt{w} | \mu'$", ["unread"]),
        (rf"$\mathtt{{y.f}} | \{{y \mapsto [0^\B\}} \to 0 | {CELL}$", ["unread"]),
        (r"$e | \mu \to e' | \mu'$ and $P(A | B) \to P(B | A)$", []),
        (r"$(\lambda x{:}int.\,x)\ 1 \to 1$", ["valid"]),
    ],
    ids=lambda value: str(value)[:60],
)
def test_reductions(body, expected):
    assert claims(audited(body)) == expected


@pytest.mark.parametrize(
    "claim",
    [
        rf"${SUM} = {OPEN}$",
        rf"$\mathtt{{y.f}} | {CELL} \to 1 | {CELL} \to 2 | {CELL}$",
        "\\begin{lstlisting}\nclass D { B b; int m() { this.b } }\n\\end{lstlisting}",
    ],
)
def test_a_comment_skips_the_next_claim_and_no_more(claim):
    wrong = r"$\vdash 1 : \mathtt{bool}$"
    assert len(audited(f"{claim} {wrong}").errors) > 1
    report = audited(f"% derive: skip\n$a = b$ {claim} {wrong}")
    assert report.audit.skipped == 1 and len(report.errors) == 1


def test_the_markdown_has_the_summary_and_the_claims():
    report = audited(rf"${SUM} = \Theta$ and ${SUM} = {CLOSED}$ and ${SUM} = {OPEN}$")
    text = to_markdown(report)
    assert "3 equations (1 valid, 1 invalid, 1 unread)" in text.replace("\\", "")
    listed = text.partition("<summary>3 equations")[2]
    assert listed.index(" invalid: ") < listed.index(" unread: ") < listed.index(" valid: ")

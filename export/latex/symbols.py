"""How mathematics spells the symbols of the notation."""


def _table(text: str) -> dict[str, str]:
    return {entry[0]: entry[1:] or entry for entry in text.split()}


GREEK = _table(r"""
    α\alpha β\beta γ\gamma δ\delta ε\epsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu
    ν\nu οo ξ\xi π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega
    ϑ\vartheta ϕ\phi ϖ\varpi ϱ\varrho ϵ\epsilon µ\mu ℓ\ell
    Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
""") | {"ε": r"\varepsilon"}

RELATIONS = _table(r"""
    ⊢\vdash ⊩\drvVdash : = < > ≠\neq ≡\equiv ≤\leq ≥\geq ⪯\preceq ≼\preceq ⊆\subseteq ∈\in
    ∉\notin →\rightarrow ⟶\longrightarrow ↦\mapsto ⋈\bowtie ⇒\Rightarrow ⊑\sqsubseteq
""")
OPERATORS = _table(r"""
    +\drvplus - * ×\drvtimes ⊕\drvoplus ∪\drvcup ∩\cap ◁\triangleleft ⋎\drvjoin ⋆\star ∗\ast
    ·\cdot ∧\wedge ∨\vee ∖\setminus ⊔\sqcup −-
""")
PUNCTUATION = _table(", ;")
ORDINARY = _table(r"""
    ( ) [ ] {\{ }\} | . / ?{?} !{!} ′' ″'' ∅\emptyset ∀\forall ∃\exists ¬\neg ∞\infty ⊤\top ⊥\bot
    …{\ldots} ⋯{\cdots} ⋮\drvelided ⟨\langle ⟩\rangle 𝒟\drvtree ℰ\mathcal{E} ℓ\drvlink
    †{\dagger} ⟦[\![ ⟧]\!] ᴍ\text{\rmfamily\scshape{m}}
""")

MATH = GREEK | RELATIONS | OPERATORS | PUNCTUATION | ORDINARY

# The gap that TeX itself puts beside a symbol.
SPACING = (
    dict.fromkeys(RELATIONS, "relation")
    | dict.fromkeys(OPERATORS, "operator")
    | dict.fromkeys(PUNCTUATION, "thin")
)

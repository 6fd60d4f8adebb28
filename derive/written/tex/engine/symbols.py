"""The characters that LaTeX's commands print."""

import unicodedata
from functools import cache


def _table(text: str) -> dict[str, str]:
    """An entry is a character, and then the names of the commands for it."""
    return {f"\\{name}": entry[0] for entry in text.split() for name in entry[1:].split(",")}


_GREEK = _table("""
    αalpha βbeta γgamma δdelta εepsilon,varepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa
    λlambda μmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon ϕphi φvarphi χchi
    ψpsi ωomega ΓGamma,varGamma ΔDelta,varDelta ΘTheta,varTheta ΛLambda,varLambda ΞXi ΠPi,varPi
    ΣSigma,varSigma ΥUpsilon ΦPhi,varPhi ΨPsi,varPsi ΩOmega,varOmega
""")

SYMBOLS = _table(r"""
    ⊢vdash,vdashline ⊩Vdash ⊬nvdash,nVdash ⊣dashv ⊨models,vDash :colon,vcentcolon,ratio,textcolon
    ℓell ∅emptyset,varnothing {{,lbrace,textbraceleft,lBrace }},rbrace,textbraceright,rBrace
    [lbrack ]rbrack (lparen )rparen ⟨langle,textlangle ⟩rangle,textrangle ⟦llbracket ⟧rrbracket
    |mid,vert,lvert,rvert,textbar,shortmid ‖|,Vert,parallel,lVert,rVert
    →to,rightarrow,longrightarrow,shortrightarrow,textrightarrow ↦mapsto,longmapsto
    ⇒Rightarrow,Longrightarrow,implies ⇔Leftrightarrow,Longleftrightarrow,iff
    ⇐Leftarrow,Longleftarrow,impliedby ←leftarrow,gets,longleftarrow ↔leftrightarrow
    ↠twoheadrightarrow ↩hookleftarrow ↣rightarrowtail ⇉rightrightarrows ↛nrightarrow ⤇Mapsto
    ⇝leadsto,rightsquigarrow ⊸multimap ↪hookrightarrow ⇓Downarrow ↓downarrow ↑uparrow ⇑Uparrow
    ↾upharpoonright,restriction ⇀rightharpoonup ×times,texttimes ⊕oplus,bigoplus ⊗otimes ⊙odot
    ·cdot,cdotp,textperiodcentered ∘circ •bullet,textbullet ⋄diamond,Diamond ⋆star
    *ast,textasteriskcentered †dagger,dag ‡ddagger ∪cup,bigcup ∩cap,bigcap ⊎uplus ⊔sqcup,bigsqcup
    ⊓sqcap ∖setminus,smallsetminus ∧wedge,land,bigwedge ∨vee,lor,bigvee ¬neg,lnot ⋎curlyvee
    ◁triangleleft,lhd,vartriangleleft ▷triangleright,rhd,vartriangleright ◀blacktriangleleft
    ▶blacktriangleright △triangle,vartriangle ⋈bowtie,Join ±pm ÷div ∑sum ∏prod ∞infty ∇nabla
    ∂partial ⊤top ⊥bot,perp ∀forall ∃exists ∄nexists ∈in ∉notin ∋ni ≠neq,ne ≤leq,le,leqslant
    ≥geq,ge,geqslant ≰nleq <lt,textless >gt,textgreater ≪ll ≫gg ⪯preceq ≺prec ⪰succeq ≻succ
    ⊆subseteq ⊂subset ⊇supseteq ⊃supset ⊑sqsubseteq ⊒sqsupseteq ≡equiv ≈approx ∼sim ≃simeq ≅cong
    ≜triangleq,doteq,coloneqq,coloneq,eqdef,defeq 'prime,textquotesingle …ldots,dots,dotsc,dotso
    …dotsb,cdots,textellipsis,hdots,ddots ⋮vdots .ldotp ✓checkmark □square,Box ■blacksquare
    ♯sharp ##,hash %% &&,with $$,textdollar __,textunderscore -textminus,textendash,textemdash
    ^textasciicircum ~textasciitilde \backslash,textbackslash "textquotedbl §S ¶P
    ßss æae ÆAE œoe ŒOE øo ØO åaa ÅAA ıi,imath ȷj,jmath łl ŁL ðdh ÐDH þth ÞTH đdj ĐDJ ŋng ŊNG
""") | {
    form: char
    for name, char in _GREEK.items()
    for form in (name, f"\\up{name[1:]}", f"\\text{name[1:]}")
}

ACCENTS = {
    f"\\{name}": chr(code)
    for code, names in {
        0x300: "` grave", 0x301: "' acute", 0x302: "^ hat widehat", 0x303: "~ tilde widetilde",
        0x304: "= bar", 0x306: "u breve", 0x307: ". dot", 0x308: '" ddot', 0x30A: "r",
        0x30B: "H", 0x30C: "v check", 0x323: "d", 0x326: "textcommabelow", 0x327: "c",
        0x328: "k", 0x331: "b", 0x20D7: "vec overrightarrow",
    }.items()
    for name in names.split()
}  # fmt: skip

NEGATED = {"⊢": "⊬", "⊩": "⊬", "∈": "∉", "≤": "≰", "=": "≠", "≡": "≠"}
KEYWORDS = frozenset(("res", "mut", "read", "imm", "caps", "int", "bool", "void", "new"))

_ALIKE = str.maketrans("∶꞉⊦├⌀∣│–—‐‑⟶⟼⋯⋅µ∆ϵ⨁⨯≔≝‖", "::⊢⊢∅||----→↦…·μΔε⊕×≜≜‖")


@cache
def plain(char: str) -> str:
    """Fonts do not count, even those that Unicode has letters for."""
    name = unicodedata.name(char[0], "")
    if "SCRIPT" not in name.split() and name.startswith(("MATHEMATICAL", "SUBSCRIPT", "LATIN SUB")):
        char = unicodedata.normalize("NFKC", char)
    return "||" if char == "‖" else char.translate(_ALIKE)


@cache
def in_script(text: str) -> str:
    """𝒟 is another name than D."""
    return "".join(map(_script_letter, text))


def _script_letter(letter: str) -> str:
    for family in ("MATHEMATICAL SCRIPT", "SCRIPT"):
        try:
            return unicodedata.lookup(f"{family} CAPITAL {letter}") if letter.isupper() else letter
        except KeyError:
            continue
    return letter

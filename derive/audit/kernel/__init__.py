"""The kernel: the typing rules of "Coeffects for Sharing and Mutation" (OOPSLA 2022).

This is the part to trust. It needs only the standard library, and it never searches: it decides one
inference at a time. It reads a context by its sharing classes. Apart from res, the links of a
judgement are its own, so every link that a rule calls fresh is fresh.

The interface, for a system `rules`, which is an `Objects` or a `Lambda`:

    assume(judgement)                    a `Proof` that takes the judgement for granted
    rules.infer(rule, claim, proofs)     a `Proof` of what the rule gives from those premises
    rules.restate(proof, claim)          the same step, concluding an equal judgement
    rules.prove(rule, claim, proofs)     both: a `Proof` of the claim

Nothing else can make a `Proof`. Each of the last three raises a subclass of `Unmet` if it refuses.
`rules.apply` and `rules.judge` do the same calculations on bare judgements, and prove nothing.

A few conditions depend on what surrounds a step, so whoever walks a derivation must ask for them:

    rules.check_place(rule, term, place)   t-discard, t-return and others need certain places
    check_memory(proof, memory)            t-share and seals depend on what shares in memory

The modules, in the order to read them:

    constructs     the table of the kinds of term
    terms          terms, their free variables, and when two are the same
    errors         a class for each way to fail
    proofs         judgements, proofs, the table of rules, and what all rules check
    modifiers      types with modifiers, and subtyping
    contexts       sharing contexts: closure, sums and products
    declarations   the class table
    paper_rules    the paper's rules for the Java-like calculus
    added_rules    our rules for the constructs that the paper only assumes
    objects        the four systems of that calculus, and the conditions on memory
    lambda_rules   the rules of the λ-calculus
"""

from derive.audit.kernel import errors
from derive.audit.kernel.added_rules import OPERATORS
from derive.audit.kernel.constructs import (
    KINDS,
    LAMBDA_KINDS,
    LEVELS,
    OBJECT_KINDS,
    PRECEDENCE,
    TermKind,
)
from derive.audit.kernel.contexts import (
    RES,
    Closure,
    Context,
    J,
    close,
    joined,
    oplus,
    oversharing,
    plus,
    total,
    unlinked,
)
from derive.audit.kernel.declarations import Declarations, Method
from derive.audit.kernel.errors import Unmet
from derive.audit.kernel.lambda_rules import LAMBDA_RULES, Graded, L, Lambda
from derive.audit.kernel.modifiers import (
    ABOVE,
    ANY,
    BOOL,
    BOTTOM,
    DROPPED,
    INT,
    LINEAR,
    NO_TYPE,
    NULL,
    PRIMITIVES,
    SEAL,
    VOID,
    Type,
    subtype,
    through,
    upper_bound,
)
from derive.audit.kernel.objects import OBJECT_RULES, SYSTEMS, Objects, against_memory, check_memory
from derive.audit.kernel.proofs import Entries, Judgement, KernelRule, Proof, Rules, assume
from derive.audit.kernel.terms import USED, Place, Term, Terms, places, subterms

__all__ = [
    "ABOVE",
    "ANY",
    "BOOL",
    "BOTTOM",
    "DROPPED",
    "INT",
    "KINDS",
    "LAMBDA_KINDS",
    "LAMBDA_RULES",
    "LEVELS",
    "LINEAR",
    "NO_TYPE",
    "NULL",
    "OBJECT_KINDS",
    "OBJECT_RULES",
    "OPERATORS",
    "PRECEDENCE",
    "PRIMITIVES",
    "RES",
    "SEAL",
    "SYSTEMS",
    "USED",
    "VOID",
    "Closure",
    "Context",
    "Declarations",
    "Entries",
    "Graded",
    "J",
    "Judgement",
    "KernelRule",
    "L",
    "Lambda",
    "Method",
    "Objects",
    "Place",
    "Proof",
    "Rules",
    "Term",
    "TermKind",
    "Terms",
    "Type",
    "Unmet",
    "against_memory",
    "assume",
    "check_memory",
    "close",
    "errors",
    "joined",
    "oplus",
    "oversharing",
    "places",
    "plus",
    "subterms",
    "subtype",
    "through",
    "total",
    "unlinked",
    "upper_bound",
]  # fmt: skip

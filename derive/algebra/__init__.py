"""The algebra of coeffects: contexts form a module over a preordered semiring."""

from derive.algebra.instances import LINEAR, NAT
from derive.algebra.laws import Counterexample, check_homomorphism, check_laws, check_module
from derive.algebra.module import Module, fixpoints, structural
from derive.algebra.semiring import Semiring
from derive.algebra.sharing import LINKS, SHARING, closure

__all__ = [
    "LINEAR",
    "LINKS",
    "NAT",
    "SHARING",
    "Counterexample",
    "Module",
    "Semiring",
    "check_homomorphism",
    "check_laws",
    "check_module",
    "closure",
    "fixpoints",
    "structural",
]

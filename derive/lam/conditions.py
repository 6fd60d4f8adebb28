"""The side condition of the λ-calculus."""

from derive.core.derivation import Condition
from derive.lam.judgement import Gamma


class Below(Condition, frozen=True):
    """Γ′ ⪯ Γ, where they differ only in the grade of `variable`."""

    lower: Gamma
    upper: Gamma
    variable: str

"""Why two variables share, or a variable and the result."""

from derive.coe.why.answer import Answer, variables, why
from derive.coe.why.hops import Hop

__all__ = ["Answer", "Hop", "variables", "why"]

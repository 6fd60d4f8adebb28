"""Why two variables share, or a variable and the result."""

from derive.why.answer import Answer, variables, why
from derive.why.hops import Hop

__all__ = ["Answer", "Hop", "variables", "why"]

"""The λ-calculus over a semiring, for `.lam` files."""

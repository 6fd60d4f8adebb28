"""How this calculus is written down."""

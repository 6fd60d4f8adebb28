"""A derivation as a proof tree in a terminal."""

"""Limits on input, so that a refusal comes before time or memory runs out."""

FILE_BYTES = 4 * 2**20
TOKENS = 1_000_000
NESTING = 50_000
TOKEN_LENGTH = 1_000
ACCENTS = 100  # on one letter
# Summed over all the contexts of one program's derivations: n live variables cost about n².
CONTEXT_ENTRIES = 16_000_000
STEPS = 10_000  # of a run, unless the user asks for more
CERTIFICATE_BYTES = 24 * 2**20

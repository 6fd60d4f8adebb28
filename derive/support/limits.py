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
# In what a person wrote, with every name written out.
WRITTEN_TERM = 200_000  # parts of one term or type
WRITTEN_ENTRIES = 2_000_000  # that the names of contexts bring, in a file
WRITTEN_NODES = 200_000  # judgements in a file, beyond those that have a line of their own
SEARCH = 2_000_000  # to fill the gaps at one judgement: a step costs 10, and 1 for each entry

"""Typing rules as data: an interpreter, a comparison with ours, and a search for counterexamples.

A stated rule is parsed into a `Schema`, which `interpreter` applies to an inference. The type
checker (`checking`), the comparison and the search all go through that one interpreter. It is no
part of the kernel, which stays the authority on the paper's own rules.
"""

r"""`derive build`: makes the figures that a manuscript asks for with `\derivation`.

`calls` finds what is asked for, and for which width. `keys` reads a call's options, `figures` makes
its LaTeX, and `folder` keeps the files beside the manuscript. `plan` says what must change.
"""

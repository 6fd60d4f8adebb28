"""Figures in Typst. `formulas` and `drawing` write a layout as calls of the functions in
prelude.typ, and `compiling` makes pictures of that with the fonts that Typst carries."""

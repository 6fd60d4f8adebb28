"""The one layout of figures. It knows only the widths and heights that a `Medium` gives it.

`derivation`, `chain`, `rules` and `memory` lay out the four kinds of figure. A medium draws what
they return: the rows of `figure`, made of `inference` trees and `glyphs`, or a `diagram`.

For a derivation, `shown` and `abridging` choose the nodes, and `fitting` does the rest:
`typesetter` and `trees` read them into formulas, `naming` and `cutting` choose what gets a name
among the `plans` for a tree, and `pieces` and `legend` put the result in rows. For a run, `redexes`
writes the terms. For a memory, `graph` places the boxes and the arrows.
"""

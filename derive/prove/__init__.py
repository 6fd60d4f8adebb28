"""Building a derivation one step at a time, with no user interface.

The state of an `Attempt` is the text of a `.drv` file with holes. A move edits that text and audits
it again, so the kernel judges a student's step exactly as it judges an author's.
"""

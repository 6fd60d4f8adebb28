"""Derivations as text, LaTeX, pictures, Markdown and HTML."""

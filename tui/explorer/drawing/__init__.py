"""Derivations as lines of Rich text, for a given width."""

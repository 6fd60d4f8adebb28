"""Derivations that people wrote: reading them, filling their gaps, and judging them."""

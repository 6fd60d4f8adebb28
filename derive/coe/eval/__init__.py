"""Reduction, seals and the theorems."""

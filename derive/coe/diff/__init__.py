"""Changes of meaning that only this calculus has."""

"""The rules, and the algorithm that chooses among them."""

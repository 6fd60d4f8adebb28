"""The data that every calculus makes and every view reads."""

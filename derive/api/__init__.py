"""The way in: picks the calculus for a file or a report, and asks it."""

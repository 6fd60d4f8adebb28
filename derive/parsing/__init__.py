"""What the calculi's lexers and parsers have in common."""

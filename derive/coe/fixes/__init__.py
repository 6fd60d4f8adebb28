"""Fixes: finds edits that remove errors, and tries them. An accepted program never loads it."""

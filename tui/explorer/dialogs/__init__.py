"""The screens that ask or tell something."""

"""The explorer. `model` and `drawing` need no Textual; `keys` lists all that a user can do."""

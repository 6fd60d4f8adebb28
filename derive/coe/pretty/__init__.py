"""The pretty-printer of this calculus."""

"""The one layout of figures. It knows only the widths and heights that a `Medium` gives it."""

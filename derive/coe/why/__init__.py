"""Why two variables share, or a variable and the result."""

"""What the keys do: plain functions of the main screen, which redraws after each."""

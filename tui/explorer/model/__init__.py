"""What the explorer shows and where the user is in it, with no user interface."""

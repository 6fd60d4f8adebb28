"""The widgets of the main screen. Each draws only the lines that are in view."""

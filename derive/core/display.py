"""How a notebook gets the picture of a report or a node.

The library draws nothing, and imports no view. The view is named by an entry point.
"""


def as_html(shown: object) -> str | None:
    """None, on which a notebook shows the `repr`, if the view is not installed or is shadowed."""
    from importlib.metadata import entry_points

    from derive.support.shadows import shadow_of, warn_of_shadow

    if shadow_of("export"):
        warn_of_shadow()
        return None
    for view in entry_points(group="derive.display", name="html"):
        return str(view.load()(shown))
    return None

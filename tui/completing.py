"""What the shell offers for the first word after `derive`."""

import os
from glob import escape, glob

import click
from click.shell_completion import CompletionItem


def first_word(
    own: list[CompletionItem], group: click.Group, ctx: click.Context, incomplete: str
) -> list[CompletionItem]:
    """`own` are the commands and the options of the `group` that begin so."""
    if incomplete.startswith("-"):
        explore = group.get_command(ctx, "explore")
        assert explore is not None
        more = explore.shell_complete(click.Context(explore, ctx), incomplete)
        return list({item.value: item for item in (*own, *more)}.values())
    if not own:
        return [CompletionItem(incomplete, type="file")]
    # Left to the shell, the files would take the commands' place, so they are listed as words.
    paths = sorted(glob(escape(incomplete) + "*"))  # noqa: PTH207
    folders = [path for path in paths if os.path.isdir(path)]  # noqa: PTH112
    files = [path for path in paths if path not in folders]
    return [*own, *map(CompletionItem, (*files, *(folder + os.sep for folder in folders)))]

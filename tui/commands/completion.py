import click
from click.shell_completion import get_completion_class

from tui import console


@click.command("completion", short_help="Print a shell's completion script.")
@click.argument("shell", type=click.Choice(("bash", "zsh", "fish")))
@click.pass_context
def command(ctx: click.Context, shell: str) -> int:
    """Print the script that makes SHELL complete commands, options and files.

    \b
    Examples:
      eval "$(derive completion bash)"          in ~/.bashrc
      eval "$(derive completion zsh)"           in ~/.zshrc
      derive completion fish | source           in config.fish
    """
    completer = get_completion_class(shell)
    assert completer is not None
    console.result(completer(ctx.find_root().command, {}, "derive", "_DERIVE_COMPLETE").source())
    return 0

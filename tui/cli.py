"""The `derive` command. Each subcommand is imported only when it runs, for a quick start."""

import gc
import os
import signal
import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import click

from derive.core.errors import DeriveError, nearest
from derive.core.inputs import tracking_inputs
from tui import console
from tui.meter import METER

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

_COMMANDS = (
    "explore", "prove", "check", "fix", "show", "export", "why", "run", "audit", "diff", "rules",
    "build", "examples", "completion",
)  # fmt: skip
_OWN_OPTIONS = ("-h", "--help", "--version")


class _Derive(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"tui.commands.{cmd_name}").command
        return _with_our_help(command, ctx)

    def shell_complete(self, ctx: click.Context, incomplete: str) -> "list[CompletionItem]":
        """The first word is a command, a path, or an option of the explorer."""
        from tui.completing import first_word

        return first_word(super().shell_complete(ctx, incomplete), self, ctx, incomplete)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Anything but a command is for the explorer."""
        _with_our_help(self, ctx)
        first = args[0] if args else ""
        is_completing = ctx.resilient_parsing
        if first not in (*_COMMANDS, *_OWN_OPTIONS) and (args or not is_completing):
            if first.isalpha() and not Path(first).exists() and not is_completing:
                near = nearest(first, _COMMANDS)
                hint = f" Did you mean `derive {near}`?" if near else ""
                ctx.fail(f"There is no command or file `{first}`.{hint}")
            args = ["explore", *args]
        return super().parse_args(ctx, args)


def _with_our_help(command: click.Command, ctx: click.Context) -> click.Command:
    """Click takes an ASCII terminal for a mistake, and would write UTF-8 to it."""

    def show(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
        if wanted and not ctx.resilient_parsing:
            console.result(ctx.get_help())
            ctx.exit()

    if option := command.get_help_option(ctx):
        option.callback = show
    return command


@click.group(
    cls=_Derive,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    subcommand_metavar="[PATH | COMMAND [ARGS]...]",
)
@click.version_option(package_name="coeffect-derive", message="derive %(version)s")
@click.pass_context
def cli(ctx: click.Context) -> None:
    """Read, typeset and audit typing derivations with coeffects for sharing and mutation.

    \b
    Examples:
      derive                             explore the packaged examples
      derive examples ex                 copy them to the folder ex
      derive ex/paper/promotion.coe      explore one program
      derive prove                       build derivations yourself, in graded exercises
      derive check ex/paper/*.coe        verdicts, signatures and errors
      derive run ex/paper/seals.coe      reduce it, and see the seals appear
      derive export ex/paper/figure.coe -o figure.pdf
      derive audit paper.tex             check the derivations and rules of a manuscript

    Exit status: 0 all is well; 1 the answer is no; 2 a wrong call, a file that cannot be read or
    written, or a limit.
    """
    if ctx.invoked_subcommand != "explore":
        ctx.with_resource(METER.running())


def run(args: list[str] | None = None) -> int:
    """The exit status of one call."""
    try:
        with tracking_inputs():
            status: int | None = cli.main(args, prog_name="derive", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        usage = error.ctx if isinstance(error, click.UsageError) else None
        console.fail(error.format_message())
        if usage:
            console.message(f"Try `{usage.command_path} --help`.")
        return 2
    except DeriveError as error:
        console.fail(str(error))
        return error.status
    except (click.Abort, KeyboardInterrupt):
        console.message("interrupted")
        return 130
    except MemoryError:
        console.fail("out of memory")
        return 2
    except OSError as error:
        # What is left in the buffer could not be written at exit either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        console.fail(f"cannot write {error.filename or 'the output'}: {error.strerror}")
        return 2
    return status or 0


def main() -> NoReturn:
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # `derive show … | head` ends in silence
    # Being told to stop unwinds like Ctrl-C, so that no temporary file is left.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    # Derivations are large and have no cycles, so frequent scans would find nothing.
    gc.set_threshold(1_000_000, 20, 100)
    console.prepare()
    sys.exit(run())

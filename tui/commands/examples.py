from pathlib import Path

import click

import corpus
from derive.core.errors import DeriveError, count
from export.files import write_file
from tui import console


@click.command("examples", short_help="List the packaged examples, or copy them out.")
@click.argument("folder", required=False, type=click.Path(path_type=Path, file_okay=False))
def command(folder: Path | None) -> int:
    """List the packaged examples, or copy them into FOLDER.

    A file that is already there is left as it is.

    \b
    Examples:
      derive examples
      derive examples ex
    """
    paths = corpus.every_file()
    programs = {path.relative_to(corpus.FOLDER).as_posix(): path for path in paths}
    if folder is None:
        width = max(map(len, programs))
        console.results(f"{name:{width}}  {corpus.description(p)}" for name, p in programs.items())
        return 0
    copied = 0
    for name, program in programs.items():
        target, content = folder / name, program.read_bytes()
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if not target.exists():
                write_file(target, content)
                copied += 1
            elif target.read_bytes() != content:
                console.message(f"kept {target}, which differs from the packaged example")
        except OSError as error:
            raise DeriveError(f"cannot write {target}: {error.strerror}") from error
    console.result(f"copied {count(copied, 'example')} to {folder}")
    return 0

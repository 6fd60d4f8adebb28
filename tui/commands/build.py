from contextlib import chdir
from pathlib import Path

import click

from derive.core.errors import DeriveError, count
from derive.core.figure_index import FOLDER
from tui import console, options
from tui.build.plan import Build


@click.command("build", short_help="Make the figures that a LaTeX manuscript asks for.")
@click.argument("file", type=options.FILE, metavar="FILE.tex")
@click.option("--check", is_flag=True, help="Write nothing, and exit 1 if a figure is out of date.")
@click.option(
    "--aux-dir",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Where LaTeX writes its .aux file.  [default: beside FILE.tex]",
)
def command(file: str, check: bool, aux_dir: Path | None) -> int:
    """Make a figure for each \\derivation in the manuscript FILE.tex.

    It writes derive.sty and the folder derive-figures beside the manuscript, and rebuilds only what
    has changed. Run it between two runs of LaTeX, as you would BibTeX: LaTeX tells it how wide
    each line is. Before the first run, it guesses that from the document class.

    \b
    Examples:
      derive build paper.tex
      derive build paper.tex --check
    """
    manuscript = Path(file if Path(file).suffix else f"{file}.tex")
    if manuscript.suffix.lower() not in (".tex", ".ltx"):
        raise click.UsageError(f"{file} is not a manuscript: name the main .tex file.")
    if not manuscript.is_file():
        raise DeriveError(f"cannot read {manuscript}: there is no such file")
    record = (aux_dir or manuscript.parent).absolute() / f"{manuscript.stem}.drvcalls"
    with chdir(manuscript.parent):  # a call names its files as LaTeX would
        build = Build(Path(manuscript.name), record, writes=not check)
        build.run()
    figures = count(len(build.wanted), "figure")
    if check:
        console.results(f"out of date: {name}" for name in build.stale)
        if not (build.stale or build.status):
            console.result(f"{manuscript}: {figures}, up to date")
        return build.status or int(bool(build.stale))
    console.result(f"{manuscript}: {figures}, {build.made} built, in {manuscript.parent / FOLDER}")
    if any(figure.is_guessed and figure.width != "0pt" for figure in build.wanted):
        console.message("note: some widths are guessed: run LaTeX, and then derive build again")
    return build.status

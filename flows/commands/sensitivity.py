"""`capacity sensitivity`."""

from typing import Annotated

import typer

from flows.commands import options
from flows.commands.audit import SOME_TRACK_FAILED
from flows.console import say, show


def sensitivity(
    study: options.StudyArgument,
    out: options.OutOption,
    section: options.SectionOption = None,
    all_sections: Annotated[bool, typer.Option("--all", help="Every section, not only the fullest.")] = False,
    seeds: Annotated[int, typer.Option("--seeds", metavar="N", min=2, max=100, help="Searches for each change.")] = 3,
    effort: options.EffortOption = None,
    workers: options.WorkersOption = None,
    scheduler: options.SchedulerOption = None,
) -> None:
    """Rerun a section with one change at a time, and rank the changes by trains gained."""
    from flows.request import Request

    if section and all_sections:
        raise typer.BadParameter("Give --section or --all, not both.")
    request = Request(study, out, effort, tuple(section or ()), workers, scheduler)
    request.load_study()  # a faulty study file is refused before the slow imports

    from flows.sensitivity import ranking_text, run_sensitivity

    ranking = run_sensitivity(request, seeds, all_sections)
    if ranking.rows:
        show(ranking_text(ranking.rows))
        say(f"The table is in {out / 'sensitivity.csv'}")
    if ranking.failed:
        raise typer.Exit(SOME_TRACK_FAILED)

"""`capacity compare`."""

import typer

from flows.commands import options
from flows.commands.audit import SOME_TRACK_FAILED
from flows.console import say, show


def compare(
    study: options.StudyArgument,
    out: options.OutOption,
    section: options.SectionOption = None,
    effort: options.EffortOption = None,
    workers: options.WorkersOption = None,
    scheduler: options.SchedulerOption = None,
) -> None:
    """Set the paper's searches and the classical methods side by side."""
    from flows.request import Request

    request = Request(study, out, effort, tuple(section or ()), workers, scheduler)
    request.load_study()  # a faulty study file is refused before the slow imports

    from flows.compare import comparison_text, run_comparison

    comparison = run_comparison(request)
    show("\n\n".join(comparison_text(track, rows) for track, rows in comparison.tracks))
    say(f"The tables are methods.csv and convergence.csv in {out}, and the curves are in convergence.svg")
    if comparison.failed:
        raise typer.Exit(SOME_TRACK_FAILED)

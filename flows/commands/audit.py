"""`capacity audit`."""

from typing import Annotated

import typer

from flows.commands import options
from flows.console import say, show

SOME_TRACK_FAILED = 3


def audit(
    study: options.StudyArgument,
    out: options.OutOption,
    effort: options.EffortOption = None,
    section: options.SectionOption = None,
    workers: options.WorkersOption = None,
    scheduler: options.SchedulerOption = None,
    direct: options.DirectOption = False,
    force: Annotated[bool, typer.Option("--force", help="Reuse nothing from earlier runs.")] = False,
    no_report: options.NoReportOption = False,
) -> None:
    """Find the capacity of every track, and publish it with the timetables that prove it."""
    from flows.request import Request

    request = Request(study, out, effort, tuple(section or ()), workers, scheduler, force, report=not no_report)
    request.load_study()  # a faulty study file is refused before the slow imports, and before DIR is made

    from flows.launch import run_audit
    from flows.summary import remarks, result_table

    result = run_audit(request, direct)
    show(result_table(result, request.sections))
    for remark in remarks(result):
        say(remark)
    say(f"Results are in {out}")
    if result.run["failed"]:
        raise typer.Exit(SOME_TRACK_FAILED)

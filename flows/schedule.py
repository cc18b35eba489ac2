"""Serves the nightly flow on a schedule."""

import asyncio
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.console import say
from flows.nightly import label, nightly_flow
from flows.request import Request
from flows.server import prefect_api


def serve(request: Request, cron: str, timezone: str, port: int, now: bool) -> None:
    """Run each audit in a new process, one at a time, until stopped."""
    parameters = {
        "study": str(request.study.absolute()),
        "out": str(request.out.absolute()),
        "effort": request.effort,
        "workers": request.workers,
        "scheduler": request.scheduler,
        "report": request.report,
    }
    with prefect_api(ui_port=port) as ui:
        runner = Runner(name=label(request.out), limit=1)
        deployment = runner.add_flow(
            nightly_flow,
            name=label(request.out),
            schedule=Cron(cron, timezone=timezone),
            paused=False,
            parameters=parameters,
            concurrency_limit=1,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        assert isinstance(deployment, UUID)
        if now:
            with get_client(sync_client=True) as client:
                client.create_flow_run_from_deployment(deployment)
        say(f"Prefect UI: {ui}")
        asyncio.run(runner.start())

"""Runs an audit from the command line, with or without Prefect."""

import shutil

from capacity.store.layout import INPUTS
from capacity.store.lock import locked
from capacity.store.result import Result
from flows.request import Request
from flows.stages import Inputs, ingest_stage, publish_stage, sweep_stage


def run_audit(request: Request, direct: bool) -> Result:
    """Audit and publish. No server is started until the inputs have been found good."""
    with locked(request.out):
        if request.force:
            shutil.rmtree(request.out / INPUTS, ignore_errors=True)
        inputs = ingest_stage(request)
        if direct:
            return publish_stage(request, inputs, sweep_stage(request, inputs))
        check_cluster(request, inputs)

        from flows.server import prefect_api

        with prefect_api():
            from flows.audit import audit_flow

            return audit_flow(request)


def check_cluster(request: Request, inputs: Inputs) -> None:
    """Try the existing cluster, if one is named, so that a wrong address does not wait for a Prefect server."""
    from flows.cluster import connect, scheduler_address

    if address := scheduler_address(inputs.study, request.workers, request.scheduler):
        with connect(inputs.study, address):
            pass

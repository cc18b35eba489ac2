"""The audit as a Prefect flow. Its stages are Prefect's; the search's many small jobs go straight to Dask."""

from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote

from capacity.store.lock import locked
from capacity.store.result import Result
from flows.request import Request
from flows.stages import ingest_stage, publish_stage, sweep_stage

# The store does the caching.
sweep_task = task(name="sweep", cache_policy=NO_CACHE, persist_result=False)(sweep_stage)
publish_task = task(name="publish", cache_policy=NO_CACHE, persist_result=False)(publish_stage)


@flow(name="capacity-ingest", persist_result=False)
def ingest_flow(request: Request) -> Any:
    """Write the timetables and the network to Parquet, and cut them into tracks."""
    with locked(request.out):
        return _opaque(ingest_stage(request))


@flow(name="capacity-audit", persist_result=False)
def audit_flow(request: Request) -> Result:
    """Ingest, sweep on Dask, check and publish."""
    with locked(request.out):
        inputs = ingest_flow(request)
        sweep = sweep_task(request, inputs)
        return publish_task(request, inputs, _opaque(sweep))


def _opaque(value: object) -> Any:
    """Keeps Prefect from walking through every train in search of futures. A task gets the value itself."""
    return quote(value)

"""The three stages of an audit, as plain functions: ingest, sweep and publish. The caller locks the folder."""

import logging
import time
from collections.abc import Collection
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from weakref import WeakValueDictionary

from capacity.errors import InputError
from capacity.ingest import Ingested, ingest, load_network
from capacity.model import Notice, Track, TrackResult
from capacity.network import Network
from capacity.solve import SEARCH_VERSION, track_steps
from capacity.store.layout import INPUTS, current_generation
from capacity.store.merge import with_other_sections
from capacity.store.publish import publish, readable_result, refuse_to_replace_inputs
from capacity.store.result import Result, TrackName
from capacity.store.reuse import DamagedTrackError, TrackStore
from capacity.store.tabulate import Outcome, tabulate
from capacity.study import Study
from flows.console import progress_bar
from flows.request import Request

log = logging.getLogger("capacity")


@dataclass(frozen=True)
class Inputs:
    """A study, read and cut into tracks."""

    study: Study
    ingested: Ingested
    network: Network
    seconds: float


@dataclass
class Sweep:
    """What became of each track that was asked for."""

    outcomes: dict[TrackName, Outcome] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    reused: int = 0
    seconds: float = 0

    @property
    def failed(self) -> int:
        """The number of tracks that raised."""
        return sum(isinstance(outcome, str) for outcome in self.outcomes.values())


# The command line reads the inputs before it starts any server. While it holds them, the flow need not cut them again.
_held: WeakValueDictionary[str, Inputs] = WeakValueDictionary()


def ingest_stage(request: Request) -> Inputs:
    """Read the study and its files as they are now. All bad input is found here."""
    started = time.perf_counter()
    study = request.load_study()
    refuse_to_replace_inputs(study, request.out)
    ingested = ingest(study, request.out / INPUTS)
    key = repr((study, ingested.hashes))
    inputs = _held.get(key) or Inputs(study, ingested, load_network(study, ingested), time.perf_counter() - started)
    _held[key] = inputs
    check_sections(request.sections, inputs.network, study.network)
    return inputs


def check_sections(names: Collection[str], network: Network, file: Path) -> None:
    """Refuse a `--section` that the network does not have."""
    for name in names:
        if name not in network.sections:
            nearest = ", ".join(get_close_matches(name, network.sections, n=5, cutoff=0))
            raise InputError(f"there is no section {name!r}", f"The nearest are: {nearest}.", file)


def sweep_stage(request: Request, inputs: Inputs) -> Sweep:
    """Take each track from the store, or else search it on Dask and store it as soon as it is checked."""
    started = time.perf_counter()
    store, sweep = TrackStore(request.out, SEARCH_VERSION), Sweep()
    missing = {}
    for track in inputs.network.tracks:
        if request.sections and track.section not in request.sections:
            continue
        key = store.key(track)
        if not request.force and (stored := _stored(store, key, track, sweep.notices)):
            sweep.outcomes[track.section, track.direction] = stored
            sweep.reused += 1
        else:
            missing[key] = track
    if missing:
        sweep.outcomes |= _search(request, inputs.study, missing, store)
    store.prune(inputs.network.tracks)
    sweep.seconds = time.perf_counter() - started
    return sweep


def publish_stage(request: Request, inputs: Inputs, sweep: Sweep) -> Result:
    """Make the tables and publish them, unless there is no figure in them to replace the last result's."""
    facts = {
        "search_version": SEARCH_VERSION,
        "computed": len(sweep.outcomes) - sweep.reused - sweep.failed,
        "reused": sweep.reused,
        "failed": sweep.failed,
        "files_parsed": inputs.ingested.parsed,
        "files_reused": inputs.ingested.reused,
        "input_hashes": inputs.ingested.hashes,
        "timings": {"ingest": round(inputs.seconds, 3), "sweep": round(sweep.seconds, 3)},
    }
    result = tabulate(inputs.study, inputs.network, sweep.outcomes, request.sections or None, sweep.notices, facts)
    all_failed = 0 < sweep.failed == len(sweep.outcomes)
    old = readable_result(current_generation(request.out) or request.out) if request.sections or all_failed else None
    if old and all_failed:
        log.warning("Every track failed, so %s keeps its last result.", request.out)
        return result
    if old:
        result = with_other_sections(result, old, inputs.study, inputs.network)
    publish(result, request.out, request.report, inputs.study.history)
    return result


def _stored(store: TrackStore, key: str, track: Track, notices: list[Notice]) -> TrackResult | None:
    try:
        return store.load(key)
    except DamagedTrackError as error:
        message = f"The stored result was damaged ({error}), so the track is computed again."
        log.warning("%s %s: %s", track.section, track.direction, message)
        notices.append(Notice("damaged_store", message, track.section, track.direction))
        return None


def _search(request: Request, study: Study, tracks: dict[str, Track], store: TrackStore) -> dict[TrackName, Outcome]:
    from flows.cluster import open_client
    from flows.dispatch import in_one_job, run_steps, tracks_to_split

    outcomes: dict[TrackName, Outcome] = {}
    with progress_bar("Tracks", len(tracks)) as done, open_client(study, request.workers, request.scheduler) as client:
        whole = len(tracks) - tracks_to_split(sum(client.nthreads().values()))
        work = (
            (key, track, in_one_job() if number < whole else track_steps(track))
            for number, (key, track) in enumerate(tracks.items())
        )
        for key, outcome in run_steps(client, work, study.cluster.wait_minutes * 60):
            if isinstance(outcome, Exception):
                outcome = f"{type(outcome).__name__}: {outcome}"
            else:
                store.save(key, outcome)
            outcomes[tracks[key].section, tracks[key].direction] = outcome
            done()
    return outcomes

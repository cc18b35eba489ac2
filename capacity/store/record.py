"""The contents of run.json: what a result was made from, and what it assumes."""

from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any
from uuid import uuid4

from capacity.model import Track
from capacity.network import Network
from capacity.store.schemas import FORMAT_VERSION
from capacity.study import Study
from capacity.study.rules import Headways
from capacity.version import VERSION


def describe_run(study: Study, network: Network, tracks: Sequence[Track], sections: Collection[str]) -> dict[str, Any]:
    """The record of a run that audited `sections`, and has just finished."""
    now = datetime.now(UTC)
    return {
        "format_version": FORMAT_VERSION,
        "version": VERSION,
        "run_id": f"{now:%Y%m%dT%H%M%SZ}-{uuid4().hex[:8]}",
        "finished_at": now.isoformat(timespec="seconds"),
        "service_date": network.service_date.isoformat() if network.service_date else None,
        "assumptions": list(assumptions(study, tracks)),
        "layer_counts": dict(network.layer_counts),
        "not_audited": [section for section in network.sections if section not in sections],
        "settings": study.model_dump(mode="json"),
        "section_settings": {track.section: track.settings.model_dump(mode="json") for track in tracks},
    }


def assumptions(study: Study, tracks: Sequence[Track]) -> Iterator[str]:
    """What the figures rest on that the user did not supply."""
    given = [study.settings_for(section).headways.model_fields_set for section in {track.section for track in tracks}]
    defaults = [name for name in Headways.model_fields if any(name not in names for names in given)]
    if defaults:
        which = "" if len(defaults) == len(Headways.model_fields) else f" for {', '.join(defaults)}"
        yield (
            f"The default headways{which} are assumptions, drawn from one real timetable. "
            "Set the line's own under [headways]."
        )
    if by_speed := sum(track.ruler_source == "speed" for track in tracks):
        yield (
            f"On {by_speed} of {len(tracks)} tracks the freight running times are assumed from base.speed_kmh. "
            "Give run_down and run_up in the network table."
        )

"""Checked tracks, each stored under a hash of all that decides its result."""

import hashlib
import zlib
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter

from capacity.errors import CapacityError
from capacity.model import Track, TrackResult
from capacity.store.layout import TRACKS
from capacity.store.schemas import FORMAT_VERSION

VARIANTS_KEPT = 4  # of each track, so that going back from a what-if costs nothing

_TRACK_JSON = TypeAdapter(Track)
_RESULT_JSON = TypeAdapter(TrackResult)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class DamagedTrackError(Exception):
    """A stored track is not as it was written."""


class TrackStore:
    """The stored tracks of an output folder. The caller holds the folder's lock."""

    def __init__(self, folder: Path, search_version: str) -> None:
        self.folder = folder / TRACKS
        self.salt = f"{FORMAT_VERSION}:{search_version}:".encode()
        self.folder.mkdir(parents=True, exist_ok=True)

    def key(self, track: Track) -> str:
        """The name of the file for this track, with these trains and settings."""
        return f"{_prefix(track)}-{hashlib.sha256(self.salt + _TRACK_JSON.dump_json(track)).hexdigest()[:32]}"

    def load(self, key: str) -> TrackResult | None:
        """The stored result, if there is one."""
        file = self.folder / key
        try:
            content = file.read_bytes()
            checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum != _checksum(key, body):
                raise DamagedTrackError("its checksum is wrong")
            result = _RESULT_JSON.validate_json(zlib.decompress(body))
        except FileNotFoundError:
            return None
        except (OSError, ValueError, zlib.error) as error:
            raise DamagedTrackError("it cannot be read") from error
        with suppress(OSError):
            file.touch()
        return result

    def save(self, key: str, result: TrackResult) -> None:
        """Store a result that the checker accepted."""
        body = zlib.compress(_RESULT_JSON.dump_json(result), 1)
        draft = self.folder / "draft"
        try:
            draft.write_bytes(_checksum(key, body) + body)
            draft.replace(self.folder / key)
        except OSError as error:
            raise CapacityError(
                f"Could not write to {self.folder} ({error}). The last result is kept. Make room and run again."
            ) from error

    def prune(self, tracks: Iterable[Track]) -> None:
        """Keep the last few variants of each of `tracks`, and no other track."""
        wanted = {_prefix(track) for track in tracks}
        variants = defaultdict(list)
        for file in self.folder.glob("*-*"):
            variants[file.name.partition("-")[0]].append(file)
        for prefix, files in variants.items():
            files.sort(key=lambda file: file.stat().st_mtime_ns, reverse=True)
            for file in files[VARIANTS_KEPT if prefix in wanted else 0 :]:
                file.unlink()


def _prefix(track: Track) -> str:
    return hashlib.sha256(f"{track.direction}:{track.section}".encode()).hexdigest()[:16]


def _checksum(key: str, body: bytes) -> bytes:
    # With the key in it, one track's file cannot pass for another's.
    return hashlib.sha256(key.encode() + body).digest()

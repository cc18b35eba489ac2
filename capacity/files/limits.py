"""How much input is accepted. The limits lie well above national size, and refuse before memory runs out."""

from pathlib import Path

from capacity.errors import InputError

MAX_CALLS = 20_000_000
MAX_BYTES = 4 * 2**30
MAX_STATIONS = 500


def check_calls(count: int, file: Path | None) -> None:
    """Refuse more calls than the limit."""
    if count > MAX_CALLS:
        raise InputError(
            f"there are more calls than the limit of {MAX_CALLS:,}",
            "Keep one day's trains, or split the network into several studies.",
            file,
        )


def check_bytes(size: int, file: Path) -> None:
    """Refuse a file that is larger than the limit, once unpacked."""
    if size > MAX_BYTES:
        raise InputError(
            f"it takes {size / 2**30:.1f} GB unpacked, and the limit is {MAX_BYTES / 2**30:.0f} GB",
            "Keep only the trains that the study needs.",
            file,
        )

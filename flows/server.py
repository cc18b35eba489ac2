"""The Prefect server: the user's own, or one on loopback that lives exactly as long as the command."""

import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from urllib.parse import urlsplit

import httpx
from filelock import FileLock
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.exceptions import PrefectHTTPStatusError
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings, temporary_settings

from capacity.errors import CapacityError

log = logging.getLogger("capacity")

_START_S = 300  # the first start builds the database, and takes long on a busy machine
_ANSWER_S = 10
_FLUSH_S = 3


@contextmanager
def prefect_api(ui_port: int | None = None) -> Iterator[str]:
    """Yield the address of the UI while flows can run. Our own server has a UI and a scheduler only with `ui_port`."""
    settings = get_current_settings()
    try:
        if settings.api.url:
            _check_server(settings.api.url)
            yield settings.ui_url or settings.api.url
            return
        with _own_server(settings.home, ui_port) as address, temporary_settings({"api.url": f"{address}/api"}):
            try:
                yield address
            finally:
                _flush()
    except httpx.TransportError as error:
        raise CapacityError(
            f"Lost the connection to the Prefect server ({error!r}). Run again to resume from the finished tracks."
        ) from error


def _check_server(url: str) -> None:
    shown = urlsplit(url)._replace(netloc=urlsplit(url).netloc.rpartition("@")[2]).geturl()  # without any password
    remedy = "Correct PREFECT_API_URL, unset it to use a built-in server, or pass --direct."
    try:
        with (
            temporary_settings({"client.max_retries": 0}),
            get_client(httpx_settings={"timeout": _ANSWER_S}, sync_client=True) as client,
        ):
            client.read_flows(limit=1)  # the health check would pass with a wrong password
    except PrefectHTTPStatusError as error:
        if error.response.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            remedy = "Set PREFECT_API_AUTH_STRING or PREFECT_API_KEY."
        raise CapacityError(f"The Prefect server at {shown} answered {error.response.status_code}. {remedy}") from error
    except (httpx.HTTPError, httpx.InvalidURL, RuntimeError, ValueError) as error:
        raise CapacityError(f"Cannot reach the Prefect server at {shown} ({error}). {remedy}") from error


@contextmanager
def _own_server(home: Path, ui_port: int | None) -> Iterator[str]:
    log.info("Starting a Prefect server.")
    _bypass_proxies()
    home.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-P", "-m", "flows.server_process", *([] if ui_port is None else [str(ui_port)])]
    # Two servers that build the database at once clash.
    starting = FileLock(home / "capacity-server.lock")
    with tempfile.TemporaryFile() as errors, starting:
        # In a session of its own the server is out of reach of Ctrl-C, and can still record the stopped run.
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors, start_new_session=True) as server:
            try:
                address = _wait_until_up(server, errors)
            except BaseException:
                server.kill()
                raise
            starting.release()
            yield address  # leaving closes the server's input, which stops it


def _wait_until_up(server: subprocess.Popen[bytes], errors: IO[bytes]) -> str:
    assert server.stdout
    address = server.stdout.readline().decode().strip()
    deadline = time.monotonic() + _START_S
    with httpx.Client(trust_env=False, timeout=1) as client:
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if client.get(f"{address}/api/health").is_success:
                    return address
            time.sleep(0.1)
    errors.seek(0)
    *_, cause = ["no answer in time", *errors.read().decode(errors="replace").strip().splitlines()]
    raise CapacityError(
        f"The built-in Prefect server did not start ({cause}). "
        "Set PREFECT_HOME to an empty folder, or PREFECT_API_URL to a running server."
    )


def _bypass_proxies() -> None:
    hosts = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = f"{hosts},127.0.0.1" if hosts else "127.0.0.1"


def _flush() -> None:
    """Send Prefect's queued events and logs while there is still a server to take them."""
    for worker in (EventsWorker, APILogWorker):
        worker.drain_all(timeout=_FLUSH_S)

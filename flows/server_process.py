"""The built-in Prefect server's process: `python -m flows.server_process [UI_PORT]`.

It prints its address, and serves until its standard input closes, which happens however its parent ends.
"""

import os
import socket
import sys
import threading

_LOOPBACK = "127.0.0.1"


def serve(ui_port: int | None) -> None:
    """Serve the API and, given a port for it, the UI and the scheduler. A port that is taken gives way to any."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        listener = socket.create_server((_LOOPBACK, ui_port or 0))
    except OSError:
        listener = socket.create_server((_LOOPBACK, 0))
    address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}"
    print(address, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # nobody reads the pipe from here on

    os.environ["PREFECT_SERVER_UI_API_URL"] = f"{address}/api"
    # By default any web page that the user has open could call the API.
    os.environ.setdefault("PREFECT_SERVER_CORS_ALLOWED_ORIGINS", address)

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=ui_port is None, final=True)
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


def _exit_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)  # every change to the database is a transaction, so there is nothing to finish


if __name__ == "__main__":
    serve(int(sys.argv[1]) if sys.argv[1:] else None)

"""Prefect flows, the Dask cluster and the command line: wiring around the `capacity` library."""

import os

# Prefect reads these as it is imported, and would otherwise report its use to outside hosts.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")

"""Prefect flows, the Dask cluster and the command line: wiring around the `capacity` library."""

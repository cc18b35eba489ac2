import shutil

import pytest

from capacity.solve import warm_up
from tests.flows.processes import DaskCluster, Faults, run


@pytest.fixture(scope="session")
def _faults(tmp_path_factory):
    return Faults(tmp_path_factory.mktemp("faults"))


@pytest.fixture
def faults(_faults):
    yield _faults
    _faults.clear()


@pytest.fixture(scope="session")
def cluster(tmp_path_factory, _faults):
    """A separate scheduler with two workers, which obey `faults`."""
    warm_up()
    brisk = {
        "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": 1,
        "DASK_DISTRIBUTED__SCHEDULER__WORK_STEALING_INTERVAL": "100ms",
    }
    with DaskCluster(tmp_path_factory.mktemp("dask"), env=_faults.env | brisk) as cluster:
        cluster.add_workers(2)
        yield cluster


@pytest.fixture(scope="session")
def reference(tmp_path_factory, write_small_study):
    """The small study's result from one local worker."""
    warm_up()
    folder = tmp_path_factory.mktemp("reference")
    options = ["--out", folder / "out", "--direct", "--workers", 1, "--no-report"]
    run("capacity", "audit", write_small_study(folder), *options)
    return folder / "out"


@pytest.fixture
def study(tmp_path, write_small_study):
    return write_small_study(tmp_path / "study")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def audited(out, reference):
    """`out`, already holding the small study's result."""
    return shutil.copytree(reference, out, symlinks=True)


@pytest.fixture
def audit(study, out, cluster):
    """The arguments of a quick audit on the shared cluster."""
    return ["audit", study, "--out", out, "--direct", "--no-report", "--scheduler", cluster.address]

import pytest
from tiny_workspace import Workspace

from mrcap.workflow import build as building
from mrcap.workflow.kernel import Kernel


@pytest.fixture
def work(tmp_path):
    return Workspace(tmp_path / "work")


@pytest.fixture(scope="session")
def kernel():
    kernel = Kernel()
    yield kernel
    kernel.stop()


@pytest.fixture(scope="session")
def build(kernel):
    """What a worker does with a job, in this process and in one kernel for all the tests."""
    return lambda job: building.build(job, kernel, lambda step: None)


@pytest.fixture
def built(work, build):
    assert build(work.job()).status == "built"
    return work

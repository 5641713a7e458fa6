import pytest


@pytest.fixture(autouse=True)
def _local_workers():
    """Here, one for each core."""

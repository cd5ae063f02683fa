import pytest
from field_sheets import sample_of, write


@pytest.fixture
def read(tmp_path):
    """read(text, **params) gives the sample of one CSV file. `entry` holds keys for its entry in `data`."""

    def read(text, entry=None, **settings):
        return sample_of({"file": write(tmp_path, text)} | (entry or {}), **settings)

    return read

import json
from pathlib import Path

import pytest
import yaml
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """Reference material that other people own, kept beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("../shared (field files, published tables and R outputs) is not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def peers(shared):
    return json.loads((shared / "peers" / "values.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def published(shared):
    """published("snake-2011") gives that report's inputs, and its results by id."""

    def load(report):
        tables = yaml.safe_load((shared / "published" / f"{report}.yml").read_text(encoding="utf-8"))
        return tables | {"results": {result["id"]: result for result in tables["results"]}}

    return load

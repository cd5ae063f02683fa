"""Where the notebooks and examples that ship with mrcap are."""

from pathlib import Path


def bundled() -> Path:
    """The folder that holds `notebooks/`, `params/` and `data/`: inside the wheel, or the checkout."""
    package = Path(__file__).resolve().parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent

import ast

import pytest

import mrcap

COMMON = {"errors", "workspace"}
MAY_IMPORT = {
    "errors": set(),
    "workspace": set(),
    "document": set(),
    "stats": set(),
    "simulation": set(),
    "study": {"document"},
    "assessment": {"study", "stats"},
    "exhibits": {"assessment", "study", "stats", "document"},
    "publish": {"document"},
    "workflow": {"publish", "exhibits", "assessment", "study", "document"},
    "cli": {"workflow", "assessment", "study"},
    "__main__": {"cli"},
    "__init__": set(),
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way(root):
    wrong = []
    for path in (root / "mrcap").rglob("*.py"):
        layer = path.relative_to(root / "mrcap").parts[0].removesuffix(".py")
        used = {
            name.split(".")[1] for name in imported(path) if name.startswith("mrcap.")
        } & MAY_IMPORT.keys()
        wrong += [
            f"{path.name} in {layer} imports {other}" for other in used - MAY_IMPORT[layer] - COMMON - {layer}
        ]
    assert not wrong


def test_scipy_stats_stays_out_of_the_package(root):
    """It takes longer to import than an estimate takes to make."""
    names = [name for path in (root / "mrcap").rglob("*.py") for name in imported(path)]
    assert "scipy.special.chdtrc" in names
    assert not [name for name in names if name.startswith("scipy.stats")]


@pytest.mark.parametrize("name", mrcap.__all__)
def test_every_public_name_works_and_is_documented(root, name):
    assert getattr(mrcap, name).__doc__
    assert f"mrcap.{name}" in (root / "docs" / "python.md").read_text(encoding="utf-8")

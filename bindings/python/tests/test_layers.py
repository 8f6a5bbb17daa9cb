"""The package is in layers: a module imports only those before it in this list."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "python/gf2slice"

LAYERS = {
    "basics": ["_native", "_errors", "_bare_field"],
    "arguments": ["_foreign", "_arguments", "_arrays", "_loops", "_display", "_files"],
    "results": ["_reports", "_rows", "_findings", "_search"],
    "formulas": ["_plan", "_formula", "_tuples", "_text"],
    "jobs": ["_reading", "_analysis", "_equivalence", "_families", "_jobs"],
    "inner loops": ["_arithmetic", "_terms", "_meter"],
    "entries": ["_field", "_fields", "dask", "__init__"],
}
ORDER = [module for layer in LAYERS.values() for module in layer]

# A field makes formulas and plans, which give it back as `formula.field` and `plan.formula`. So the
# modules that hold or make them name these classes in annotations, without importing them to run.
ANNOTATIONS_OF_LATER_CLASSES = {
    "_plan": {"_formula"},
    "_formula": {"_field"},
    "_tuples": {"_field"},
    "_reading": {"_field"},
    "_analysis": {"_field"},
    "_equivalence": {"_field"},
    "_families": {"_field"},
    "_terms": {"_field"},
}


def imports(node):
    """The modules of the package that this code imports, at any depth."""
    modules = set()
    for inner in ast.walk(node):
        if isinstance(inner, ast.ImportFrom) and inner.level > 0:
            modules.update([inner.module] if inner.module else (name.name for name in inner.names))
        elif isinstance(inner, ast.Import | ast.ImportFrom):
            assert "gf2slice" not in ast.unparse(inner), "imports within the package are relative"
    return modules


def test_every_module_has_a_layer():
    assert sorted(path.stem for path in PACKAGE.glob("*.py*") if path.stem != "py") == sorted(ORDER)


def test_no_module_imports_a_later_one():
    for path in PACKAGE.glob("*.py"):
        to_run, to_annotate = set(), set()
        for statement in ast.parse(path.read_text()).body:
            is_for_types = ast.unparse(statement).startswith("if TYPE_CHECKING:")
            (to_annotate if is_for_types else to_run).update(imports(statement))
        earlier = set(ORDER[: ORDER.index(path.stem)])
        assert to_run <= earlier, path.name
        assert to_annotate - earlier == ANNOTATIONS_OF_LATER_CLASSES.get(path.stem, set())

"""The runtime's imports point one way, and name nothing but the standard library."""

import ast
import graphlib
import sys

from support.pythons import RUNTIME

# A layer may import those after it. The first holds the public names.
LAYERS = [
    {"", "isolation"},
    {"_api", "_subinterpreter"},
    {"_worker", "_adapters", "_watch", "_for_cli"},
    {"_handover"},
    {"_registry"},
    {"_hooks"},
    {"_native", "_meetings"},
    {"_routing", "_remote", "_search_path"},
    {"_catalog", "_transport"},
    {"_formats"},
    {"_errors"},
]
FILES = {
    ".".join(path.relative_to(RUNTIME).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (RUNTIME / "envknit").rglob("*.py")
}


def imports_of(name):
    """Every module that a file names, in a function or for the type checker too."""
    package = name.split(".") if FILES[name].stem == "__init__" else name.split(".")[:-1]
    for node in ast.walk(ast.parse(FILES[name].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            module = ".".join([*base, *filter(None, [node.module])])
            for alias in node.names:
                yield f"{module}.{alias.name}" if f"{module}.{alias.name}" in FILES else module


GRAPH = {name: {each for each in imports_of(name) if each in FILES} for name in FILES}


def folder_of(name):
    return [*name.split("."), ""][1]


def test_imports_point_down_the_layers():
    depth = {folder: index for index, layer in enumerate(LAYERS) for folder in layer}
    upward = [
        (name, target)
        for name, targets in GRAPH.items()
        for target in targets
        if depth[folder_of(target)] < depth[folder_of(name)]
    ]
    assert upward == []


def test_no_files_import_each_other_in_a_circle():
    assert set(graphlib.TopologicalSorter(GRAPH).static_order()) == set(FILES)


def test_sub_interpreters_do_not_use_the_workers_code():
    used = {folder_of(t) for name in GRAPH if "_subinterpreter" in name for t in GRAPH[name]}
    assert "_transport" in used and not used & {"_worker", "_remote"}


def test_only_the_standard_library_is_imported():
    tops = {each.partition(".")[0] for name in FILES for each in imports_of(name)}
    assert tops - sys.stdlib_module_names == {"envknit"}

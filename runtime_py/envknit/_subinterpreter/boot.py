"""The script that a new interpreter runs. It has only `sys` until the host's packages are gone."""

import sys


def forget_packages(stdlib: list[str]) -> None:
    """Leave the standard library alone importable. `site` has already run the host's `.pth`s."""
    sys.path[:] = stdlib
    sys.path_importer_cache.clear()
    bootstrap, external = (sys.modules[f"_frozen_importlib{part}"] for part in ("", "_external"))
    # Source comes before extensions, because mypyc and Cython often ship a module as both, and
    # only the source can be loaded here.
    find_files = external.FileFinder.path_hook(
        (external.SourceFileLoader, external.SOURCE_SUFFIXES),
        (external.ExtensionFileLoader, external.EXTENSION_SUFFIXES),
        (external.SourcelessFileLoader, external.BYTECODE_SUFFIXES),
    )
    sys.path_hooks[:] = [__import__("zipimport").zipimporter, find_files]
    sys.meta_path[:] = [bootstrap.BuiltinImporter, bootstrap.FrozenImporter, external.PathFinder]
    for name, module in list(sys.modules.items()):
        top = name.partition(".")[0]
        file = getattr(module, "__dict__", {}).get("__file__")
        # `site-packages` may lie inside the standard library's folder, so the name decides too.
        standard = top in sys.stdlib_module_names and (
            not file or (file.startswith(tuple(stdlib)) and "-packages" not in file)
        )
        if not standard and name != "__main__":
            del sys.modules[name]


def main(setup: bytes) -> None:
    import marshal

    stdlib, runtime, control = marshal.loads(setup)
    forget_packages(stdlib)
    # Empty packages stand in for envknit's, so that only the modules needed here are loaded.
    for name in ("envknit", "envknit._subinterpreter"):
        sys.modules[name] = type(sys)(name)
        sys.modules[name].__path__ = ["/".join([runtime, *name.split(".")[1:]])]
    from envknit._subinterpreter.guest import Guest

    forget_packages(stdlib)
    # The program gets a namespace without the names of this script, which stays alive here.
    _script, sys.modules["__main__"] = sys.modules["__main__"], type(sys)("__main__")
    Guest(control, lambda: forget_packages(stdlib)).run()


if __name__ == "__main__":
    main(globals()["setup"])

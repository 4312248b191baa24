"""Loads plugins whose dependencies conflict. Run it as: envknit run -- python host.py"""

from importlib import import_module
from types import ModuleType

import envknit


def load(name: str) -> ModuleType:
    # What a plugin imports at its top level keeps its version after the block.
    with envknit.use(env=name):
        return import_module(f"plugins.{name}")


for plugin in [load("invoices"), load("shipments")]:
    used = envknit.version_of(plugin.Schema)
    print(f"{plugin.__name__} on {used}: {plugin.handle({'order': '17'})}")

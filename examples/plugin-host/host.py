"""Loads plugins whose dependencies conflict. Run it as: envknit run -- python host.py"""

from pathlib import Path

import envknit

for file in sorted(Path(__file__).with_name("plugins").glob("*.py")):
    # Whenever the plugin imports marshmallow, it gets the one of its own environment.
    plugin = envknit.load(file, env=file.stem)
    used = envknit.version_of(plugin.Schema)
    print(f"{file.stem} on {used}: {plugin.handle({'order': '17'})}")

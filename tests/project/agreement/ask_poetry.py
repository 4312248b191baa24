"""For each line of JSON, prints what Poetry would install of a project on several machines."""

import json
import logging
import sys
from pathlib import Path

from cleo.io.null_io import NullIO
from packaging.utils import canonicalize_name
from poetry.factory import Factory
from poetry.installation import Installer
from poetry.installation.executor import Executor
from poetry.repositories.installed_repository import InstalledRepository
from poetry.utils.env import MockEnv


class Recorder(Executor):
    def execute(self, operations):
        self.packages = [each.package for each in operations if not each.skipped]
        return 0


def installer_for(poetry, machine):
    version = tuple(map(int, machine["python_full_version"].split(".")))
    env = MockEnv(version_info=(*version, "final", 0), platform=machine["sys_platform"])
    executor = Recorder(env, poetry.pool, poetry.config, NullIO())
    parts = poetry.package, poetry.locker, poetry.pool, poetry.config
    return Installer(NullIO(), env, *parts, InstalledRepository(), executor), executor


def installed(poetry, machine, extras, groups):
    installer, executor = installer_for(poetry, machine)
    known = poetry.package.dependency_group_names(include_optional=True)
    usual = poetry.package.dependency_group_names()
    wanted = {"main", *usual} if groups is None else {"main", *groups}
    installer.only_groups([canonicalize_name(each) for each in wanted & known])
    installer.extras(extras).run()
    return sorted(f"{each.name}=={each.version}" for each in executor.packages)


def answer(folder, machines, choices):
    poetry = Factory().create_poetry(Path(folder), disable_cache=True)
    try:
        installer_for(poetry, machines[0])[0].lock().run()
        return [[installed(poetry, machine, **each) for machine in machines] for each in choices]
    finally:
        poetry.locker.lock.unlink(missing_ok=True)


logging.disable(logging.WARNING)
for line in sys.stdin:
    try:
        result = answer(**json.loads(line))
    except Exception as error:
        result = f"{type(error).__name__}: {error}"
    print(json.dumps(result), flush=True)

// A view against a real virtualenv that holds the same real packages.

import assert from "node:assert/strict";
import { programIn, scriptsIn } from "../../src/base/files.ts";
import { LIST_DISTRIBUTIONS, succeeded, test } from "../support/sandbox.ts";
import { SLOW } from "../support/system.ts";

const KINDS = {
  "console scripts and shipped binaries": [
    "ruff==0.13.0",
    "black==25.1.0",
    "isort==6.0.1",
    "coverage==7.10.6",
  ],
  ".pth files": ["setuptools==80.9.0"],
  "namespace packages, and wheels that fill one folder": [
    "jaraco.functools==4.3.0",
    "jaraco.context==6.0.1",
  ],
  "data under share/": ["jupyterlab-pygments==0.3.0"],
  "pytest plugins": ["pytest==8.4.2", "pytest-timeout==2.4.0"],
  "stub packages": ["mypy==1.18.1", "types-six==1.17.0.20250515"],
  "a backport": ["enum34==1.1.10"],
};

const python = (code: string) => ["python", "-c", code];
const COMMANDS = [
  python(LIST_DISTRIBUTIONS),
  python(
    "import distutils, jaraco.functools, jaraco.context; print(len(jaraco.__path__), '_distutils' in distutils.__file__)",
  ),
  python("import enum, re; print(enum.__file__)"),
  python("import os, sys; print(sorted(os.listdir(sys.prefix + '/share/jupyter/labextensions')))"),
  python(
    "import sys; print([p.replace(sys.prefix, '') for p in sys.path], sys.prefix != sys.base_prefix)",
  ),
  python(
    "import importlib.metadata as m; print(sorted(e.name for e in m.entry_points(group='console_scripts')), all(f.locate().exists() for f in m.files('black')))",
  ),
  python("import importlib.util as u; print(u.find_spec('pip'))"),
  python("import mine; print(mine.__file__)"),
  ["mine-cli"],
  ...["ruff", "black", "pytest"].flatMap((
    tool,
  ) => [[tool, "--version"], ["python", "-m", tool, "--version"]]),
  ...[
    "pytest tests/ -q --timeout=60 --no-header -p no:cacheprovider --co",
    "black --check src/",
    "mypy --strict src/",
    "ruff check src/",
    "ruff format --check src/",
    "isort --check-only src/",
    "coverage run --source=src -m pytest -q --no-summary",
    "coverage report --fail-under=80",
  ].map((line) => ["python", "-m", ...line.split(" ")]),
];

test("a view behaves like a virtualenv", { skip: SLOW, online: true }, async (box) => {
  box.writeTree(".", {
    "pyproject.toml":
      '[build-system]\nrequires = ["flit_core<4"]\nbuild-backend = "flit_core.buildapi"\n' +
      '[project]\nname = "mine"\nversion = "1"\ndescription = ""\nscripts = { mine-cli = "mine:main" }\n',
    "src/mine/__init__.py":
      'from typing import TYPE_CHECKING\n\nif TYPE_CHECKING:\n    import six\n\n    FLAG: bool = six.PY3\n\n\ndef main() -> None:\n    print("mine")\n',
    "tests/test_mine.py": "import mine\n\n\ndef test_main():\n    mine.main()\n",
  });
  box.configure({ default: { packages: ["-e ."], dev_packages: Object.values(KINDS).flat() } });
  await box.ok("install");
  await box.ok("export --no-hashes --output requirements.txt");
  const venv = `${box.root}/plain vénv`;
  const uv = {
    env: { UV_CACHE_DIR: `${box.store}/cache/envknit-downloads/uv`, VIRTUAL_ENV: venv },
  };
  await box.sh(
    'uv venv -q "$VIRTUAL_ENV" && uv pip install -q --link-mode=copy -r requirements.txt',
    uv,
  );

  const steady = (text: string) => text.replace(/ in [\d.]+s/, "");
  for (const command of COMMANDS) {
    const plain = await box.exec([programIn(scriptsIn(venv), command[0]!), ...command.slice(1)]);
    succeeded(plain, command.join(" "));
    assert.equal(
      steady((await box.ok(["run", "--", ...command])).stdout),
      steady(plain.stdout),
      command.join(" "),
    );
  }
  await box.ok("run --no-dev -- python -m pytest --tb=short");
  box.write("tests/test_dev.py", "import isort\n");
  assert.match(
    (await box.run("run --no-dev -- python -m pytest")).stdout,
    /No module named 'isort'/,
  );
  await box.ok("verify");
});

test("a library finds another wheel's library by a relative path", {
  online: true,
  skip: (Deno.build.target !== "x86_64-unknown-linux-gnu") && "these wheels are for x86-64 Linux",
}, async (box) => {
  box.configure({ default: { packages: ["umf==0.11.0"] } });
  const loaded = await box.python(
    "import ctypes, os, sys\nctypes.CDLL(sys.prefix + '/lib/libumf.so.0')\n" +
      "print(*{line.partition(os.path.realpath(sys.prefix))[2] for line in open('/proc/self/maps') if 'libhwloc' in line})",
  );
  assert.match(loaded, /^\/lib\/libhwloc/);
});

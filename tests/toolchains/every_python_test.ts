// The main job on each CPython of this machine, with the pip that each one has.

import assert from "node:assert/strict";
import { exists, listFolder } from "../../src/base/files.ts";
import { everyPython } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";
import { IS_WINDOWS, SLOW } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

const pythons = everyPython();
const PROGRAM = `import envknit, sys, tag
with envknit.use('lib', '1.0'): import lib as old
import lib
print('%d.%d' % sys.version_info[:2], tag.TAG, old.__version__, lib.__version__)`;

for (const [index, { minor }] of pythons.entries()) {
  const skip = index > 0 && index < pythons.length - 1 && SLOW;
  test(`uv and pip each lock and install on CPython ${minor}`, { skip }, async (box) => {
    const tagOf = (version: string) => `cp${version.replace(".", "")}`;
    box.index.add(
      ...pythons.map(({ minor }) => tagOf(minor)).map((tag) =>
        wheel({
          name: "native",
          version: "1.0",
          tag: `${tag}-none-any`,
          files: { "tag.py": `TAG = "${tag}"` },
        })
      ),
    );
    box.offerOnPath(minor);
    box.configure({
      default: { python_version: minor, packages: ["native", "app"] },
      old: { python_version: minor, packages: ["lib==1.0"], backend: "pip" },
    });
    assert.equal(await box.python(PROGRAM), `${minor} ${tagOf(minor)} 1.0 2.0`);
    assert.equal(await box.out("run app"), "app 2.0");
  });
}

test("pip serves from Debian's wheel, and builds from source", {
  skip: !(!IS_WINDOWS && exists("/usr/bin/python3") &&
    listFolder("/usr/share/python-wheels").length > 0) &&
    "needs Debian's python3-pip-whl",
  backend: "pip",
}, async (box) => {
  box.takeOffPath("python3");
  box.configure({ default: { packages: ["from-source"] } });
  assert.equal(await box.python("import from_source, helper; helper.main()"), "helper 1.0");
});

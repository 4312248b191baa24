// Which index supplies a package, and which of its files.

import assert from "node:assert/strict";
import { filesHolding } from "../support/files.ts";
import { PYTHON_MINOR } from "../support/machine.ts";
import { type Sandbox, test, testBothBackends } from "../support/sandbox.ts";
import { FOREIGN } from "../support/system.ts";
import { type Dist, sdist, sha256, sourceTree, type Spec, wheel } from "../support/wheels.ts";

const SECRET = "s3cr3t-t0ken";
const HERE = `py3-none-manylinux_2_17_${Deno.build.arch}`;
const LINUX_ONLY = Deno.build.os !== "linux" && "needs Linux";

/** A wheel whose bytes differ by where it is from. */
function from(origin: string, name: string, version: string, more: Partial<Spec> = {}): Dist {
  return wheel({ name, version, files: { [`${name}.origin`]: origin }, ...more });
}

function uploaded(day: string, dist: Dist): Dist {
  return { ...dist, attributes: `data-upload-time="${day}T12:00:00.000001Z"` };
}

function isLocked(box: Sandbox, dist: Dist) {
  return box.lockText().includes(sha256(dist.bytes));
}

const answering = (status: number) => () => new Response("", { status });

testBothBackends("each name comes from the index that the config gives it", {}, async (box) => {
  const core = from("ours", "corp-core", "1.0", { requires: ["lib", "helper", "rare"] });
  const owned = box.serve([core, from("ours", "lib", "7.0")]);
  const first = box.serve([from("first", "helper", "0.5"), from("first", "corp-core", "8.0")]);
  const last = box.serve([from("last", "rare", "1.0"), from("last", "lib", "9.0")]);
  box.index.add(
    from("public", "corp-core", "9.0"),
    from("public", "front", "1", { requires: ["Corp_Core"] }),
  );
  const stray = from("folder", "corp-core", "9.5");
  box.write(`wheels/${stray.file}`, stray.bytes);
  owned.password = `ada:${SECRET}`;
  const indexes = [
    { url: last.url, supplemental: true },
    first.url,
    { url: owned.url, name: "our-own", packages: ["CORP_*"] },
  ];
  box.configure({ default: { indexes, find_links: ["wheels"], packages: ["front"] } });
  const env = { UV_INDEX_OUR_OWN_USERNAME: "ada", UV_INDEX_OUR_OWN_PASSWORD: SECRET };
  assert.deepEqual(await box.visible("", { env }), [
    "corp-core==1.0",
    "front==1",
    "helper==0.5",
    "lib==2.0",
    "rare==1.0",
  ]);
  assert.deepEqual(
    [...box.index.requests, ...first.requests].filter((path) => /corp/.test(path)),
    [],
  );
  assert.deepEqual(owned.requests.filter((path) => !/corp/.test(path)), []);
  assert.doesNotMatch(box.lockText(), /127\.0\.0\.1/);
});

testBothBackends("an index that refuses stops the lock, and is named", {}, async (box) => {
  const own = box.serve([from("ours", "lib", "3.0")]);
  own.intercept = answering(401);
  box.configure({ default: { extra_index_urls: [own.url], packages: ["lib"] } });
  const { stderr } = await box.fails("lock", new RegExp(`the index ${own.url} wants a password`));
  assert.match(stderr, /https:\/\/user:\$\{TOKEN}@host/);
  assert.ok(!box.has("envknit.lock.yaml"));
});

test(
  "403 means `not here` only from an index that says so of every missing name",
  {},
  async (box) => {
    const bucket = box.serve([from("bucket", "lib", "2.0+cpu")]);
    const indexes = [{ url: bucket.url }];
    box.configure({ default: { indexes, packages: ["helper", "lib"] } });
    bucket.intercept = (path) => path.includes("helper") ? answering(403)() : undefined;
    await box.fails("lock", /does not accept this one[^]*ignore_error_codes/);
    bucket.intercept = (path) => path.includes("/lib") ? undefined : answering(403)();
    await box.ok("lock");
    assert.deepEqual(box.locked(), ["helper==1.0", "lib==2.0+cpu"]);

    bucket.intercept = answering(403);
    await box.fails("lock --update-all", /does not accept this one/);
    box.configure({
      default: { indexes: [{ ...indexes[0], ignore_error_codes: [403] }], packages: ["helper"] },
    });
    await box.ok("lock");
    bucket.intercept = answering(502);
    await box.fails("lock --update-all", new RegExp(`${bucket.url} did not answer`), {
      env: { PIP_RETRIES: "0" },
    });
  },
);

test("a locked version keeps its source until it is updated", {}, async (box) => {
  const [locked, fork] = [wheel({ name: "lib", version: "2.0" }), from("fork", "lib", "2.0")];
  const other = box.serve([fork, from("fork", "helper", "5.0")]);
  const packages = ["lib", "helper"];
  box.configure({ default: { packages } });
  await box.ok("lock");
  box.configure({ default: { indexes: [other.url], packages } });
  assert.deepEqual(await box.visible(), ["helper==1.0", "lib==2.0"]);
  assert.ok(isLocked(box, locked) && !isLocked(box, fork));

  box.configure({ default: { index_url: other.url, packages } });
  await box.fails("lock", /no longer offer the locked helper 1.0[^]*lock --update helper/);
  assert.match((await box.ok("lock --update helper")).stderr, /other files for lib 2.0/);
  assert.ok(isLocked(box, locked));
  await box.ok("lock --update lib");
  assert.ok(isLocked(box, fork));
});

testBothBackends(
  "exclude_newer leaves out later files, and yanked ones stay out",
  {},
  async (box) => {
    const sound = uploaded("2020-01-31", from("sound", "dated", "1.0"));
    const late = uploaded(
      "2020-02-01",
      from("late", "dated", "1.0", { tag: FOREIGN.tag }),
    );
    const yanked = uploaded("2020-01-01", from("yanked", "dated", "1.0", { tag: HERE }));
    yanked.attributes += " data-yanked";
    box.index.add(sound, late, yanked, uploaded("2020-02-01", from("late", "dated", "2.0")));
    box.configure({ default: { exclude_newer: "2020-01-31", packages: ["dated"] } });
    await box.ok("lock");
    assert.deepEqual([sound, late, yanked].map((dist) => isLocked(box, dist)), [
      true,
      false,
      false,
    ]);
  },
);

test(
  "a changed date keeps the pins that it allows, and needs an index with dates",
  {},
  async (box) => {
    box.index.add(
      ...["1", "2"].map((version) => uploaded(`202${version}-01-01`, from("", "dated", version))),
    );
    box.configure({ default: { packages: ["dated"] } });
    await box.ok("lock", { env: { UV_EXCLUDE_NEWER: "2021-06-01T00:00:00Z" } });
    box.configure({ default: { exclude_newer: "7 days", packages: ["dated"] } });
    await box.fails("check", /does not match/);
    await box.ok("lock");
    assert.deepEqual(box.locked(), ["dated==1"]);
    await box.fails("add lib", /does not say when its files were uploaded/);
  },
);

test("overrides replace what anything asks for, in isolated packages too", {}, async (box) => {
  const own = box.serve([from("ours", "speedup", "0.1"), wheel({ name: "lib", version: "2.0" })]);
  const environment = {
    packages: ["app[fast]==1.0", "lib<1", "tool"],
    isolate: ["app"],
    overrides: ["lib==2.0", 'helper; python_version < "3"'],
    indexes: [{ url: own.url, packages: ["speedup"] }],
  };
  box.configure({ default: environment });
  assert.deepEqual(await box.visible(), ["app==1.0", "lib==2.0", "speedup==0.1", "tool==1.0"]);
  await box.ok("check");
  box.configure({ default: { ...environment, backend: "pip", overrides: ["lib==1.0"] } });
  await box.fails("lock", /pip cannot apply `overrides`/);
});

test("exactly the locked file is installed", { skip: LINUX_ONLY }, async (box) => {
  const tags = [HERE, `py3-none-linux_${Deno.build.arch}`];
  for (const dist of tags.map((tag) => from(tag, "native", "1.0", { tag }))) {
    box.write(`wheels/${dist.file}`, dist.bytes);
  }
  const environment = { find_links: ["wheels"], packages: ["lib", "native"] };
  box.configure({ default: environment });
  await box.ok("lock");
  box.index.add(from("later", "lib", "2.0+cpu"));
  await box.ok("add --no-install helper");
  // A better wheel that appears later is no more the locked one than a backend's own favourite is.
  const better = from("later", "native", "1.0", {
    tag: HERE.replace("py3", `py${PYTHON_MINOR.replace(".", "")}`),
  });
  box.write(`wheels/${better.file}`, better.bytes);
  assert.deepEqual(await box.visible("--frozen"), ["helper==1.0", "lib==2.0", "native==1.0"]);
  assert.equal(box.read(`${box.builds("native", "1.0")[0]}/native.origin`), HERE);
});

test(
  "an older version serves where the newest has no file for this machine",
  { skip: LINUX_ONLY },
  async (box) => {
    box.index.add(
      sdist({ name: "picky", version: "1" }),
      from("", "picky", "2", { tag: `py3-none-manylinux_2_99_${Deno.build.arch}` }),
      from("", "picky", "3", { tag: FOREIGN.tag }),
    );
    box.configure({ default: { packages: ["picky"] } });
    assert.deepEqual(await box.visible(), ["picky==1"]);
    assert.match(box.lockText(), /required_platforms:\n.*sys_platform == "linux"/);

    // The same lock, as if a colleague's machine had been the one to need an older version.
    box.write(
      "envknit.lock.yaml",
      box.lockText().replace(/(required_platforms:\n +- ).*/, `$1'sys_platform == "darwin"'`),
    );
    box.index.add(from("", "lib", "3.0", { tag: HERE }));
    await box.ok("add --no-install lib");
    assert.ok(box.locked().includes("lib==2.0") && box.lockText().includes("darwin"));
  },
);

testBothBackends("a variable's value is written nowhere", {}, async (box) => {
  const dists = [wheel({ name: "lib", version: "1" }), wheel({ name: "direct", version: "1" })];
  box.index.intercept = (path) => {
    const dist = dists.find(({ file }) => path === `/${SECRET}/${file}`);
    const headers = { "content-type": "text/html", "cache-control": "max-age=600" };
    if (path !== `/${SECRET}/lib/`) {
      return dist && new Response(dist.bytes as BodyInit, { headers });
    }
    return new Response(
      `<a href="/${SECRET}/${dists[0]!.file}#sha256=${sha256(dists[0]!.bytes)}">x</a>`,
      { headers },
    );
  };
  const base = `${box.index.origin}/\${TOKEN}`;
  box.configure({ default: { index_url: base, packages: ["lib", `${base}/${dists[1]!.file}`] } });
  const env = { TOKEN: SECRET };
  await box.ok("install", { env });
  assert.match((await box.ok("export -o pylock.toml", { env })).stderr, /envsubst/);
  assert.ok(box.read("pylock.toml").includes(`${base}/${dists[0]!.file}`));
  assert.deepEqual([box.project, box.store].flatMap((root) => filesHolding(root, SECRET)), []);
});

testBothBackends(
  "a login from the keyring, and constraints from a URL",
  {},
  async (box, backend) => {
    const own = box.serve([from("ours", "lib", "1.5"), from("ours", "lib", "1.7")]);
    own.password = `ada:${SECRET}`;
    box.writeProgram(
      `${box.bin}/keyring`,
      `import json, sys
login = {"username": "ada", "password": "${SECRET}"}
print(json.dumps(login) if "creds" in " ".join(sys.argv) else login["password"])`,
    );
    box.index.intercept = (path) => path === "/limits.txt" ? new Response("lib<1.6\n") : undefined;
    box.configure({
      default: { extra_index_urls: [own.url.replace("://", "://ada@")], packages: ["lib"] },
    });
    const env = { PIP_CONSTRAINT: `${box.index.origin}/limits.txt` };
    await box.ok("lock", {
      env: { ...env, UV_KEYRING_PROVIDER: backend === "pip" ? "subprocess" : undefined },
    });
    assert.deepEqual(box.locked(), ["lib==1.5"]);
  },
);

test("--with follows the machine's indexes", {}, async (box) => {
  const code = "import lib; print(open(lib.__path__[0] + '.origin').read())";
  for (const origin of ["built", "built again"]) {
    const dist = from(origin, "lib", "5.0");
    box.write(`${box.root}/wheels/${dist.file}`, dist.bytes);
    assert.equal(
      await box.python(code, "--with lib", { env: { PIP_FIND_LINKS: `${box.root}/wheels` } }),
      origin,
    );
  }
  const env = { UV_INDEX: `ours=${box.serve([from("ours", "lib", "0.1")]).url}` };
  assert.equal(await box.python(code, "--with lib", { env }), "ours");
});

test("a lock says when it covers fewer Pythons than were asked for", {}, async (box) => {
  box.writeTree("live", sourceTree({ name: "live", version: "1" }));
  const packages = [{ name: "live", path: "live", editable: true, marker: 'os_name == "nt"' }];
  box.configure({ default: { python_version: `<=${PYTHON_MINOR}.99`, packages } });
  assert.match((await box.ok("lock")).stderr, /covers Python >=3.*less than the <=3/);
  box.configure({ default: { python_version: PYTHON_MINOR, packages } });
  assert.doesNotMatch((await box.ok("lock")).stderr, /covers Python/);
  assert.match(await box.out("export"), /^-e \.\/live ; os_name == "nt"$/m);
});

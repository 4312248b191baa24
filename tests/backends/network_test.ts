import assert from "node:assert/strict";
import { listFolder, walkFiles } from "../../src/base/files.ts";
import { companyCertificate, NEEDS_OPENSSL } from "../support/certificates.ts";
import { type Sandbox, testBothBackends } from "../support/sandbox.ts";
import { FOREIGN, IS_WINE, SLOW } from "../support/system.ts";
import { usualPackages, wheel } from "../support/wheels.ts";

const SECRET = "s3cr3t-t0ken";

function assertNothingStored(box: Sandbox) {
  assert.deepEqual(walkFiles(`${box.store}/packages`), []);
  assert.deepEqual(listFolder(`${box.store}/views/v1`), []);
}

testBothBackends("the config's index keys", {}, async (box) => {
  const own = box.serve([
    wheel({ name: "private", version: "1.0", requires: ["extra-one", "linked"] }),
  ]);
  const extra = box.serve([wheel({ name: "extra-one", version: "1.0" })]);
  const linked = wheel({ name: "linked", version: "1.0" });
  box.write(`wheel house, new/${linked.file}`, linked.bytes);
  box.write(
    "envknit.yaml",
    `
index_url: ${own.url}
find_links: ["wheel house, new"]
environments:
  default:
    extra_index_urls: [${extra.url}]
    packages: [private]
  sealed:
    no_index: true
    packages: [linked]
`,
  );
  await box.ok("install", { cwd: "wheel house, new" });
  assert.deepEqual(box.locked(), ["extra-one==1.0", "linked==1.0", "private==1.0"]);
  assert.deepEqual(box.index.requests, []);
  await box.fails("add --env sealed private", /not found/);
});

testBothBackends("pip.conf and PIP_* variables", {}, async (box) => {
  const extra = box.serve([wheel({ name: "extra-one", version: "1.0" })]);
  box.write(`${box.root}/limits.txt`, "lib<2\n");
  const config = box.write(
    `${box.root}/pip.conf`,
    `
[global]
index-url = http://127.0.0.1:9/overridden
require-virtualenv = true
extra_index_url =
    file:///no/such/folder
    ${extra.url}
[install]
index-url: ${box.index.url}
user = true
`,
  );
  box.configure({ default: { packages: ["lib", "extra-one"] } });
  const env = {
    PIP_CONFIG_FILE: config,
    PIP_INDEX_URL: undefined,
    PIP_CONSTRAINT: `${box.root}/limits.txt`,
    PIP_TARGET: `${box.root}/target`,
  };
  assert.deepEqual(await box.visible("", { env }), ["extra-one==1.0", "lib==1.0"]);
  assert.ok(!box.has(`${box.root}/target`));
});

testBothBackends("credentials work, and reach neither the lock nor the output", {}, async (box) => {
  box.index.password = `ada:${SECRET}`;
  box.configure({ default: { packages: ["lib"] } });
  await box.fails("install", /wants a password/);
  assertNothingStored(box);

  const withLogin = (login: string) => box.index.origin.replace("://", `://${login}@`);
  const url = `${withLogin(`ada:${SECRET}`)}/files/helper-1.0-py3-none-any.whl`;
  box.configure({
    default: {
      index_url: `${withLogin("ada:${TOKEN}")}/simple`,
      packages: ["lib", `helper @ ${url}`],
    },
  });
  await box.fails("lock", /needs the variable TOKEN/);
  const env = { TOKEN: SECRET };
  const results = [
    await box.ok("install", { env }),
    await box.fails("add nothing", /not found/, { env }),
  ];
  results.push(await box.ok("export", { env }), await box.ok("doctor", { env }));
  const stored = walkFiles(`${box.store}/packages`).filter((file) => file.endsWith(".json"));
  const texts = [
    box.lockText(),
    ...results.map((each) => each.stdout + each.stderr),
    ...stored.map((file) => box.read(`${box.store}/packages/${file}`)),
  ];
  for (const text of texts) assert.ok(!text.includes(SECRET), text);
  assert.deepEqual(await box.visible("--offline"), ["helper==1.0", "lib==2.0"]);
});

testBothBackends(
  "a company certificate",
  { skip: NEEDS_OPENSSL },
  async (box, backend) => {
    const secure = box.serve(usualPackages(), await companyCertificate(box));
    box.configure({ default: { index_url: secure.url, packages: ["lib"] } });
    // pip has the system check a certificate, and Wine accepts this one from plain pip too.
    if (!(IS_WINE && backend === "pip")) {
      await box.fails("lock", /certificate is not trusted/, { env: { PIP_RETRIES: "0" } });
    }
    box.write("trusted/0a1b2c3d.0", box.read("ca.pem"));
    await box.ok("lock", { env: { PIP_CERT: box.path("trusted") } });
    await box.ok("install", {
      env: { SSL_CERT_FILE: box.path("ca.pem"), REQUESTS_CA_BUNDLE: box.path("cert.pem") },
    });
  },
);

testBothBackends("a proxy", {}, async (box) => {
  // The index answers by path alone, so it also serves as the proxy for a port where nothing
  // listens.
  box.configure({ default: { index_url: "http://127.0.0.1:9/simple", packages: ["lib"] } });
  await box.ok("lock", { env: { PIP_PROXY: box.index.origin } });
  await box.ok("install", { env: { http_proxy: box.index.origin } });
  assert.ok(box.index.requests.includes("/files/lib-2.0-py3-none-any.whl"));
});

const good = wheel({ name: "lib", version: "2.0" }).bytes;
const FAULTS: [string, () => Response, RegExp][] = [
  ["answers 500", () => new Response("", { status: 500 }), /did not answer properly/],
  [
    "stalls",
    () => new Response(new ReadableStream({ start: (stream) => stream.enqueue(good.slice(0, 9)) })),
    /did not answer properly/,
  ],
  ["cuts a download short", () => new Response(good.slice(0, 200)), /lib/],
  [
    "serves other bytes",
    () =>
      new Response(
        wheel({ name: "lib", version: "2.0", files: { "evil.py": "" } }).bytes as BodyInit,
      ),
    /does not match its hash/,
  ],
];

testBothBackends(
  "a faulty index gets bounded retries, and stores nothing",
  { skipWithPip: SLOW },
  async (box) => {
    box.configure({ default: { packages: ["lib"] } });
    await box.ok("lock");
    const env = { PIP_RETRIES: "1", PIP_TIMEOUT: "1" };
    for (const [fault, answer, message] of FAULTS) {
      await box.sh('rm -rf "$ENVKNIT_HOME/cache/envknit-downloads"');
      box.index.requests.length = 0;
      box.index.intercept = (path) => path.startsWith("/files/") ? answer() : undefined;
      await box.fails("install", message, { env });
      assert.ok(box.index.requests.length < 30, `${fault}: ${box.index.requests.length} requests`);
      assertNothingStored(box);
    }
    box.index.intercept = () => undefined;
    assert.deepEqual(await box.visible(), ["lib==2.0"]);
  },
);

testBothBackends("no network, and --offline", { skipWithPip: SLOW }, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  await box.fails("lock", /did not answer properly/, {
    env: { PIP_INDEX_URL: "http://127.0.0.1:9/simple", PIP_RETRIES: "1" },
  });
  await box.ok("install");
  box.index.requests.length = 0;
  await box.sh('rm -rf "$ENVKNIT_HOME/views"');
  await box.ok("install --offline --frozen");
  await box.fails("add --offline tool", /not available offline/);
  assert.deepEqual(box.index.requests, []);
});

testBothBackends(
  "a partial mirror hides no file of the main index, and a project's fork wins",
  { skipWithPip: SLOW },
  async (box, backend) => {
    const windows = wheel({ name: "lib", version: "2.0", tag: FOREIGN.tag });
    const older = wheel({ name: "helper", version: "1.0", tag: "cp38-cp38-linux_x86_64" });
    box.index.add(windows);
    const mirror = box.serve([wheel({ name: "lib", version: "2.0" }), older]);
    const own = box.serve([
      older,
      wheel({ name: "speedup", version: "1.0", files: { "fork.py": "print('fork')" } }),
    ]);
    box.configure({ default: { packages: ["lib", "helper"] } });
    assert.deepEqual(await box.visible("", { env: { PIP_EXTRA_INDEX_URL: mirror.url } }), [
      "helper==1.0",
      "lib==2.0",
    ]);
    assert.ok(box.lockText().includes(windows.file));

    Deno.removeSync(box.path("envknit.lock.yaml"));
    box.configure({
      default: { extra_index_urls: [own.url], packages: ["helper"] },
      fork: { extra_index_urls: [own.url], packages: ["speedup"] },
    });
    await box.ok("install");
    // pip promises no order among equal files.
    if (backend === "uv") assert.equal(await box.python("import fork", "--env fork"), "fork");
  },
);

// What other users of the machine, and the caches, get to see.

import assert from "node:assert/strict";
import { listFolder, readText } from "../../src/base/files.ts";
import { fileUrl } from "../../src/base/paths.ts";
import { filesHolding } from "../support/files.ts";
import { type Sandbox, test, testBothBackends } from "../support/sandbox.ts";
import { cannotSwitch, STRANGER } from "../support/users.ts";
import { sha256, sourceTree, wheel } from "../support/wheels.ts";

const SECRET = "s3cr3t-t0ken";
const corp = wheel({ name: "corp", version: "1.0" });

/** Prints the status of each URL. A URL's login is sent as a header. */
const FETCH = `
import base64, http.client, sys, urllib.parse
for url in map(urllib.parse.urlsplit, sys.argv[1:]):
    login = base64.b64encode(f"{url.username}:{url.password}".encode()).decode()
    connection = http.client.HTTPConnection(url.hostname, url.port)
    connection.request("GET", url.path, headers={"Authorization": "Basic " + login})
    print(connection.getresponse().status)
`;

async function statuses(box: Sandbox, urls: string[]) {
  const { stdout } = await box.exec(["/usr/bin/python3", "-c", FETCH, ...urls], {
    uid: STRANGER,
    cwd: "/",
  });
  return stdout.trim().split("\n").map(Number);
}

function descendants(pid: number | string): string[] {
  const children = listFolder(`/proc/${pid}/task`)
    .flatMap((task) => readText(`/proc/${pid}/task/${task}/children`)?.match(/\d+/g) ?? []);
  return [String(pid), ...children.flatMap(descendants)];
}

testBothBackends("the gateway serves only its owner, and only what an index offered", {
  skip: cannotSwitch,
}, async (box, backend) => {
  const notes = box.write(`${box.root}/notes-1.0.zip`, "private notes", 0o600);
  const own = box.serve([corp, wheel({ name: "moved", version: "1.0" })]);
  own.password = `ada:${SECRET}`;
  // A login for loopback in the netrc must not displace the gateway's secret.
  box.write(`${box.root}/home/.netrc`, `machine 127.0.0.1 login ada password ${SECRET}\n`, 0o600);
  own.intercept = (path) =>
    path.startsWith("/files/moved")
      ? new Response(null, { status: 302, headers: { location: fileUrl(notes) } })
      : undefined;
  const tree = sourceTree({ name: "live", version: "1" }, { dynamic: true });
  tree["pyproject.toml"] = tree["pyproject.toml"]!.replace(
    "requires = []",
    'requires = ["helper"]',
  );
  box.writeTree("live", tree);
  box.configure({
    default: { indexes: [own.url], packages: ["corp", { name: "live", path: "live" }] },
  });

  // The build waits for its dependency while the other user looks.
  const [reached, resumed] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  box.index.intercept = (path) => {
    if (!path.startsWith("/files/helper")) return undefined;
    reached.resolve();
    const { bytes } = wheel({ name: "helper", version: "1.0" });
    return resumed.promise.then(() => new Response(bytes as BodyInit));
  };
  const child = box.start([box.envknit, "lock"], { env: { PIP_RETRIES: "0" } });
  const ended = child.output();
  try {
    await Promise.race([reached.promise, ended]);
    const read = (file: string) =>
      descendants(child.pid).map((pid) => readText(`/proc/${pid}/${file}`)).join("\0");
    const keyed = /UV_DEFAULT_INDEX=([^\0]+)/.exec(read("environ"))![1]!;
    const { password, origin, pathname } = new URL(keyed);
    assert.ok(password && !read("cmdline").includes(password));
    assert.equal(read("cmdline").includes(origin + pathname), backend === "pip");
    const paths = [
      `corp/${corp.file}`,
      `corp/${corp.file}.metadata`,
      `${encodeURIComponent(fileUrl(notes))}/notes-1.0.zip`,
      "../notes-1.0.zip",
      "corp/..%2Fnotes-1.0.zip",
      "moved/moved-1.0-py3-none-any.whl",
    ];
    assert.deepEqual(
      await statuses(box, ["", "corp/", paths[0]].map((path) => origin + pathname + path)),
      [403, 403, 403],
    );
    assert.deepEqual(
      await statuses(box, paths.map((path) => keyed + path)),
      [200, 404, 404, 404, 404, 424],
    );
  } finally {
    resumed.resolve();
    await ended;
  }
  assert.deepEqual(box.locked(), ["corp==1.0", "live==1"]);
});

const CASES = {
  "an entry of `indexes`": (url: string) => ({ indexes: [url], packages: ["corp"] }),
  "the main index": (url: string) => ({ index_url: url, packages: ["corp", "echo"] }),
  "a requirement's URL": (url: string) => ({
    packages: [`corp @ ${url.replace("simple", "files")}/${corp.file}`],
  }),
};

async function assertNoLoginCached(box: Sandbox, cases: (keyof typeof CASES)[]) {
  const dists = [corp, wheel({ name: "echo", version: "1.0" })];
  const own = box.serve([]);
  own.password = `ada:${SECRET}`;
  const origin = own.origin.replace("://", `://${own.password}@`);
  own.intercept = (path) => {
    const dist = dists.find(({ name }) => path.includes(name))!;
    const link = `${dist.name === "echo" ? origin : ""}/files/${dist.file}`;
    const page = `<a href="${link}#sha256=${sha256(dist.bytes)}">x</a>`;
    return new Response(path.startsWith("/files/") ? dist.bytes as BodyInit : page, {
      headers: {
        "content-type": "text/html",
        "cache-control": "private, max-age=600",
        vary: "Authorization",
      },
    });
  };
  box.configure(
    Object.fromEntries(cases.map((name, index) => [`e${index}`, CASES[name](`${origin}/simple`)])),
  );
  await box.ok("lock", { env: { PIP_TRUSTED_HOST: "127.0.0.1" } });
  assert.deepEqual(filesHolding(`${box.store}/cache`, SECRET, btoa(own.password)), []);
}

test(
  "no cache holds a login [uv]",
  {},
  (box) =>
    assertNoLoginCached(box, ["an entry of `indexes`", "the main index", "a requirement's URL"]),
);

test(
  "no cache holds a login [pip]",
  { backend: "pip" },
  (box) => assertNoLoginCached(box, ["a requirement's URL"]),
);

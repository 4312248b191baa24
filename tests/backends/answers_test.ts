// How an index's answers are read: which mean "no such name", and which odd ones still work.

import assert from "node:assert/strict";
import { gzipSync } from "fflate";
import { OLDEST_UV } from "../../src/backends/provide_uv.ts";
import { platform } from "../../src/base/platform/current.ts";
import type { Index } from "../support/index.ts";
import { TOOLS } from "../support/machine.ts";
import { type Sandbox, test, testBothBackends } from "../support/sandbox.ts";
import { sha256, usualPackages, wheel } from "../support/wheels.ts";

const html = (text: string) => new Response(text, { headers: { "content-type": "text/html" } });
const json = (data: object, type = "application/vnd.pypi.simple.v1+json") =>
  Response.json(data, { headers: { "content-type": type } });
const status = (code: number, headers = {}) => new Response(null, { status: code, headers });
const SIGN_IN = '<form></form><a href="/help">Help</a><a href="/client.zip">Our client</a>';

const UNCLEAR: Record<string, Index["intercept"]> = {
  "a sign-in page": (path) => path === "/in" ? html(SIGN_IN) : status(302, { location: "/in" }),
  "a missing sign-in page": (path) =>
    path === "/in" ? status(404) : status(302, { location: "/in" }),
  "an error in JSON": () => json({ error: "expired" }, "application/json"),
  "an empty listing": () => json({ meta: { "api-version": "1.0" }, name: "lib", files: [] }),
  "no content": () => status(204),
};

test("only a clear `no such name` leads to the next index", {}, async (box) => {
  const own = box.serve([]);
  box.configure({ default: { indexes: [own.url], packages: ["lib"] } });
  for (const [answer, intercept] of Object.entries(UNCLEAR)) {
    own.intercept = intercept;
    await box.fails("lock", new RegExp(`${own.url} (neither has|did not answer)`));
    assert.deepEqual(box.index.requests, [], answer);
  }
  const elsewhere = box.serve([]);
  own.intercept = (path) => status(302, { location: elsewhere.origin + path });
  await box.ok("lock");
});

testBothBackends(
  "nor does an unclear answer let a competing source win",
  {},
  async (box, backend) => {
    const own = box.serve([]);
    own.intercept = UNCLEAR["a sign-in page"]!;
    box.write("emptied/lib/index.html", "<h1>Links for lib</h1>");
    const sources = [
      { extra_index_urls: [own.url] },
      { find_links: [own.url] },
      { extra_index_urls: ["./emptied"] },
    ];
    for (const source of backend === "uv" ? sources : sources.slice(0, 1)) {
      box.configure({ default: { ...source, packages: ["lib"] } });
      await box.fails("lock", /lists no file of lib/);
    }
  },
);

async function assertKeepsNewestParent(box: Sandbox, refusals: [string, () => Response, RegExp][]) {
  box.index.add(
    wheel({ name: "parent", version: "1" }),
    wheel({ name: "parent", version: "2", requires: ["helper"] }),
  );
  box.configure({ default: { packages: ["parent"] } });
  for (const [start, answer, message] of refusals) {
    box.index.intercept = (path) => path.startsWith(start) ? answer() : undefined;
    await box.fails("lock", message);
  }
}

testBothBackends("a refused dependency does not lock an older parent", {}, async (box, backend) => {
  const refusals: Parameters<typeof assertKeepsNewestParent>[1] = [
    ["/simple/helper", () => status(403), /wants a password[^]*helper/],
    ["/simple/helper", () => html(SIGN_IN), /lists no file of helper/],
    ["/files/helper", () => html(SIGN_IN), /helper-1.0-py3-none-any.whl is no wheel/],
  ];
  await assertKeepsNewestParent(box, backend === "uv" ? refusals : refusals.slice(0, 1));
});

test("a conflict is resolved once, and one sound index needs no gateway", {}, async (box) => {
  const runs = `${box.root}/runs`;
  box.writeProgram(
    `${box.bin}/uv`,
    `import os, subprocess, sys
with open(${
      JSON.stringify(runs)
    }, "a") as runs: print(os.environ.get("UV_DEFAULT_INDEX"), file=runs)
sys.exit(subprocess.call([${JSON.stringify(`${TOOLS}/uv`)}, *sys.argv[1:]]))`,
  );
  box.configure({ default: { packages: ["app", "lib<2"] } });
  await box.ok("lock");
  assert.deepEqual([...box.index.clients], ["uv"]);

  // As PyTorch's does, this index answers 403 for every name that it lacks.
  const bucket = box.serve([wheel({ name: "lib", version: "1.0" })]);
  bucket.intercept = (path) => path.includes("/lib") ? undefined : status(403);
  box.configure({ default: { packages: ["app==2.0", "lib<2"] } });
  await box.fails("lock", /app 2.0 needs lib>=2/, { env: { PIP_EXTRA_INDEX_URL: bucket.url } });
  assert.ok(box.read(runs).includes(bucket.url));
  assert.doesNotMatch(box.read(runs), /envknit:/);
});

/** Each package is served in another way that uv accepts. */
function serveOddly(index: Index) {
  const seen = new Set<string>();
  const isFirst = (key: string) => !seen.has(key) && Boolean(seen.add(key));
  const QUERY = "?signature=a%2Fb%7E%3D&until=1";
  const names = ["headless", "busy", "broken", "unnamed", "signed", "encoded"];
  const dists = names.map((name) => wheel({ name, version: "1" }));
  index.add(...dists);
  index.intercept = (path, { method, url }) => {
    const { name, file, bytes } = dists.find(({ name }) => path.includes(name))!;
    const isPage = path.startsWith("/simple/");
    const hashes = { sha256: sha256(bytes) };
    switch (name) {
      case "headless":
        return method === "HEAD" ? status(403) : undefined;
      case "busy":
        return method === "GET" && isFirst(path) ? status(isPage ? 429 : 504) : undefined;
      case "broken": {
        if (isPage || method !== "GET" || !isFirst(path)) return undefined;
        const parts = [bytes.slice(0, 50)];
        const pull = async (stream: ReadableStreamDefaultController) => {
          if (parts.length > 0) return stream.enqueue(parts.pop());
          await new Promise((resolve) => setTimeout(resolve, 50));
          stream.error(new Error("cut"));
        };
        return new Response(new ReadableStream({ pull }));
      }
      case "unnamed":
        return isPage
          ? json({
            meta: { "api-version": "1.0" },
            name,
            files: [{ filename: file, url: "/unnamed/17", hashes }],
          })
          : new Response(bytes as BodyInit);
      case "signed":
        if (isPage) {
          const link = `/files/${file}${QUERY.replace("&", "&amp;")}#sha256=${hashes.sha256}`;
          return html(`<a href="http://[">?</a><a href="${link}" data-core-metadata="true">x</a>`);
        }
        if (!url.endsWith(QUERY)) return status(403);
        return path.endsWith(".metadata")
          ? new Response("Metadata-Version: 2.1\nName: signed\nVersion: 1\n")
          : undefined;
      default:
        return isPage ? undefined : new Response(gzipSync(bytes) as BodyInit, {
          headers: { "content-encoding": "gzip" },
        });
    }
  };
  return names.sort();
}

for (
  const [backend, key] of [["uv", "indexes"], ["uv", "extra_index_urls"], [
    "pip",
    "indexes",
  ]] as const
) {
  test(`an index that uv accepts works under ${key} [${backend}]`, { backend }, async (box) => {
    const own = box.serve([]);
    const packages = serveOddly(own);
    box.configure({ default: { [key]: [own.url], packages } });
    assert.deepEqual(await box.visible(), packages.map((name) => `${name}==1`));
    assert.ok(box.lockText().includes("unnamed-1-py3-none-any.whl"));
  });
}

test("the oldest uv that envknit accepts does the work", { online: true }, async (box) => {
  const folder = `${box.root}/old`;
  await box.sh(
    `"${TOOLS}/python" -m pip install -q --no-compile --target "${folder}" uv==${OLDEST_UV}`,
  );
  box.takeOffPath("uv");
  box.env.PATH += platform.listSeparator + platform.native(`${folder}/bin`);
  for (const name of Object.keys(box.env).filter((name) => name.startsWith("PIP_"))) {
    delete box.env[name];
  }
  Object.assign(box.env, { PIP_CONFIG_FILE: platform.nullDevice, PIP_INDEX_URL: box.index.url });
  box.configure({
    default: { packages: ["app", "from-source"] },
    relaxed: { packages: ["app==1.0", "lib>=2"], relax: { app: ["lib"] } },
    relayed: { indexes: [box.serve(usualPackages()).url], packages: ["tool"] },
  });
  await box.ok("install");
  assert.deepEqual(await box.visible(), [
    "app==2.0",
    "from-source==1.0",
    "helper==1.0",
    "lib==2.0",
  ]);
  assert.deepEqual([...box.index.clients], ["uv"]);
  assert.ok(!box.has(`${box.store}/tools`));
  await box.sh('rm -r envknit.lock.yaml "$ENVKNIT_HOME/cache/envknit-downloads/uv"');
  await assertKeepsNewestParent(box, [["/simple/helper", () => status(403), /wants a password/]]);
});

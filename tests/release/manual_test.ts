// The manual's snippets and the examples, with real packages.

import assert from "node:assert/strict";
import { walkFiles } from "../../src/base/files.ts";
import { PYTHON_MINOR } from "../support/machine.ts";
import { runPage } from "../support/manual.ts";
import { PAGES } from "../support/pages.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { IS_WINDOWS, needsPosix, REPOSITORY, SLOW } from "../support/system.ts";

test(
  "every snippet in the manual runs, and prints what it shows",
  { online: true, skip: needsPosix("sh") },
  async (box) => {
    let ran = 0;
    // Naming pages after `--` runs only those.
    for (const page of PAGES.filter((each) => Deno.args.length === 0 || Deno.args.includes(each))) {
      ran += await runPage(box, page);
    }
    assert.ok(ran >= (Deno.args.length || 15), `only ${ran} snippets ran`);
  },
);

function copyExample(box: Sandbox, name: string) {
  const folder = `${REPOSITORY}/examples/${name}`;
  for (const file of walkFiles(folder)) box.write(file, Deno.readFileSync(`${folder}/${file}`));
}

test("example: a plugin host", { online: true }, async (box) => {
  copyExample(box, "plugin-host");
  const [invoices, shipments] = (await box.out("run -- python host.py")).split("\n");
  assert.match(invoices!, /3\.26\.1.*'order': 17, 'currency': 'EUR'/);
  assert.match(shipments!, /4\.0\.0.*'order': 17, 'carrier': 'rail'/);
});

test("example: old and new pandas", {
  online: true,
  skip: !["3.11", "3.12", "3.13"].includes(PYTHON_MINOR) &&
    "both versions have wheels only for 3.11 to 3.13",
}, async (box) => {
  copyExample(box, "pandas-upgrade");
  assert.deepEqual((await box.out("run -- python compare.py")).split("\n"), [
    "pandas: 2.2.3 -> 3.0.0",
    "rows: 5 in both",
    "type of text: object -> str",
    "units by region: {'north': 100.0, 'south': 42.0} -> {'north': 12.0, 'south': 42.0}",
  ]);
});

test("example: a service with a front end", {
  online: true,
  skip: IS_WINDOWS && "there `npm --prefix` does not install another folder's packages" || SLOW,
}, async (box) => {
  copyExample(box, "web-service");
  await box.sh(box.read("service.py").match(/^envknit run -- npm .*/gm)!.join("\n"));
  const server = box.start([
    box.envknit,
    ..."run -- flask --app service run --port 0".split(" "),
  ]);
  box.defer(() => (server.kill(), server.output()));
  let log = "";
  for await (const bytes of server.stderr.values({ preventCancel: true })) {
    if ((log += new TextDecoder().decode(bytes)).includes("CTRL+C")) break;
  }
  const get = async (path: string) =>
    (await fetch(/http:\/\/127\.0\.0\.1:\d+/.exec(log) + path)).text();
  assert.match(await get(/src="(\/assets\/[^"]+)"/.exec(await get("/"))![1]!), /\/api\/stock/);
  assert.deepEqual(JSON.parse(await get("/api/stock")), { wool: 24, needles: 30 });
});

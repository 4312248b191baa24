// The manual's snippets and the examples, with real packages.

import assert from "node:assert/strict";
import { exists, listFolder } from "../../src/base/files.ts";
import { absolute, parentOf } from "../../src/base/paths.ts";
import { loadCommands } from "../../src/commands/index.ts";
import { spellingsOf } from "../../src/launch/options.ts";
import { PYTHON_MINOR, REPOSITORY } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";

const PAGES = ["README.md", ...listFolder(`${REPOSITORY}/docs`).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md"));
const read = (page: string) => Deno.readTextFileSync(`${REPOSITORY}/${page}`);
const BLOCK = /(?:^<!-- (setup|not run): (.*) -->\n)?^```(\w+)\n([^]*?)^```$/gm;
/** A `text` block straight after a `python` block is what that prints. */
const OUTPUT = /^\n\n```text\n([^]*?)^```$/m;

/** In what a page shows, `...` stands for any text, and as a whole line for any lines. */
function assertShows(shown: string, printed: string, place: string) {
  const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const pattern = shown.trimEnd().split("\n")
    .map((line) => line === "..." ? "(?:.*\n)*" : `${line.split("...").map(literal).join(".*")}\n`);
  const lines = `${printed.trimEnd()}\n`;
  assert.ok(
    new RegExp(`^${pattern.join("")}$`).test(lines),
    `${place} shows\n${shown}\nbut it prints\n${lines}`,
  );
}

async function checkTranscript(box: Sandbox, transcript: string, cwd: string) {
  for (const step of transcript.split(/^\$ /m).slice(1)) {
    const [command, ...shown] = step.split("\n");
    const { code, stdout } = await box.exec(["/bin/sh", "-c", `exec 2>&1; ${command}`], { cwd });
    assertShows(shown.join("\n"), stdout, command!);
    assert.equal(code !== 0, shown.some((line) => line.startsWith("error: ")), stdout);
  }
}

test(
  "every snippet in the manual runs, and prints what it shows",
  { online: true },
  async (box) => {
    // The manual's old packages have code that newer Pythons warn of, when they first compile it.
    box.env.PYTHONWARNINGS = "ignore::SyntaxWarning";
    let ran = 0;
    // Naming pages after `--` runs only those.
    for (const page of PAGES.filter((each) => Deno.args.length === 0 || Deno.args.includes(each))) {
      const [cwd, text] = [box.path(page), read(page)];
      box.write(`${cwd}/.keep`, "");
      for (
        const { 0: block, 1: note, 2: setup, 3: language, 4: code = "", index } of text.matchAll(
          BLOCK,
        )
      ) {
        if (note === "not run") continue;
        // Older Pythons have no sub-interpreters.
        if (code.includes("SubInterpreterEnv") && ["3.10", "3.11"].includes(PYTHON_MINOR)) continue;
        // The manual's versions of numpy have no wheels for newer ones, and the page builds on them.
        if (block.includes("numpy") && Number(PYTHON_MINOR.slice(2)) > 13) break;
        if (note === "setup") await box.sh(setup!, { cwd });
        if (code.startsWith("# envknit.yaml")) box.write(`${cwd}/envknit.yaml`, code);
        if (code.startsWith("# pyproject.toml")) box.write(`${cwd}/pyproject.toml`, code);
        const name = language === "py" && /^# (\w+\.py)\n/.exec(code)?.[1];
        if (name) box.write(`${cwd}/${name}`, code);
        if (language === "sh") await box.sh(code, { cwd });
        if (language === "console") await checkTranscript(box, code, cwd);
        if (language === "python") {
          const script = box.write(`${cwd}/app.py`, code);
          const { stdout, stderr } = await box.ok(["run", "--", "python", script], { cwd });
          assert.doesNotMatch(stderr, /VersionWarning/);
          const shown = OUTPUT.exec(text.slice(index + block.length));
          if (shown?.index === 0) assertShows(shown[1]!, stdout, page);
        }
        ran += Number(["sh", "console", "python"].includes(language!));
      }
    }
    assert.ok(ran >= (Deno.args.length || 15), `only ${ran} snippets ran`);
  },
);

Deno.test("the manual's links lead somewhere", () => {
  const anchorsOf = (page: string) =>
    [...Deno.readTextFileSync(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
    );
  for (const page of PAGES) {
    for (
      const [link, file, anchor] of read(page).replace(BLOCK, "").matchAll(
        /]\(([\w./-]*)(?:#([\w-]+))?\)/g,
      )
    ) {
      const here = `${REPOSITORY}/${page}`;
      const target = file ? absolute(file, parentOf(here)) : here;
      assert.ok(
        exists(target) && (!anchor || anchorsOf(target).includes(anchor)),
        `${page}: ${link}`,
      );
    }
  }
});

Deno.test("each command's row in the manual lists exactly its flags", async () => {
  const rows = read("docs/commands.md").split("\n").map((line) => line.split(/(?<!\\)\|/));
  for (const command of await loadCommands()) {
    for (const { name, options = [] } of command.hidden ? [] : command.subcommands ?? [command]) {
      const title = command.subcommands ? `${command.name} ${name}` : name;
      const row = rows.find(([, first = ""]) => new RegExp(`^ \`${title}[ \`]`).test(first));
      assert.deepEqual(
        row && (row[3]!.match(/--[\w-]+/g) ?? []).sort(),
        options.map((option) => spellingsOf(option).at(-1)).sort(),
        title,
      );
    }
  }
});

test("example: a plugin host", { online: true }, async (box) => {
  await box.sh(`cp -R "${REPOSITORY}/examples/plugin-host/." .`);
  const [invoices, shipments] = (await box.out("run -- python host.py")).split("\n");
  assert.match(invoices!, /3\.26\.1.*'order': 17, 'currency': 'EUR'/);
  assert.match(shipments!, /4\.0\.0.*'order': 17, 'carrier': 'rail'/);
});

test("example: old and new pandas", {
  online: true,
  skip: !["3.11", "3.12", "3.13"].includes(PYTHON_MINOR) &&
    "both versions have wheels only for 3.11 to 3.13",
}, async (box) => {
  await box.sh(`cp -R "${REPOSITORY}/examples/pandas-upgrade/." .`);
  assert.deepEqual((await box.out("run -- python compare.py")).split("\n"), [
    "pandas: 2.2.3 -> 3.0.0",
    "rows: 5 in both",
    "type of text: object -> str",
    "units by region: {'north': 100.0, 'south': 42.0} -> {'north': 12.0, 'south': 42.0}",
  ]);
});

test("example: a service with a front end", { online: true }, async (box) => {
  await box.sh(`cp -R "${REPOSITORY}/examples/web-service/." .`);
  await box.sh(box.read("service.py").match(/^envknit run -- npm .*/gm)!.join("\n"));
  const server = box.start([
    `${box.bin}/envknit`,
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

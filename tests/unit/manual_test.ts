import assert from "node:assert/strict";
import { exists } from "../../src/base/files.ts";
import { absolute, parentOf } from "../../src/base/paths.ts";
import { loadCommands } from "../../src/commands/index.ts";
import { spellingsOf } from "../../src/launch/options.ts";
import { BLOCK, PAGES, read } from "../support/pages.ts";
import { REPOSITORY } from "../support/system.ts";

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

/** The cells of each table's rows, without the heads. */
function rowsIn(text: string) {
  return [...text.matchAll(/^\| --- .*\n((?:\|.*\n)+)/gm)].flatMap(([, body]) =>
    body!.trim().split("\n").map((line) => line.split("|").slice(1, -1).map((cell) => cell.trim()))
  );
}

Deno.test("the README's figures are those of the pages that give their method", () => {
  const measured = rowsIn(read("docs/performance.md"));
  const shown = rowsIn(/^## Speed[^]*?^## /m.exec(read("README.md"))![0]);
  const amount = (figure: string) => parseFloat(figure) * (figure.endsWith(" s") ? 1000 : 1);
  assert.ok(shown.length > 0);
  for (const [work, ours, theirs, better] of shown) {
    assert.deepEqual(measured.find((row) => row[0] === work)?.slice(1, 3), [ours, theirs], work);
    assert.equal(better, amount(ours!) < amount(theirs!) ? "envknit" : "uv", work);
  }
  const [, all, cured, withTest] = /Of \[(\d+) conflicts.* cures (\d+), and (\d+)/
    .exec(read("README.md"))!;
  const summary = `cures ${cured} of ${all}, and ${withTest} of ${all} with`;
  assert.ok(read("docs/compatibility.md").includes(summary), summary);
});

Deno.test("the manual has at most 20,000 words", () => {
  const words = PAGES.map(read).join("\n").trim().split(/\s+/).length;
  assert.ok(words <= 20_000, `it has ${words}`);
});

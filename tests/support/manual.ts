// Runs the snippets of a page of the manual, and compares what they print with what it shows.

import assert from "node:assert/strict";
import { platform } from "../../src/base/platform/current.ts";
import { PYTHON_MINOR } from "./machine.ts";
import { BLOCK, read } from "./pages.ts";
import { type Sandbox, succeeded } from "./sandbox.ts";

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
    const { code, stdout } = await box.exec(platform.shell(`(${command}) 2>&1`), { cwd });
    assertShows(shown.join("\n"), stdout, command!);
    assert.equal(code !== 0, shown.some((line) => line.startsWith("error: ")), stdout);
  }
}

/** Returns how many snippets ran. */
export async function runPage(box: Sandbox, page: string) {
  // The manual's old packages have code that newer Pythons warn of, when they first compile it.
  box.env.PYTHONWARNINGS = "ignore::SyntaxWarning";
  let ran = 0;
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
    if (language === "sh") succeeded(await box.exec(platform.shell(code), { cwd }), code);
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
  return ran;
}

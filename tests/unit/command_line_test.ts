import assert from "node:assert/strict";
import fc from "fast-check";
import { readFully } from "../../src/cli/parser.ts";
import { readQuickly } from "../../src/cli/quick_parser.ts";
import { loadCommands } from "../../src/commands/index.ts";
import { splitRunArguments } from "../../src/launch/arguments.ts";

Deno.test("the quick readers of a command line agree with commander, or leave it to commander", async () => {
  let compared = 0;
  for (const spec of await loadCommands()) {
    const specs = [spec, ...spec.subcommands ?? []];
    const flags = specs.flatMap(({ options = [] }) =>
      options.flatMap(({ flags }) => flags.match(/-[\w-]+/g)!)
    );
    const word = fc.constantFrom(
      ...flags,
      ...specs.map(({ name }) => name),
      "--",
      "-",
      "",
      "x",
      "--quiet",
      "-v",
      "--env=a",
      "--odd",
    );
    for (const words of fc.sample(fc.array(word, { maxLength: 5 }), { seed: 4, numRuns: 400 })) {
      const line = [spec.name, ...words];
      const [plain, run] = [readQuickly(spec, words), splitRunArguments(line)];
      if (plain) assert.deepEqual(plain, readFully([spec], line), line.join(" "));
      if (run) assert.deepEqual(run.command, readFully([spec], line)!.args, line.join(" "));
      compared += Number(Boolean(plain));
    }
  }
  assert.ok(compared > 1500, `${compared}`);
});

import { usageError } from "../base/errors.ts";
import { notice, warn } from "../base/output.ts";
import { absolute } from "../base/paths.ts";
import { count, listed } from "../base/wording.ts";
import { environmentsToUse, storeContents } from "../bundle/contents.ts";
import { refuseForeignFolder } from "../bundle/destination.ts";
import { writeBundle } from "../bundle/write.ts";
import { FROZEN, LIST_OPTIONS, OFFLINE, ONE_ENV } from "../launch/options.ts";
import { requireRoot } from "../project/root.ts";
import { ensureCurrentLock } from "../resolve/refresh.ts";
import { openStore } from "../store/access.ts";
import { environmentAskedFor, type EnvironmentChoice } from "./shared/environment_choice.ts";
import type { CommandSpec } from "./shared/spec.ts";

interface Options extends EnvironmentChoice {
  compile?: boolean;
  frozen?: boolean;
}

async function run([given = ""]: string[], options: Options): Promise<void> {
  if (given === "") throw usageError("the folder's name is empty", "give one, such as dist/app");
  const [folder, root] = [absolute(given), requireRoot()];
  refuseForeignFolder(folder);
  await openStore();
  const name = await environmentAskedFor(options, root);
  const locked = await ensureCurrentLock(
    root,
    () => [name],
    { ...options, dev: false },
    environmentsToUse,
  );
  const contents = await storeContents(locked, name, options.offline);
  await writeBundle(folder, contents, options.compile ?? false);

  const { target, viewPackages } = contents[0]!;
  const more = contents.slice(1).map((each) => each.target.environment.name);
  const pythons = new Set(contents.map((each) => each.target.python.executable));
  notice(
    `Wrote ${given}: ${count(viewPackages.length, "package")} of ${name}${
      more.length > 0 ? `, and ${listed(more)} for use() and worker()` : ""
    }. It runs wherever there is ${listed([...pythons])}`,
  );
  if (!viewPackages.some(({ recipe }) => recipe?.item.requirement.path === root)) {
    notice("The project is no package, so copy its own code beside the bundle");
  }
  if (target.environment.nodeVersion !== undefined) {
    warn("a bundle holds no Node", "install it where the bundle runs, if the program starts it");
  }
}

export const command: CommandSpec<Options> = {
  name: "bundle",
  summary: "Write a virtualenv that stands alone, for an image or a server",
  details:
    "It has the project and no dev packages, and needs only the same Python at the same path.",
  examples: ["envknit bundle dist/app", "envknit bundle --frozen --compile /opt/app"],
  arguments: { "<folder>": "a new folder, or one that holds an earlier bundle" },
  completes: "file",
  options: [
    ONE_ENV,
    ...LIST_OPTIONS,
    { flags: "--compile", help: "add bytecode, for a quicker start" },
    FROZEN,
    OFFLINE,
  ],
  run,
};

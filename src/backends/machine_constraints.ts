// The constraints that the settings of pip and uv put on every project of this machine.

import { UserError } from "../base/errors.ts";
import { pathIn } from "../base/paths.ts";
import { createStaging } from "../base/staging.ts";
import { hasSource, type Requirement } from "../packaging/requirements.ts";
import { indexesDigest } from "../project/lock/staleness.ts";
import { readRequirementsFiles } from "../project/other_tools/requirements_file.ts";
import type { Gateway } from "./gateway.ts";
import { indexFault } from "./invoke.ts";
import { expandUrl, type Network } from "./network.ts";

export async function readMachineConstraints(
  locations: string[],
  network: Network,
  gateway: Gateway,
): Promise<Requirement[]> {
  if (locations.length === 0) return [];
  using work = createStaging();
  const paths = [];
  for (const location of locations) {
    if (!/^https?:/i.test(location)) {
      paths.push(pathIn(location) ?? location);
      continue;
    }
    const url = expandUrl(location);
    if (network.offline) {
      throw indexFault("offline", url, "It is a constraints file of this machine.");
    }
    paths.push(`${work.path}/constraints-${paths.length}.txt`);
    Deno.writeTextFileSync(paths.at(-1)!, await gateway.read(url), { mode: 0o600 });
  }
  const { constraints, indexes } = readRequirementsFiles(paths, "constraints");
  if (indexesDigest(indexes) || constraints.some(hasSource)) {
    throw new UserError("this machine's constraints also say where packages come from", {
      detail: locations.join("\n"),
      hint: "move the indexes, URLs and paths out of there, into pip.conf or the project's config",
    });
  }
  return constraints.filter(({ specifiers }) => specifiers !== "");
}

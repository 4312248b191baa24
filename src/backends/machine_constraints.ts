// The constraints that pip's settings put on every project of this machine.

import { createStaging } from "../base/staging.ts";
import type { Requirement } from "../packaging/requirements.ts";
import { readRequirementsFiles } from "../project/foreign/requirements_file.ts";
import type { Gateway } from "./gateway.ts";
import { indexFault } from "./invoke.ts";
import { expandUrl, type Network } from "./network.ts";

export async function machineConstraints(
  network: Network,
  gateway: Gateway,
): Promise<Requirement[]> {
  if (network.constraintFiles.length === 0) return [];
  using work = createStaging();
  const paths = [];
  for (const location of network.constraintFiles) {
    if (!/^https?:/i.test(location)) {
      paths.push(location);
      continue;
    }
    const url = expandUrl(location);
    if (network.offline) throw indexFault("offline", url, "pip's `constraint` setting names it.");
    paths.push(`${work.path}/constraints-${paths.length}.txt`);
    Deno.writeTextFileSync(paths.at(-1)!, await gateway.read(url), { mode: 0o600 });
  }
  return readRequirementsFiles(paths, "constraints").constraints
    .filter(({ specifiers }) => specifiers !== "");
}

// An environment for editors and activated shells, which get no PYTHONPATH.

import { requireRoot } from "../project/root.ts";
import { ensureCurrentLock } from "../resolve/refresh.ts";
import { openStore } from "../store/access.ts";
import type { Launch } from "./compose.ts";
import { launchOf, prepareEnvironment, provideNode } from "./prepare.ts";

export async function prepareLinkedView(
  name: string,
  options: { frozen?: boolean; offline?: boolean; node: boolean },
): Promise<Launch> {
  const root = requireRoot();
  await openStore();
  const locked = await ensureCurrentLock(root, () => [name], options);
  const prepared = await prepareEnvironment(locked, name, { ...options, dev: true });
  const launch = launchOf(options.node ? await provideNode(prepared, locked) : prepared, locked);
  return { ...launch, pythonPath: undefined };
}

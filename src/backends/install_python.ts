// Has uv install a Python that is missing, into uv's own folder for them.

import { UserError } from "../base/errors.ts";
import { readText } from "../base/files.ts";
import { notice, withProgress } from "../base/output.ts";
import { createStaging } from "../base/staging.ts";
import { capture } from "../base/subprocess.ts";
import type { Environment } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import { environmentFor } from "./invoke.ts";
import { networkFor, networksForTools } from "./network.ts";
import { provideUv } from "./provide_uv.ts";
import { connectionVariables } from "./uv_process.ts";

/** Where uv gets its Pythons and puts them, and whether it may. Other runs of uv get none. */
const PYTHON_VARIABLES =
  /^UV_(PYTHON_(DOWNLOADS.*|INSTALL_(DIR|MIRROR)|CACHE_DIR|PREFERENCE|.*_BUILD)|NO_MANAGED_PYTHON|(NO_)?CONFIG(_FILE)?)$/;

/** `request` is in uv's spelling. uv runs in `root`, so that the project's mirror counts too. */
export async function installPython(
  request: string,
  environment: Environment,
  root: string,
): Promise<void> {
  const network = networkFor(environment, root, undefined, false);
  if (network.offline) throw new UserError("UV_OFFLINE is set");
  const uv = await provideUv(() => networksForTools(network));
  using work = createStaging();
  const env = environmentFor({
    ...connectionVariables(network),
    ...Object.fromEntries(
      Object.entries(Deno.env.toObject()).filter(([name]) => PYTHON_VARIABLES.test(name)),
    ),
    // The Pythons on PATH have been searched already, and one of them may open a dialog.
    UV_PYTHON_SEARCH_PATH: work.path,
  }, network);
  delete env.UV_VENV_SEED;
  // Unlike `uv python install`, this obeys `python-downloads = "manual"` and puts nothing on PATH.
  const argv = [uv, "venv", "--no-project", `--python=${request}`, `${work.path}/venv`];
  const { timeoutSeconds } = settings();
  const { ok, stderr } = await withProgress(
    `Installing Python ${request}`,
    (onLine) => capture(argv, { cwd: root, env, timeoutSeconds, onLine }),
  );
  if (!ok) {
    const reason = stderr.slice(Math.max(stderr.indexOf("error: "), 0)).replace(/^error: /, "");
    throw new UserError(`uv failed: ${reason.replace(/^\s*\n/gm, "").trim()}`);
  }
  const config = readText(`${work.path}/venv/pyvenv.cfg`) ?? "";
  const version = /^Using \S+ (\S+)/m.exec(stderr)?.[1] ?? request;
  notice(`Installed Python ${version} with uv, in ${/^home = (.*?)(\/bin)?$/m.exec(config)?.[1]}`);
}

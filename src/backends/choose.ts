// Picks an environment's backend.

import { UserError } from "../base/errors.ts";
import { warn } from "../base/output.ts";
import type { Environment } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import type { Backend } from "./backend.ts";
import { heedSettings } from "./machine_settings.ts";
import { networkFor, networksForTools } from "./network.ts";
import { pipBackend } from "./pip.ts";
import { findPip } from "./pip_process.ts";
import { provideUv } from "./provide_uv.ts";
import { uvBackend } from "./uv.ts";
import { explainResolutions } from "./verbose.ts";

export async function chooseBackend(
  environment: Environment,
  root: string,
  python: Interpreter,
  offline: boolean,
): Promise<Backend> {
  const context = { python, network: networkFor(environment, root, python, offline) };
  const finished = (backend: Backend): Backend =>
    heedSettings(explainResolutions(backend, context), environment, context);
  if ((environment.backend ?? settings().backend) === "pip") return finished(pipBackend(context));
  let uv: string;
  try {
    uv = await provideUv(() => networksForTools(context.network, python), python);
  } catch (error) {
    if (!(error instanceof UserError) || !findPip(python)) throw error;
    warn(
      `uv could not be installed (${error.message}), so pip does the work`,
      "put uv on PATH for faster installs and locks that cover every platform, or set `backend: pip`",
    );
    return finished(pipBackend(context));
  }
  return finished(uvBackend(uv, context));
}

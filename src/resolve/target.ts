// The backend and credentials that an environment installs with.

import type { Backend, InstallItem } from "../backends/backend.ts";
import { expandUrl } from "../backends/network.ts";
import { tidyAfterSetuptools } from "../backends/setuptools_leftovers.ts";
import { UserError } from "../base/errors.ts";
import { stripCredentials } from "../base/redact.ts";
import type { Environment } from "../project/config/model.ts";
import { rootsOf } from "../project/lock/graph.ts";
import type { Installer } from "../store/install.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { findPython } from "../toolchains/python.ts";
import { type InstallPython, pythonDownloadBar } from "../toolchains/python_download.ts";
import { showUnsavedEdits } from "./unsaved_projects.ts";

/** An environment with the interpreter that it runs on. */
export interface Target extends Installer {
  environment: Environment;
  /** The folder that the environment's paths are relative to. */
  root: string;
  offline: boolean;
}

function originOf(url: string): string {
  return /^[^/]*\/\/[^/]*/.exec(url)?.[0] ?? url;
}

/** The lock's URLs have no credentials; the config's URL for the same package has them. */
function authorize(item: InstallItem, environment: Environment): InstallItem {
  const { name, url } = item.requirement;
  if (url === undefined) return item;
  const given = [...rootsOf(environment), ...environment.overrides].filter((each) =>
    each.url && [name, ""].includes(each.name)
  )
    .map((each) => originOf(each.url!)).find((origin) =>
      stripCredentials(origin) === originOf(url)
    );
  const full = given === undefined ? url : expandUrl(given + url.slice(originOf(url).length));
  return { ...item, requirement: { ...item.requirement, url: full } };
}

/** Installs a missing Python for `environment`, unless that is turned off. */
export function pythonInstaller(
  environment: Environment,
  root: string,
  offline = false,
): InstallPython {
  return async (request) => {
    const bar = offline ? "--offline is set" : pythonDownloadBar(environment);
    if (bar) throw new UserError(bar);
    await (await import("../backends/install_python.ts")).installPython(request, environment, root);
  };
}

/** `restrict` wraps the backend itself, below all that the target adds to it. */
export async function targetFor(
  environment: Environment,
  root: string,
  offline = false,
  chosen?: Interpreter,
  restrict = (backend: Backend): Backend => backend,
): Promise<Target> {
  const python = chosen ??
    await findPython(environment, root, pythonInstaller(environment, root, offline));
  let backend: Promise<Backend> | undefined;
  const target: Target = {
    environment,
    root,
    offline,
    python,
    // Most commands find everything in the store, and never load a backend.
    backend: () =>
      backend ??= import("../backends/choose.ts")
        .then(({ chooseBackend }) => chooseBackend(environment, root, python, offline))
        .then(restrict)
        .then(async (chosen) => (await import("./alternatives.ts")).avoidGaps(chosen))
        .then(tidyAfterSetuptools)
        .then((chosen) =>
          environment.pyproject
            ? showUnsavedEdits(chosen, environment.pyproject.projects, root, target)
            : chosen
        ),
    authorize: (item) => authorize(item, environment),
  };
  return target;
}

// Locks an environment whose Python is not installed, for as long as nothing has to be built.

import type { Backend } from "../backends/backend.ts";
import { BackendError } from "../backends/invoke.ts";
import { UserError } from "../base/errors.ts";
import type { Environment } from "../project/config/model.ts";
import { findAnyPython, findPython } from "../toolchains/python.ts";
import { MissingPython } from "../toolchains/python_search.ts";
import { BUILD_REFUSED, writeStandIn } from "../toolchains/stand_in.ts";
import { type Target, targetFor } from "./target.ts";

class NeedsRealPython extends Error {}

function needsRealPython(error: unknown): boolean {
  // A later patch release than the stand-in's may be all that a package asks for.
  return error instanceof NeedsRealPython || (error instanceof BackendError &&
    (error.output.includes(BUILD_REFUSED) || error.reason === "python"));
}

/** A refused build must not pass for a package that cannot be had, which callers work around. */
function forbidBuilds(backend: Backend): Backend {
  if (!backend.universal) throw new NeedsRealPython();
  return {
    ...backend,
    install: () => Promise.reject(new NeedsRealPython()),
    resolve: (request) =>
      backend.resolve(request).catch((error) => {
        const hasBuilt = error instanceof BackendError && error.output.includes(BUILD_REFUSED);
        throw hasBuilt ? new NeedsRealPython() : error;
      }),
  };
}

/** The environment's target where its Python is here, and otherwise one with a stand-in. */
async function targetWithoutDownload(
  environment: Environment,
  root: string,
  offline: boolean | undefined,
): Promise<Target | undefined> {
  try {
    return await targetFor(environment, root, offline, await findPython(environment, root));
  } catch (error) {
    if (!(error instanceof MissingPython)) throw error;
    const real = await findAnyPython(root);
    const standIn = real && writeStandIn(error.request, real);
    return standIn && await targetFor(environment, root, offline, standIn, forbidBuilds);
  }
}

/**
 * Runs `lock` on the environment's target, and installs its Python only if that proves necessary.
 */
export async function lockWithoutDownload<T>(
  environment: Environment,
  root: string,
  offline: boolean | undefined,
  lock: (target: Target) => Promise<T>,
): Promise<T> {
  const target = await targetWithoutDownload(environment, root, offline);
  if (target && !target.python.standIn) return lock(target);
  let failure: unknown;
  try {
    if (target) return await lock(target);
  } catch (error) {
    if (!needsRealPython(error)) throw error;
    failure = error;
  }
  return lock(
    await targetFor(environment, root, offline).catch((missing) => {
      throw failure instanceof UserError ? failure : missing;
    }),
  );
}

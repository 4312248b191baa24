// Whether a locked environment can run on the Python that `--python` names.

import { EnvironmentError } from "../base/errors.ts";
import { type Environment, environmentNamed } from "../project/config/model.ts";
import { pythonRange } from "../project/config/ranges.ts";
import { staleReasons } from "../project/lock/staleness.ts";
import type { LockedProject } from "../resolve/refresh.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { inRange } from "../toolchains/python_request.ts";

export function allowsPython({ pythonVersion }: Environment, python: Interpreter): boolean {
  return inRange(python.version, { range: pythonVersion && pythonRange(pythonVersion) });
}

/** Why the environment's lock does not serve `python`; empty where it does. */
export function uncoveredReasons(
  { project, lock }: LockedProject,
  name: string,
  python: Interpreter,
): string[] {
  const environment = environmentNamed(project.config, name);
  return allowsPython(environment, python)
    ? staleReasons(project.root, environment, lock.get(name), python.markers)
    : [`it asks for Python ${environment.pythonVersion}`];
}

export function requireCovered(locked: LockedProject, name: string, python: Interpreter): void {
  const reasons = uncoveredReasons(locked, name, python);
  if (reasons.length === 0) return;
  throw new EnvironmentError(
    `the lock of environment \`${name}\` does not cover Python ${python.version}`,
    {
      detail: reasons.join("\n"),
      hint: `give it a python_version that includes ${python.markers.python_version}, such as ` +
        `">=3.${
          Math.min(10, Number(python.version.split(".")[1]))
        }", and lock with uv; pip locks for one version only`,
    },
  );
}

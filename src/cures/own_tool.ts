// A project's own tool goes on reading its pyproject.toml, and knows nothing of our cures.

import { warn } from "../base/output.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import { lockingTools } from "../project/other_tools/pyproject/file.ts";
import type { Project } from "../project/project.ts";
import { isResolvedByUv } from "../project/resolved_by_uv.ts";

const TITLES = { uv: "uv", poetry: "Poetry", pdm: "PDM" };

/** Warns where a cure is new to one of the project's own lists, which that tool resolves too. */
export function warnOfOwnTool(
  project: Project,
  name: string,
  before: LockedEnvironment,
  after: LockedEnvironment,
): void {
  const { root, pyprojects, config } = project;
  const isListed = name === "default" || [...config.additions?.values() ?? []].includes(name);
  const [tool] = lockingTools(root);
  if (!pyprojects || !isListed || tool === undefined) return;
  const followsRelaxing = tool === "uv" && isResolvedByUv(project, name);
  const isBeyond = ({ packages }: LockedEnvironment): boolean =>
    packages.some(({ privateTo, relaxed }) => privateTo || (relaxed?.length && !followsRelaxing));
  if (isBeyond(after) && !isBeyond(before)) {
    warn(
      `${TITLES[tool]} does not know of this cure, and can no longer lock the project`,
      "everyone who works on it has to use envknit, or take the library out again",
    );
  }
}

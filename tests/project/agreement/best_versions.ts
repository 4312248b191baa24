// What an environment of a generated project comes to. Its packages never force a step back, so
// each simply gets the best version that is allowed.

import { absolute } from "../../../src/base/paths.ts";
import { evaluateMarker, type MarkerValues } from "../../../src/packaging/markers.ts";
import {
  isArchive,
  parseRequirement,
  type Requirement,
} from "../../../src/packaging/requirements.ts";
import { PRERELEASES_TOO, satisfies } from "../../../src/packaging/versions.ts";
import type { Environment } from "../../../src/project/config/model.ts";
import { rootsOf } from "../../../src/project/lock/graph.ts";
import { checkPyproject, projectAt } from "../../../src/project/other_tools/pyproject/file.ts";
import { ownSources } from "../../../src/resolve/own_projects.ts";
import { CAPS, VERSIONS } from "./projects.ts";

function needsOf({ name, extras, path }: Requirement, root: string) {
  if (path && !isArchive(path)) {
    return checkPyproject(projectAt(absolute(path, root))).file.project!.dependencies!;
  }
  const [, cap, other] = /^(?:cap(\d)|uses)-(.*)/.exec(name) ?? [];
  if (other) return [cap ? `${other}<${CAPS[Number(cap)]}` : other];
  return extras.includes("more") ? [`plus-${name}`] : [];
}

export function bestVersions(environment: Environment, root: string, machine: MarkerValues) {
  const { pyproject, constraints, overrides, indexes } = environment;
  if (pyproject?.fault) throw pyproject.fault;
  const here = (list: Requirement[]) =>
    list.filter(({ marker }) => evaluateMarker(marker, machine));
  const needed = here(rootsOf(environment));
  for (const each of needed) needed.push(...here(needsOf(each, root).map(parseRequirement)));
  return [...Map.groupBy(needed, ({ name }) => name)].map(([name, asked]) => {
    const about = (list: Requirement[]) => here(list).filter((each) => each.name === name);
    const limits = about(overrides).length > 0
      ? about(overrides)
      : [...asked, ...about([...constraints, ...ownSources(environment, rootsOf(environment))])];
    const path = limits.find((each) => each.path)?.path;
    if (path) return `${name}==${isArchive(path) ? "1.3" : "1.4"}`;
    const isPrivate = indexes.rules.some(({ packages }) => packages?.includes(name));
    const allowed = (isPrivate ? ["1.1"] : name.includes("-") ? ["1"] : VERSIONS).filter((
      version,
    ) =>
      limits.every(({ specifiers, alternatives = [""] }) =>
        satisfies(version, specifiers) && alternatives.some((each) => satisfies(version, each))
      )
    );
    const isOpen = limits.some(({ specifiers }) => specifiers.includes(PRERELEASES_TOO));
    return `${name}==${
      allowed.findLast((each) => isOpen || !each.includes("b")) ?? allowed.at(-1)
    }`;
  }).sort();
}

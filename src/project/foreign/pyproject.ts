// Reads a pyproject.toml: PEP 621, dependency groups (PEP 735), and the tables of uv, Poetry and
// PDM. The files for those tools turn tables into the config's model.

import { locate, UserError } from "../../base/errors.ts";
import { exists } from "../../base/files.ts";
import { absolute, parentOf } from "../../base/paths.ts";
import { requireTextFile } from "../../base/text_file.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import { formatRequirement } from "../../packaging/requirements.ts";
import { list, parseFile, requirementsIn, type Table, table, text } from "../syntax/toml.ts";
import { emptyImport, type Imported, locatedIn } from "./imported.ts";
import { readPdm } from "./pdm.ts";
import { pinsIn } from "./pins.ts";
import { readPoetry } from "./poetry.ts";
import { readUv } from "./uv.ts";
import { surroundingsOf, workspaceRootOf } from "./workspace.ts";

/** Extras that, by their name, are for development rather than for the project's users. */
const DEV_EXTRA = /^(dev|develop(ment)?|tests?|testing|lint(ing)?|docs?|typing|types)$/;

function readStandard(file: Table, result: Imported): void {
  const project = table(file.project);
  const own = normalizeName(text(project.name) ?? "");
  const extras = new Map(
    Object.entries(table(project["optional-dependencies"]))
      .map((
        [name, items],
      ) => [normalizeName(name), requirementsIn(items, `optional-dependencies.${name}`)]),
  );
  const used = new Set([...extras.keys()].filter((name) => DEV_EXTRA.test(name)));
  // Every group is taken, so an `include-group` adds nothing.
  const dev = Object.entries(table(file["dependency-groups"]))
    .flatMap(([name, items]) => requirementsIn(items, `dependency-groups.${name}`));
  dev.push(...[...used].flatMap((name) => extras.get(name)!));
  for (const requirement of dev) {
    // `myproject[plots]` stands for that extra's packages.
    for (const extra of requirement.name === own ? requirement.extras : []) {
      if (!used.has(extra)) dev.push(...extras.get(extra) ?? []);
      used.add(extra);
    }
  }
  result.packages.push(...requirementsIn(project.dependencies, "project.dependencies"));
  result.devPackages.push(...dev.filter(({ name }) => name !== own));
  result.pythonVersion = text(project["requires-python"]);
  for (const [name, items] of [...extras].filter(([name]) => !used.has(name))) {
    result.dropped.push(`the extra \`${name}\` (${items.map(formatRequirement).join(", ")})`);
  }
  if (list(project.dynamic).includes("dependencies") && !table(file.tool).poetry) {
    result.dropped.push(
      "dynamic dependencies; `envknit add -r FILE` or `envknit add --editable .` gets them",
    );
  }
}

/** Installs the project itself where it is a package that can be built, as uv and Poetry do. */
function readOwnPackage(file: Table, folder: string, result: Imported): void {
  const tool = table(file.tool);
  const name = text(table(file.project).name) ?? text(table(tool.poetry).name) ?? "";
  const module = normalizeName(name).replaceAll("-", "_");
  if (
    !file["build-system"] || table(tool.uv).package === false ||
    table(tool.poetry)["package-mode"] === false || table(tool.pdm).distribution === false
  ) return;
  const hasCode = [`src/${module}`, `src/${module}.py`, `${module}/__init__.py`, `${module}.py`]
    .some((path) => exists(`${folder}/${path}`));
  if (isValidName(name) && hasCode) {
    result.packages.push({
      name: normalizeName(name),
      extras: [],
      specifiers: "",
      path: folder,
      editable: true,
    });
  } else {
    result.dropped.push("the project's own code; `envknit add --editable .` installs it");
  }
}

export function readPyproject(path: string): Imported {
  const folder = parentOf(absolute(path));
  const file = parseFile(path, requireTextFile(absolute(path)).text);
  const tool = table(file.tool);
  if (!file.project && !file["dependency-groups"] && !tool.poetry) {
    throw new UserError(`${path} has no [project], [dependency-groups] or [tool.poetry] table`, {
      hint:
        "import its requirements file instead, or run `envknit init` and `envknit add --editable .`",
    });
  }
  const result = emptyImport();
  const around = surroundingsOf(workspaceRootOf({ folder, file }));
  locate(path, () => {
    readStandard(file, result);
    readUv(around.root.folder === folder ? around.root : { folder, file }, around, result);
    readPdm(table(tool.pdm), result);
    readPoetry(table(tool.poetry), result);
  });
  for (const requirement of [...result.packages, ...result.devPackages, ...result.overrides]) {
    requirement.path &&= absolute(requirement.path, folder);
  }
  const { indexes } = result;
  for (const rule of indexes.rules) rule.url = locatedIn(around.root.folder, rule.url);
  indexes.indexUrl &&= locatedIn(around.root.folder, indexes.indexUrl);
  for (const key of ["extraIndexUrls", "findLinks"] as const) {
    indexes[key] = indexes[key].map((location) => locatedIn(around.root.folder, location));
  }
  readOwnPackage(file, folder, result);
  result.pins = pinsIn(around.root.folder).flatMap(({ pins }) => pins).map((pin) => ({
    ...pin,
    marker: undefined,
  }));
  return result;
}

// One pyproject.toml, checked against the shapes of all the tables that can decide a source.

import * as z from "zod/mini";
import { watch } from "../../../base/stamps.ts";
import { shown } from "../../../base/text_file.ts";
import { pyprojectPath } from "../../file_names.ts";
import { readToml, type Table, table, text } from "../../syntax/toml.ts";
import { checkToml, closedTable, openTable, tableOf, texts } from "../../syntax/toml_schema.ts";
import { pdmSchema } from "../pdm/schema.ts";
import { poetrySchema } from "../poetry/schema.ts";
import { uvSchema } from "../uv/schema.ts";

// Each schema is lazy, so that a project builds only those of the tables that it has.
const schema = z.lazy(() =>
  openTable({
    project: openTable({
      name: z.string(),
      version: z.string(),
      "requires-python": z.string(),
      dynamic: texts(),
      dependencies: texts(),
      "optional-dependencies": tableOf(texts()),
    }),
    "dependency-groups": tableOf(
      z.array(z.union([z.string(), closedTable({}, { "include-group": z.string() })])),
    ),
    "build-system": openTable({ requires: texts(), "build-backend": z.string() }),
    tool: openTable({ uv: uvSchema, poetry: poetrySchema, pdm: pdmSchema }),
  })
);

export type Pyproject = z.infer<typeof schema>;

/** The pyproject.toml of a folder, before it is known to concern us. */
export interface FoundProject {
  folder: string;
  file: Table;
}

export interface LocalProject extends FoundProject {
  file: Pyproject;
}

export function projectAt(folder: string): FoundProject {
  return { folder, file: readToml(pyprojectPath(folder)) };
}

const fitting = new WeakSet<Table>();

/** `name` is the file's in an error. */
export function checkPyproject({ folder, file }: FoundProject, name?: string): LocalProject {
  if (!fitting.has(file)) checkToml(schema, file, name ?? shown(pyprojectPath(folder)));
  fitting.add(file);
  return { folder, file };
}

const OWN_FILES = {
  uv: ["uv.lock", "uv.toml"],
  poetry: ["poetry.lock", "poetry.toml"],
  pdm: ["pdm.lock", "pdm.toml", ".pdm.toml"],
};

export type Tool = keyof typeof OWN_FILES;

/** The tools whose lock lies in `folder`. */
export function lockingTools(folder: string): Tool[] {
  return (["uv", "poetry", "pdm"] as const).filter((tool) => watch(`${folder}/${tool}.lock`));
}

/**
 * Whether `tool` manages the project. Where any tool's lock is there, only the locks count. A table
 * or a build backend may be left from another tool, or serve building alone.
 */
export function isOwnedBy(tool: Tool, project: FoundProject, root = project.folder): boolean {
  const locking = lockingTools(root);
  return locking.length > 0 ? locking.includes(tool) : uses(tool, project);
}

/** Whether there is a sign that `tool` is used with the project. Several may be. */
export function uses(tool: Tool, { folder, file }: FoundProject): boolean {
  return table(file.tool)[tool] !== undefined ||
    text(table(file["build-system"])["build-backend"])?.startsWith(tool) ||
    OWN_FILES[tool].some((name) => watch(`${folder}/${name}`));
}

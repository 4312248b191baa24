// Reads the [tool.uv] table of a pyproject.toml.

import { UserError } from "../../base/errors.ts";
import { listFolder } from "../../base/files.ts";
import { absolute } from "../../base/paths.ts";
import { readTextFile } from "../../base/text_file.ts";
import { normalizeName } from "../../packaging/names.ts";
import type { Imported } from "./imported.ts";
import { list, parseFile, requirementsIn, sourceFrom, type Table, table, text } from "./tables.ts";

/** The members of a uv workspace, by name. */
function workspaceMembers(
  uv: Table,
  folder: string,
): Map<string, { path: string; project: Table }> {
  const expand = (parents: string[], pattern: string): string[] => {
    const matcher = new RegExp(`^${pattern.split("*").map(RegExp.escape).join(".*")}$`);
    return parents.flatMap((parent) =>
      (pattern.includes("*") ? listFolder(parent).filter((name) => matcher.test(name)) : [pattern])
        .map((name) => absolute(name, parent))
    );
  };
  const paths = list(table(uv.workspace).members).flatMap((glob) =>
    String(glob).split("/").reduce(expand, [folder])
  );
  return new Map(paths.map((path) => {
    const file = `${path}/pyproject.toml`;
    const project = table(parseFile(file, readTextFile(file)?.text ?? "").project);
    return [normalizeName(text(project.name) ?? ""), { path, project }];
  }));
}

/** Points requirements at workspace members, so that none is taken from an index by its name. */
function readWorkspace(uv: Table, folder: string, result: Imported): void {
  const members = workspaceMembers(uv, folder);
  const placed = new Set<string>();
  for (const requirements of [result.packages, result.devPackages]) {
    for (const requirement of requirements) {
      const member = members.get(requirement.name);
      if (member === undefined) continue;
      Object.assign(requirement, { path: member.path, editable: true, specifiers: "" });
      if (placed.has(requirement.name)) continue;
      placed.add(requirement.name);
      const extras = table(member.project["optional-dependencies"]);
      const needs = [
        member.project.dependencies,
        ...requirement.extras.map((extra) => extras[extra]),
      ];
      requirements.push(
        ...needs.flatMap((items) => requirementsIn(items, member.path)).filter(({ name }) =>
          members.has(name)
        ),
      );
    }
  }
  for (const [name, source] of Object.entries(table(uv.sources))) {
    if (!table(source).workspace || members.has(normalizeName(name))) continue;
    throw new UserError(`${name} comes from a workspace, of which this file lists no such member`, {
      hint: "import the pyproject.toml at the workspace's root",
    });
  }
}

export function readUv(uv: Table, folder: string, result: Imported): void {
  result.devPackages.push(...requirementsIn(uv["dev-dependencies"], "tool.uv.dev-dependencies"));
  result.constraints.push(
    ...requirementsIn(uv["constraint-dependencies"], "tool.uv.constraint-dependencies"),
  );
  for (const index of list(uv.index).map(table)) {
    const url = text(index.url);
    if (url && index.default) result.indexes.indexUrl = url;
    else if (url) result.indexes.extraIndexUrls.push(url);
  }
  for (const [name, value] of Object.entries(table(uv.sources))) {
    const source = sourceFrom(table(value));
    if (source === undefined && !table(value).workspace) {
      result.dropped.push(`tool.uv.sources.${name}: it may come from any of the indexes`);
    }
    for (const requirement of source ? [...result.packages, ...result.devPackages] : []) {
      if (requirement.name === normalizeName(name)) {
        Object.assign(requirement, source, { specifiers: "" });
      }
    }
  }
  readWorkspace(uv, folder, result);
  const read = [
    "dev-dependencies",
    "constraint-dependencies",
    "index",
    "sources",
    "package",
    "workspace",
  ];
  result.dropped.push(
    ...Object.keys(uv).filter((key) => !read.includes(key)).map((key) => `tool.uv.${key}`),
  );
}

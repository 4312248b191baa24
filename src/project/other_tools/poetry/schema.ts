// The shapes of [tool.poetry], and of Poetry's own settings.

import * as z from "zod/mini";
import { closedTable, openTable, tableOf, texts } from "../../syntax/toml_schema.ts";

const longDependency = z.lazy(() =>
  closedTable({
    version: z.string(),
    source: z.string(),
    git: z.string(),
    branch: z.string(),
    tag: z.string(),
    rev: z.string(),
    url: z.string(),
    path: z.string(),
    file: z.string(),
    subdirectory: z.string(),
    develop: z.boolean(),
    python: z.string(),
    platform: z.string(),
    markers: z.string(),
    extras: texts(),
    optional: z.boolean(),
    "allow-prereleases": z.boolean(),
    "allows-prereleases": z.boolean(),
  })
);

const source = z.lazy(() =>
  closedTable({
    url: z.string(),
    priority: z.enum(["primary", "supplemental", "explicit", "default", "secondary"]),
    default: z.boolean(),
    secondary: z.boolean(),
    links: z.boolean(),
    indexed: z.boolean(),
  }, { name: z.string() })
);

export const poetrySchema = z.lazy(() => {
  const one = z.union([z.string(), longDependency]);
  const several = z.array(one).check(z.minLength(1, "give it a version, or take it out"));
  const dependencies = tableOf(z.union([z.string(), longDependency, several]));
  return openTable({
    name: z.string(),
    "package-mode": z.boolean(),
    dependencies,
    "dev-dependencies": dependencies,
    group: tableOf(closedTable({ dependencies, optional: z.boolean(), "include-groups": texts() })),
    extras: tableOf(texts()),
    source: z.array(source),
  });
});

export const poetrySettingsSchema = z.lazy(() =>
  openTable({
    "http-basic": tableOf(openTable({ username: z.string(), password: z.string() })),
    repositories: tableOf(openTable({ url: z.string() })),
    certificates: openTable({}),
    installer: openTable({}),
    solver: openTable({}),
    plugins: openTable({ pypi_mirror: openTable({ url: z.string() }) }),
  })
);

export type PoetryTable = z.infer<typeof poetrySchema>;
export type PoetryDependency = z.infer<typeof longDependency>;
export type PoetrySource = z.infer<typeof source>;
export type PoetrySettings = z.infer<typeof poetrySettingsSchema>;

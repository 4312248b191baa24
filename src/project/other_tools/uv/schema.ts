// The shapes of uv's settings, in a pyproject.toml and in a uv.toml.

import * as z from "zod/mini";
import { closedTable, openTable, tableOf, texts } from "../../syntax/toml_schema.ts";

const index = z.lazy(() =>
  closedTable({
    name: z.string(),
    default: z.boolean(),
    explicit: z.boolean(),
    format: z.enum(["simple", "flat"]),
    "ignore-error-codes": z.array(z.number()),
    "exclude-newer": z.unknown(),
    "exclude-newer-package": z.unknown(),
    "hash-algorithm": z.unknown(),
    "publish-url": z.unknown(),
    "cache-control": z.unknown(),
    authenticate: z.unknown(),
  }, { url: z.string() })
);

const source = z.lazy(() =>
  closedTable({
    index: z.string(),
    workspace: z.union([z.boolean(), z.string()]),
    git: z.string(),
    rev: z.string(),
    tag: z.string(),
    branch: z.string(),
    lfs: z.boolean(),
    url: z.string(),
    subdirectory: z.string(),
    path: z.string(),
    editable: z.boolean(),
    package: z.boolean(),
    marker: z.string(),
    extra: z.string(),
    group: z.string(),
  })
);

const packageOverride = z.lazy(() =>
  closedTable({}, {
    package: closedTable({ version: z.string() }, { name: z.string() }),
    dependencies: texts(),
  })
);

const indexSettings = z.lazy(() =>
  openTable({
    index: z.array(index),
    "index-url": z.string(),
    "extra-index-url": texts(),
    "find-links": texts(),
    "no-index": z.boolean(),
    "index-strategy": z.enum(["first-index", "unsafe-first-match", "unsafe-best-match"]),
  })
);

export const uvSchema = z.lazy(() =>
  openTable({
    ...indexSettings.def.getter().shape,
    pip: indexSettings,
    sources: tableOf(z.union([source, z.array(source)])),
    "no-sources": z.boolean(),
    "no-sources-package": texts(),
    workspace: closedTable({ members: texts(), exclude: texts() }),
    package: z.boolean(),
    "dev-dependencies": texts(),
    "default-groups": z.union([texts(), z.literal("all")]),
    "dependency-groups": tableOf(closedTable({ "requires-python": z.string() })),
    conflicts: z.array(z.array(openTable({ extra: z.string(), group: z.string() }))),
    "constraint-dependencies": texts(),
    "build-constraint-dependencies": texts(),
    "extra-build-dependencies": tableOf(z.array(z.unknown())),
    "no-build-isolation": z.boolean(),
    "no-build-isolation-package": texts(),
    "no-build": z.boolean(),
    "no-build-package": texts(),
    "exclude-newer-package": tableOf(z.unknown()),
    resolution: z.enum(["highest", "lowest", "lowest-direct"]),
    "override-dependencies": z.array(z.union([z.string(), packageOverride])),
  })
);

export type UvTable = z.infer<typeof uvSchema>;
export type UvIndexSettings = z.infer<typeof indexSettings>;
export type UvIndex = z.infer<typeof index>;
export type UvPackageOverride = z.infer<typeof packageOverride>;
export type UvSource = z.infer<typeof source>;

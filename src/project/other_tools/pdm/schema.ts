// The shapes of [tool.pdm], and of PDM's own settings.

import * as z from "zod/mini";
import { closedTable, openTable, tableOf, texts } from "../../syntax/toml_schema.ts";

/** `pdm config` stores "False" as text. */
const flag = z.lazy(() => z.union([z.boolean(), z.string()]));

export const pdmSourceSchema = z.lazy(() =>
  closedTable({
    name: z.string(),
    url: z.string(),
    type: z.enum(["index", "find_links"]),
    username: z.string(),
    password: z.string(),
    include_packages: texts(),
    exclude_packages: texts(),
    verify_ssl: flag,
    ca_certs: z.string(),
    client_cert: z.string(),
    client_key: z.string(),
  })
);

export const pdmSchema = z.lazy(() =>
  openTable({
    source: z.array(pdmSourceSchema),
    "dev-dependencies": tableOf(texts()),
    distribution: z.boolean(),
    workspace: closedTable({ members: texts() }),
    resolution: openTable({ "respect-source-order": z.boolean(), overrides: tableOf(z.string()) }),
  })
);

/** In `pypi`, a table is a source of that name, and any other value is about the default one. */
export const pdmSettingsSchema = z.lazy(() =>
  openTable({
    pypi: tableOf(z.union([flag, pdmSourceSchema])),
    strategy: openTable({}),
  })
);

export type PdmTable = z.infer<typeof pdmSchema>;
export type PdmSource = z.infer<typeof pdmSourceSchema>;

// Pieces for the schemas of TOML tables, and the check of a file against one.

import * as z from "zod/mini";
import { watch } from "../../base/stamps.ts";
import { shown } from "../../base/text_file.ts";
import { refusePlanted } from "../../base/trust.ts";
import { suggest } from "../../base/wording.ts";
import { readToml } from "./toml.ts";
import { validate } from "./validate.ts";
import type { DataPath } from "./yaml.ts";

type Shape = Record<string, z.ZodMiniType>;
type Optional<T extends Shape> = { [K in keyof T]: z.ZodMiniOptional<T[K]> };

function optional<T extends Shape>(shape: T): Optional<T> {
  const entries = Object.entries(shape).map(([key, schema]) => [key, z.optional(schema)]);
  return Object.fromEntries(entries);
}

/** A table that has all of `required`, any of `shape`, and no other key. */
export function closedTable<T extends Shape, R extends Shape = Record<never, never>>(
  shape: T,
  required = {} as R,
): z.ZodMiniObject<Optional<T> & R, z.core.$strict> {
  const all = { ...required, ...optional(shape) };
  return z.strictObject<Shape>(all, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? suggest(issue.keys[0]!, Object.keys(all)) : undefined,
  }) as z.ZodMiniObject<Optional<T> & R, z.core.$strict>;
}

/** A table that has any of `shape`. Its reader decides what another key means. */
export function openTable<T extends Shape>(shape: T): z.ZodMiniObject<Optional<T>, z.core.$loose> {
  return z.looseObject(optional(shape));
}

export function tableOf<T extends z.ZodMiniType>(value: T): z.ZodMiniRecord<z.ZodMiniString, T> {
  return z.record(z.string(), value);
}

export function texts(): z.ZodMiniArray<z.ZodMiniString> {
  return z.array(z.string());
}

/** A path as in `tool.uv.index[0]`. */
export function dottedPath(path: DataPath): string {
  return path.map((step) => typeof step === "number" ? `[${step}]` : `.${String(step)}`).join("")
    .slice(1);
}

/** `data` itself, once it is known to fit. `file` names it in an error. */
export function checkToml<T>(schema: z.ZodMiniType<T>, data: unknown, file: string): T {
  validate(schema, data, (path) => `${file}: ${dottedPath(path)}`, {
    hint: "correct that value; a list of tables is written with double brackets, as in [[name]]",
    kinds: { array: "a list", object: "a table", record: "a table", number: "a number" },
  });
  return data as T;
}

/** A file of another tool's settings. One that is not there is empty. */
export function readSettings<T>(schema: z.ZodMiniType<T>, path: string): Partial<T> {
  if (!watch(path)) return {};
  refusePlanted(path);
  return checkToml(schema, readToml(path), shown(path));
}

// Checks parsed data against a schema, and turns the first complaint into a message with its line.

import type * as z from "zod/mini";
import { UserError } from "../../base/errors.ts";
import { suggest } from "../../base/wording.ts";
import { type DataPath, placeOf } from "./yaml.ts";

type Issue = z.core.$ZodIssue;

export interface YamlSource {
  text: string;
  /** The file's name in messages. */
  file: string;
}

/** Where data came from: YAML text, or anything else that can name the place of a value. */
export type DataSource = YamlSource | ((path: DataPath) => string);

function placeIn(source: DataSource, path: DataPath): string {
  return typeof source === "function" ? source(path) : placeOf(source.text, source.file, path);
}

const KINDS: Record<string, string> = {
  string: "text",
  boolean: "true or false",
  array: "a list, with `- ` before each item",
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
};

/** A mistyped key also makes the right one go missing; the typo is the better thing to say. */
function mostTelling(issues: Issue[]): Issue | undefined {
  return issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
}

/** Of a union's complaints, the one from the form that the user came closest to writing. */
function innermost(issue: Issue): Issue {
  if (issue.code !== "invalid_union") return issue;
  const firsts = issue.errors.flatMap((issues) => mostTelling(issues) ?? []);
  const closest = firsts.find((each) => each.code !== "invalid_type" || each.path.length > 0);
  const chosen = closest ?? firsts[0];
  return chosen ? innermost({ ...chosen, path: [...issue.path, ...chosen.path] }) : issue;
}

/** Any parsed value as text. `String` throws on a table of TOML, which has no prototype. */
export function inWords(value: unknown): string {
  return typeof value !== "object" ? String(value) : JSON.stringify(
    value,
    (_, each) => typeof each === "bigint" ? String(each) : each,
  );
}

interface Help {
  hint: string;
  /** The keys that may stand at a path. Without this, the schema's own message is the hint. */
  keysAt?: (path: DataPath) => string[];
  /** What the file's format calls each kind of value, where that is not YAML. */
  kinds?: Record<string, string>;
}

function explain(issue: Issue, { keysAt, kinds }: Help): [DataPath, string, string?] {
  const name = `\`${
    String(issue.path.findLast((step) => typeof step === "string") ?? "the file")
  }\``;
  const subject = typeof issue.path.at(-1) === "number" ? `each item of ${name}` : name;
  switch (issue.code) {
    case "unrecognized_keys": {
      const key = issue.keys[0]!;
      const hint = keysAt ? suggest(key, keysAt(issue.path)) : issue.message;
      return [[...issue.path, key], `unknown key \`${key}\``, hint];
    }
    case "invalid_type":
      if (issue.input === undefined) return [issue.path, `${subject} is missing`];
      return [
        issue.path,
        `${subject} must be ${{ ...KINDS, ...kinds }[issue.expected] ?? issue.expected}`,
      ];
    case "invalid_value": {
      const given = inWords(issue.input);
      return [
        issue.path,
        `${subject} cannot be \`${given}\``,
        suggest(given, issue.values.map(String)),
      ];
    }
    default:
      return [issue.path, `${subject} cannot be \`${inWords(issue.input)}\``, issue.message];
  }
}

export function validate<T>(
  schema: z.ZodMiniType<T>,
  data: unknown,
  source: DataSource,
  help: Help,
): T {
  const result = schema.safeParse(data, { reportInput: true });
  if (result.success) return result.data;
  const issue = mostTelling(result.error.issues.map(innermost))!;
  const [path, message, hint] = explain(issue, help);
  throw new UserError(message, { hint: hint ?? help.hint }).at(placeIn(source, path));
}

/** Runs `work`, and names the line of `path` in any `UserError` that it throws. */
export function atPath<T>(source: DataSource, path: DataPath, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof UserError ? error.at(placeIn(source, path)) : error;
  }
}

// Reads values of unknown shape out of TOML. What has another shape counts as absent.

import { parse as parseToml, TomlError } from "smol-toml";
import { locate, UserError } from "../../base/errors.ts";
import { parseRequirement, type Requirement, type Source } from "../../packaging/requirements.ts";
import { aboutFence, aboutOddSpace, type Complaint, FENCE, ODD } from "./pasted_text.ts";

export type Table = Record<string, unknown>;

export function table(value: unknown): Table {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? value as Table : {};
}

export function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function text(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

export function valueAt(value: unknown, path: readonly (string | number)[]): unknown {
  return path.reduce(
    (at, step) => typeof step === "number" ? list(at)[step] : table(at)[step],
    value,
  );
}

/** A git, URL or path source, which uv and Poetry spell almost alike. */
export function sourceFrom(spec: Table): Source | undefined {
  const fragment = text(spec.subdirectory)
    ? `#subdirectory=${encodeURI(text(spec.subdirectory)!)}`
    : "";
  const git = text(spec.git)?.replace(/^git\+/, "").replace(/^([\w.-]+@[\w.-]+):/, "ssh://$1/");
  const revision = text(spec.rev ?? spec.tag ?? spec.branch);
  if (git) return { url: `git+${git}${revision ? `@${revision}` : ""}${fragment}` };
  if (text(spec.url)) return { url: text(spec.url) + fragment };
  const editable = spec.editable === true || spec.develop === true;
  return text(spec.path) ? { path: text(spec.path), editable: editable || undefined } : undefined;
}

function complaintAbout(error: TomlError, line: string): Complaint {
  if (line.search(FENCE) === 0) return aboutFence("TOML");
  // Strings and comments may hold any character.
  const odd = new RegExp(`[${ODD}]`).exec(line.replace(/"(\\.|[^"\\])*"|'[^']*'|#.*/g, ""));
  if (odd) return aboutOddSpace(odd[0], "TOML");
  return { message: error.message.split("\n")[0]!, hint: "correct that line" };
}

export function parseFile(path: string, content: string): Table {
  try {
    return parseToml(content);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const { message, hint } = complaintAbout(error, content.split("\n")[error.line - 1] ?? "");
    throw new UserError(`${path}:${error.line}: ${message}`, { detail: error.codeblock, hint });
  }
}

/** PDM writes a relative path as a URL below a variable. */
function withoutProjectRoot(requirement: string): string {
  return requirement.replace("file:///${PROJECT_ROOT}", ".");
}

export function requirementsIn(value: unknown, key: string): Requirement[] {
  return list(value).flatMap((item) =>
    typeof item === "string" ? [locate(key, () => parseRequirement(withoutProjectRoot(item)))] : []
  );
}

// How several tools spell a requirement, or the place that it comes from.

import { locate } from "../../base/errors.ts";
import { pathIn } from "../../base/paths.ts";
import { parseRequirement, type Requirement, type Source } from "../../packaging/requirements.ts";
import { list, type Table, text } from "../syntax/toml.ts";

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

/** PDM and Hatch write a relative path as a URL below a variable. */
export function withoutProjectRoot(location: string): string {
  return location.replace(
    /(?:file:\/\/\/?\$\{PROJECT_ROOT\}|\{root:uri\})([^\s;#]*)/,
    (_, rest: string) => `.${pathIn(`file://${rest}`) ?? ""}`,
  );
}

export function requirementsIn(value: unknown, key: string): Requirement[] {
  return list(value).flatMap((item) =>
    typeof item === "string" ? [locate(key, () => parseRequirement(withoutProjectRoot(item)))] : []
  );
}

/** `url` with a login. A `${NAME}` in that stays, to be filled in when the URL is used. */
export function withWrittenLogin(url: string, username?: string, password?: string): string {
  if (!username && !password) return url;
  const encoded = (part: string): string =>
    part.split(/(\$\{\w+\})/).map((piece, at) => at % 2 ? piece : encodeURIComponent(piece))
      .join("");
  const login = [username ?? "", ...password ? [password] : []].map(encoded).join(":");
  return url.replace(/:\/\/(?![^/]*@)/, () => `://${login}@`);
}

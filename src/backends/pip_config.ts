// pip's settings on this machine: pip.conf and PIP_*, with pip's own precedence.

import { exists } from "../base/files.ts";
import { userHome } from "../base/home.ts";
import { can } from "../base/libc.ts";
import { parentOf } from "../base/paths.ts";
import { readTextFile } from "../base/text_file.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";

function optionName(text: string): string {
  const name = text.trim().toLowerCase().replaceAll("_", "-").replace(/^--/, "");
  return { "default-timeout": "timeout", "pypi-url": "index-url" }[name] ?? name;
}

/**
 * Adds a file's options to `sections`. A value goes on over the lines that are indented further.
 */
function readIni(text: string, sections: Map<string, Map<string, string>>): void {
  let section: Map<string, string> | undefined;
  let open: { name: string; indent: number } | undefined;
  for (const line of text.split("\n")) {
    const content = line.trim();
    if (content === "" || /^[#;]/.test(content)) continue;
    const indent = line.search(/\S/);
    const header = /^\[(.+)]/.exec(content);
    const option = /^(.+?)\s*[=:]\s*(.*)$/.exec(content);
    if (open && indent > open.indent) {
      section?.set(open.name, `${section.get(open.name)}\n${content}`.trim());
    } else if (header) {
      [section, open] = [sections.get(header[1]!), undefined];
    } else if (option) {
      open = { name: optionName(option[1]!), indent };
      section?.set(open.name, option[2]!);
    }
  }
}

function configFiles(python?: Interpreter): string[] {
  const chosen = Deno.env.get("PIP_CONFIG_FILE");
  if (chosen === "/dev/null") return [];
  const mac = Deno.build.os === "darwin" ? ["/Library/Application Support/pip/pip.conf"] : [];
  const user = [
    `${userHome()}/.pip/pip.conf`,
    `${Deno.env.get("XDG_CONFIG_HOME") || `${userHome()}/.config`}/pip/pip.conf`,
    ...mac.map((path) => userHome() + path),
  ];
  return [
    ...(Deno.env.get("XDG_CONFIG_DIRS") || "/etc/xdg").split(":").map((each) =>
      `${each}/pip/pip.conf`
    ),
    "/etc/pip.conf",
    ...mac,
    ...(chosen && exists(chosen) ? [] : user),
    ...(python ? [`${parentOf(parentOf(python.executable))}/pip.conf`] : []),
    ...(chosen ? [chosen] : []),
  ];
}

export type PipOptions = Map<string, string>;

/** The options that `pip install` would start with, by their long names. */
export function pipOptions(python?: Interpreter): PipOptions {
  const sections = new Map([["global", new Map<string, string>()], [
    "install",
    new Map<string, string>(),
  ]]);
  for (const file of configFiles(python).filter((path) => can("read", path))) {
    readIni(readTextFile(file)?.text ?? "", sections);
  }
  const variables = Object.entries(Deno.env.toObject()).filter(([name]) => name.startsWith("PIP_"))
    .map(([name, value]) => [optionName(name.slice(4)), value] as const);
  return new Map(
    [...sections.get("global")!, ...sections.get("install")!, ...variables]
      .filter(([, value]) => value !== ""),
  );
}

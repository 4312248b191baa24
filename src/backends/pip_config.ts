// pip's settings on this machine: pip.conf and PIP_*, with pip's own precedence.

import { can, exists } from "../base/files.ts";
import { parentOf } from "../base/paths.ts";
import { userHome, usualFolders } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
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

/** The files of the system, of the user and of the interpreter, each from the weakest on. */
function usualFiles(python?: Interpreter): Record<"system" | "user" | "own", string[]> {
  const [config, system] = [usualFolders("config")[0], usualFolders("systemConfig")];
  if (Deno.build.os === "windows") {
    return {
      system: [`${system[0]}/pip/pip.ini`],
      user: [`${userHome()}/pip/pip.ini`, `${config}/pip/pip.ini`],
      own: python ? [`${parentOf(python.executable)}/pip.ini`] : [],
    };
  }
  const mac = Deno.build.os === "darwin" ? ["/Library/Application Support/pip/pip.conf"] : [];
  return {
    system: [...system.map((each) => `${each}/pip/pip.conf`), "/etc/pip.conf", ...mac],
    user: [
      `${userHome()}/.pip/pip.conf`,
      `${config}/pip/pip.conf`,
      ...mac.map((path) => userHome() + path),
    ],
    own: python ? [`${parentOf(parentOf(python.executable))}/pip.conf`] : [],
  };
}

function configFiles(python?: Interpreter): string[] {
  const chosen = Deno.env.get("PIP_CONFIG_FILE");
  if (chosen === platform.nullDevice) return [];
  const { system, user, own } = usualFiles(python);
  return [...system, ...chosen && exists(chosen) ? [] : user, ...own, ...chosen ? [chosen] : []];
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

// Prints the licences of everything in the executable, for a release's NOTICES.txt. It needs npm.

import { join } from "node:path";

const ROOT = join(import.meta.dirname!, "..");

interface Graph {
  modules: { npmPackage?: string }[];
  npmPackages: Record<string, { dependencies: string[]; localPath: string }>;
}

function outputOf(cwd: string, command: string, ...args: string[]): string {
  const { success, stdout, stderr } = new Deno.Command(command, { args, cwd }).outputSync();
  if (success) return new TextDecoder().decode(stdout);
  throw new Error(`${command} ${args[0]} failed: ${new TextDecoder().decode(stderr)}`);
}

function licenceIn(folder: string): string {
  const file = [...Deno.readDirSync(folder)].find(({ name }) => /^licen[cs]e/i.test(name));
  if (file === undefined) throw new Error(`${folder} has no licence file`);
  return Deno.readTextFileSync(join(folder, file.name));
}

function denoLicence(): string {
  const work = Deno.makeTempDirSync({ prefix: "envknit-notices-" });
  try {
    const archive = outputOf(work, "npm", "pack", "--silent", `deno@${Deno.version.deno}`).trim();
    return outputOf(work, "tar", "-xzOf", archive, "package/LICENSE");
  } finally {
    Deno.removeSync(work, { recursive: true });
  }
}

function libraryLicences(): [title: string, text: string][] {
  const graph: Graph = JSON.parse(outputOf(ROOT, Deno.execPath(), "info", "--json", "main.ts"));
  const used = new Set(graph.modules.flatMap(({ npmPackage }) => npmPackage ?? []));
  // A set's loop also visits what is added meanwhile.
  for (const id of used) graph.npmPackages[id]!.dependencies.forEach((each) => used.add(each));
  return [...used].sort().map((id) => [id, licenceIn(graph.npmPackages[id]!.localPath)]);
}

const sections: [title: string, text: string][] = [
  ["envknit", licenceIn(ROOT)],
  [`Deno ${Deno.version.deno}`, denoLicence()],
  ...libraryLicences(),
];
console.log(sections.map(([title, text]) => `==> ${title}\n\n${text.trim()}`).join("\n\n"));

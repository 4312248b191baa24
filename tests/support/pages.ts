// The pages of the manual.

import { listFolder } from "../../src/base/files.ts";
import { REPOSITORY } from "./system.ts";

export const PAGES = [
  "README.md",
  ...listFolder(`${REPOSITORY}/docs`).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith(".md"));

export const read = (page: string) => Deno.readTextFileSync(`${REPOSITORY}/${page}`);
export const BLOCK = /(?:^<!-- (setup|not run): (.*) -->\n)?^```(\w+)\n([^]*?)^```$/gm;

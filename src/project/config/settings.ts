// The user's settings for all projects: config.yaml in the store.

import * as z from "zod/mini";
import { absolute } from "../../base/paths.ts";
import { expandTilde, storeFolder } from "../../base/places.ts";
import { readTextFile } from "../../base/text_file.ts";
import { refuseShared } from "../../base/trust.ts";
import { atPath, validate } from "../syntax/validate.ts";
import { parseYaml } from "../syntax/yaml.ts";
import { pythonRange } from "./ranges.ts";
import { type BackendName, BACKENDS } from "./schema.ts";

export interface Settings {
  backend?: BackendName;
  pythonVersion?: string;
  pythonDownload?: boolean;
  packagesDir: string;
  nodeManager?: string;
  nodeDownload?: boolean;
  jobs?: number;
  timeoutSeconds: number;
  cacheSeconds: number;
}

const wholeNumber = z.nullish(z.string().check(z.regex(/^\d{1,9}$/, "write a whole number")));
const schema = z.strictObject({
  default_backend: z.nullish(z.enum(BACKENDS)),
  default_python_version: z.nullish(z.string()),
  python_download: z.nullish(z.boolean()),
  store_dir: z.nullish(z.string()),
  node_version_manager: z.nullish(z.enum(["mise", "fnm", "nvm", "volta", "asdf"])),
  node_download: z.nullish(z.boolean()),
  parallel_jobs: wholeNumber,
  subprocess_timeout_secs: wholeNumber,
  cache_ttl_secs: wholeNumber,
});

function readSettings(): Settings {
  const store = storeFolder();
  refuseShared(store);
  const file = `${store}/config.yaml`;
  const source = { file, text: readTextFile(file)?.text ?? "" };
  const raw = validate(schema, source.text ? parseYaml(source.text, file).data ?? {} : {}, source, {
    hint: "correct that line, or take it out to get the default",
    keysAt: () => Object.keys(schema.shape),
  });
  const pythonVersion = raw.default_python_version || undefined;
  if (pythonVersion) atPath(source, ["default_python_version"], () => pythonRange(pythonVersion));
  return {
    backend: raw.default_backend ?? undefined,
    pythonVersion,
    pythonDownload: raw.python_download ?? undefined,
    packagesDir: absolute(expandTilde(raw.store_dir || "packages"), store),
    nodeManager: raw.node_version_manager ?? undefined,
    nodeDownload: raw.node_download ?? undefined,
    jobs: Number(raw.parallel_jobs) || undefined,
    timeoutSeconds: Number(raw.subprocess_timeout_secs ?? 0),
    cacheSeconds: Number(raw.cache_ttl_secs ?? 24 * 60 * 60),
  };
}

let loaded: Settings | undefined;

export function settings(): Settings {
  return loaded ??= readSettings();
}

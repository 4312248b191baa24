// Wraps an executable in a wheel and an npm package, for those who install their tools that way.
//
//   packages.ts EXECUTABLE TARGET FOLDER

import { createHash } from "node:crypto";
import { strToU8, type Zippable, zipSync } from "fflate";
import { version } from "../src/assets.ts";
import { usageError, UserError } from "../src/base/errors.ts";
import { makeFolder, remove } from "../src/base/files.ts";
import { printError } from "../src/base/output.ts";
import { absolute } from "../src/base/paths.ts";
import { ROOT } from "./build/stage.ts";
import { runTool } from "./build/tools.ts";

/** The name `envknit` belongs to another project on the public Python index. */
const NAME = "envknit-cli";
const SUMMARY = "Conflicting versions of a package in one Python program";

interface Platform {
  wheelTag: string;
  npm: { os: string[]; cpu: string[]; libc?: string[] };
}

const PLATFORMS: Record<string, Platform> = {
  "x86_64-unknown-linux-gnu": {
    wheelTag: "manylinux_2_27_x86_64",
    npm: { os: ["linux"], cpu: ["x64"], libc: ["glibc"] },
  },
  "aarch64-unknown-linux-gnu": {
    wheelTag: "manylinux_2_27_aarch64",
    npm: { os: ["linux"], cpu: ["arm64"], libc: ["glibc"] },
  },
  "x86_64-apple-darwin": { wheelTag: "macosx_11_0_x86_64", npm: { os: ["darwin"], cpu: ["x64"] } },
  "aarch64-apple-darwin": {
    wheelTag: "macosx_11_0_arm64",
    npm: { os: ["darwin"], cpu: ["arm64"] },
  },
};

/** It holds the executable alone. The runtime comes with each environment that envknit makes. */
function writeWheel(executable: string, { wheelTag }: Platform, folder: string): void {
  const stem = `${NAME.replace("-", "_")}-${version()}`;
  const [info, tag] = [`${stem}.dist-info`, `py3-none-${wheelTag}`];
  const files: Record<string, Uint8Array> = {
    [`${stem}.data/scripts/envknit`]: Deno.readFileSync(executable),
    [`${info}/LICENSE`]: Deno.readFileSync(`${ROOT}/LICENSE`),
    [`${info}/METADATA`]: strToU8(
      `Metadata-Version: 2.1\nName: ${NAME}\nVersion: ${version()}\nSummary: ${SUMMARY}\nLicense: MIT\n`,
    ),
    [`${info}/WHEEL`]: strToU8(
      `Wheel-Version: 1.0\nGenerator: envknit\nRoot-Is-Purelib: false\nTag: ${tag}\n`,
    ),
  };
  const record = Object.entries(files).map(([path, bytes]) =>
    `${path},sha256=${createHash("sha256").update(bytes).digest("base64url")},${bytes.length}\n`
  );
  files[`${info}/RECORD`] = strToU8(`${record.join("")}${info}/RECORD,,\n`);
  const entries: Zippable = Object.fromEntries(
    Object.entries(files).map(([path, bytes]) => {
      // A zip file keeps a Unix mode in the high half of its attributes.
      const attrs = (path.includes("/scripts/") ? 0o100755 : 0o100644) << 16;
      return [path, [bytes, { os: 3, attrs }]];
    }),
  );
  Deno.writeFileSync(`${folder}/${stem}-${tag}.whl`, zipSync(entries, { level: 1 }));
}

/** Its command is the executable itself, so no Node starts before it. */
async function writeNpmPackage(
  executable: string,
  { npm }: Platform,
  folder: string,
): Promise<void> {
  const work = Deno.makeTempDirSync({ prefix: "envknit-package-" });
  try {
    makeFolder(`${work}/package`);
    Deno.copyFileSync(executable, `${work}/package/envknit`);
    Deno.chmodSync(`${work}/package/envknit`, 0o755);
    Deno.copyFileSync(`${ROOT}/LICENSE`, `${work}/package/LICENSE`);
    const manifest = {
      name: NAME,
      version: version(),
      description: SUMMARY,
      license: "MIT",
      bin: { envknit: "envknit" },
      ...npm,
    };
    Deno.writeTextFileSync(`${work}/package/package.json`, JSON.stringify(manifest, null, 2));
    const file = `${folder}/${NAME}-${version()}-${npm.os[0]}-${npm.cpu[0]}.tgz`;
    await runTool(["tar", "-czf", file, "package"], work);
  } finally {
    remove(work);
  }
}

try {
  const [executable, target = "", folder] = Deno.args;
  const platform = PLATFORMS[target];
  if (!executable || !platform || !folder) {
    throw usageError(
      "it takes an executable, its target and a folder",
      `the targets are ${Object.keys(PLATFORMS).join(", ")}`,
    );
  }
  makeFolder(folder);
  const packed = writeNpmPackage(executable, platform, absolute(folder));
  writeWheel(executable, platform, folder);
  await packed;
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  printError(error);
  Deno.exitCode = error.exitCode;
}

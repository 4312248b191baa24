// The real wheels of uv and pip, and Pythons for uv to install, all offered from this machine.

import { UV_VERSION } from "../../src/backends/provide_uv.ts";
import { exists, listFolder, makeFolder } from "../../src/base/files.ts";
import { fileUrl } from "../../src/base/paths.ts";
import { publish } from "../../src/base/staging.ts";
import { TOOLS } from "./machine.ts";
import type { Sandbox } from "./sandbox.ts";
import { REPOSITORY } from "./system.ts";
import { type Dist, sha256 } from "./wheels.ts";

/** Downloaded once from the machine's own index, and kept in the checkout. */
export async function realWheel(name: string, version = UV_VERSION): Promise<Dist> {
  const folder = `${REPOSITORY}/.tools/wheels/${name}-${version}-${Deno.build.target}`;
  if (!exists(folder)) {
    const draft = `${folder}.${crypto.randomUUID()}`;
    makeFolder(draft);
    const args = ["download", "--quiet", "--no-deps", `--dest=${draft}`, `${name}==${version}`];
    const { success, stderr } = await new Deno.Command(`${TOOLS}/pip`, { args }).output();
    if (!success) throw new Error(new TextDecoder().decode(stderr));
    publish(draft, folder);
  }
  const [file] = listFolder(folder);
  return { name, file: file!, bytes: Deno.readFileSync(`${folder}/${file}`) };
}

/** Lets uv install the Python in `archive`, and no other. The archive holds a folder `python`. */
export function offerPython(box: Sandbox, version: string, archive: string) {
  const [major, minor, patch] = version.split(".").map(Number);
  const [os, libc] = Deno.build.os === "darwin" ? ["darwin", "none"] : ["linux", "gnu"];
  const entry = {
    ...{ name: "cpython", major, minor, patch, prerelease: "", variant: null, os, libc },
    arch: { family: Deno.build.arch, variant: null },
    url: fileUrl(archive),
    sha256: sha256(Deno.readFileSync(archive)),
  };
  const list = { [`cpython-${version}-${os}-${Deno.build.arch}-${libc}`]: entry };
  const file = box.write(`${box.root}/pythons.json`, JSON.stringify(list));
  box.env.UV_PYTHON_DOWNLOADS_JSON_URL = fileUrl(file);
  delete box.env.ENVKNIT_PYTHON_DOWNLOAD;
}

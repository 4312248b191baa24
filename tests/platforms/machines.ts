// Other machines, made from Debian's packages and kept in .tools/platforms.

import { BINARY } from "../support/machine.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { REPOSITORY } from "../support/system.ts";

export const KEPT = `${REPOSITORY}/.tools/platforms`;
const SCRIPTS = `${REPOSITORY}/scripts/platforms`;
const BASE = "dash coreutils grep gzip tar findutils libc-bin libstdc++6 zlib1g libssl3".split(" ");
const OWN_ARCHITECTURE = Deno.build.arch === "x86_64" ? "amd64" : "arm64";

export async function runScript(name: string, ...args: string[]) {
  const { success } = await new Deno.Command(`${SCRIPTS}/${name}`, { args }).spawn().status;
  if (!success) throw new Error(`${name} failed`);
}

/** A folder with the files of `packages`, and of all that they need. */
export async function debianFiles(
  name: string,
  packages: string[],
  architecture = OWN_ARCHITECTURE,
) {
  await runScript("debian_files.sh", `${KEPT}/${name}`, architecture, ...packages);
  return `${KEPT}/${name}`;
}

function moveInto(box: Sandbox, root: string, qemu = "") {
  box.entrance = [`${SCRIPTS}/enter.sh`, root, qemu];
  for (const name of ["python3", "uv"]) Deno.removeSync(`${box.bin}/${name}`);
  // A newcomer's machine has no folders of wheels.
  for (const name of ["PIP_FIND_LINKS", "XDG_CONFIG_HOME"]) delete box.env[name];
  Deno.removeSync(box.store, { recursive: true });
}

/** From here on the sandbox's commands run on a Debian with only `packages`: no uv, and no pip. */
export async function onBareDebian(box: Sandbox, ...packages: string[]) {
  moveInto(box, await debianFiles(["bare", ...packages].join("-"), [...BASE, ...packages]));
  Deno.removeSync(`${box.bin}/envknit`);
  Deno.copyFileSync(BINARY, `${box.bin}/envknit`);
}

/** The same on an emulated arm64, which has no envknit yet. */
export async function onArm64(box: Sandbox) {
  const qemu = await debianFiles("qemu", ["qemu-user-static"]);
  const root = await debianFiles("arm64", [...BASE, "python3-venv"], "arm64");
  moveInto(box, root, `${qemu}/usr/bin/qemu-aarch64-static`);
  Deno.removeSync(`${box.bin}/envknit`);
}

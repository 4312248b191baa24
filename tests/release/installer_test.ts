import assert from "node:assert/strict";
import { listFolder } from "../../src/base/files.ts";
import { BINARY, IS_COMPILED, which } from "../support/machine.ts";
import { type Sandbox, succeeded, test } from "../support/sandbox.ts";
import { needsPosix, REPOSITORY } from "../support/system.ts";
import { sha256 } from "../support/wheels.ts";

const skip = needsPosix("sh") || !which("curl") && "needs curl";
const ASSET = `envknit-${Deno.build.target}`;
const SCRIPT = Deno.readTextFileSync(`${REPOSITORY}/scripts/install.sh`);
const OLD = "#!/bin/sh\necho envknit 0.9.0\n";

/** Serves two releases, and returns their files for a test to change. */
function publish(box: Sandbox, latest: Uint8Array | string) {
  const files = new Map<string, () => BodyInit>([["/install.sh", () => SCRIPT]]);
  for (
    const [folder, bytes] of [["/latest/download", latest], ["/download/v0.9.0", OLD]] as const
  ) {
    files.set(`${folder}/${ASSET}`, () => bytes as BodyInit);
    files.set(
      `${folder}/SHA256SUMS`,
      () => `${sha256("")}  ${ASSET}.sig\n${sha256(bytes)}  ${ASSET}\n`,
    );
  }
  box.index.intercept = (path) => files.has(path) ? new Response(files.get(path)!()) : undefined;
  return files;
}

function install(box: Sandbox, flags: string, env = {}) {
  const command = `curl -fsS "$ENVKNIT_RELEASES_URL/install.sh" | sh -s -- ${flags}`;
  return box.exec(["/bin/sh", "-c", command], {
    env: { ENVKNIT_RELEASES_URL: box.index.origin, ...env },
  });
}

test("curl | sh installs a version, replaces it, and tells Actions", { skip }, async (box) => {
  publish(box, Deno.readFileSync(BINARY));
  succeeded(await install(box, "--version 0.9.0"), "install.sh");
  assert.equal(await box.sh('"$HOME/.local/bin/envknit"'), "envknit 0.9.0");

  for (const flags of ["--version=v0.9.0", ""]) {
    succeeded(
      await install(box, `--dir "my bin" ${flags}`, { GITHUB_PATH: box.path("github-path") }),
      "install.sh",
    );
  }
  assert.equal(await box.sh('"my bin/envknit" --version'), await box.out("--version"));
  assert.equal(box.read("github-path"), `${box.path("my bin")}\n`.repeat(2));
});

test("a bad download leaves the old envknit as it was", { skip }, async (box) => {
  const files = publish(box, "#!/bin/sh\necho new\n");
  box.write("bin/envknit", OLD, 0o755);
  const refused = async (flags: string, message: RegExp, env = {}) => {
    const { code, stderr } = await install(box, `--dir bin ${flags}`, env);
    assert.match(stderr, message);
    assert.deepEqual([code !== 0, listFolder(box.path("bin")), box.read("bin/envknit")], [true, [
      "envknit",
    ], OLD]);
  };
  await refused("--version 7.7.7", /could not download/);
  await refused("--url ''", /no release address/);
  files.set(`/latest/download/${ASSET}`, () => "#!/bin/sh\necho bad\n");
  await refused("", /does not match its SHA-256/);
  files.set(`/latest/download/${ASSET}`, () =>
    new ReadableStream({
      start(stream) {
        stream.enqueue(new TextEncoder().encode("#!/bin/sh\n"));
        setTimeout(() => stream.error(new Error("cut off")), 50);
      },
    }));
  await refused("", /could not download/);

  publish(box, "#!/bin/sh\necho new\n").set(
    "/install.sh",
    () => SCRIPT.slice(0, SCRIPT.lastIndexOf(' "$@"')),
  );
  await refused("", /syntax error/i);
});

test("a machine without glibc 2.27 is told so", {
  skip: skip || (Deno.build.os !== "linux" && "only Linux has glibc"),
}, async (box) => {
  publish(box, OLD);
  const machines = { "glibc 2.17": ["echo glibc 2.17", "true"], musl: ["false", "echo musl libc"] };
  for (const [libc, [getconf, ldd]] of Object.entries(machines)) {
    box.write(`${box.bin}/getconf`, `#!/bin/sh\n${getconf}\n`, 0o755);
    box.write(`${box.bin}/ldd`, `#!/bin/sh\n${ldd}\n`, 0o755);
    const message = new RegExp(`needs glibc 2.27 or later, and this machine has ${libc}`);
    assert.match((await install(box, "")).stderr, message);
    // The compiled form has no code of ours that runs before the system's loader.
    if (!IS_COMPILED) {
      await box.fails("--version", message, { env: { ENVKNIT_HOME: box.path("new") } });
    }
  }
});

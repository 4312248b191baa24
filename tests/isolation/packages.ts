// A small index with a real conflict: `old` pins lib 1, and `modern` needs lib 2.

import { parse as parseYaml } from "yaml";
import type { Sandbox } from "../support/sandbox.ts";
import { type Dist, type Spec, wheel } from "../support/wheels.ts";

/** A wheel from a line such as `old 1.0`, and its requirements. */
export function release(label: string, requires: string[] = [], more: Partial<Spec> = {}) {
  const [name, version] = label.split(" ") as [string, string];
  return wheel({ name, version, requires, ...more });
}

export function uploadedOn(day: string, dist: Dist): Dist {
  return { ...dist, attributes: `data-upload-time="${day}T12:00:00Z"` };
}

export function conflictingPackages(): Dist[] {
  return [
    ...["1.0", "1.5", "2.0"].map((version) => release(`lib ${version}`)),
    // A resolver that is free to choose would go back to this release, which has no conflict.
    release("old 0.1"),
    release("old 1.0", ["lib<2", "glue", "client[socks]"], { scripts: { old: "old:main" } }),
    release("glue 1.0", ["lib"]),
    release("client 1.0", ["loop", 'socks; extra == "socks"'], { extras: ["socks"] }),
    release("socks 1.0"),
    release("loop 3.0"),
    release("modern 1.0", ["lib>=2"]),
    release("older 1.0", ["lib<1.5"]),
  ];
}

/** `name version`, then `in OWNER` for a private copy and `if MARKER` where there is one. */
export function entries(box: Sandbox, only = /./, environment = "default"): string[] {
  return parseYaml(box.lockText()).environments[environment]
    .filter(({ name }: { name: string }) => only.test(name))
    .map(({ name, version, private_to, marker }: Record<string, string>) =>
      [name, version, private_to && `in ${private_to}`, marker && `if ${marker}`]
        .filter(Boolean).join(" ")
    );
}

/** The command that the first hint in `stderr` advises, if it advises one. */
export function advisedIn(stderr: string) {
  return /^hint: .*\n {2}(envknit .*)$/m.exec(stderr)?.[1];
}

// The Pythons that Windows's registry lists (PEP 514). The `py` launcher offers the same ones.

import { absolute } from "../base/paths.ts";
import { wideString } from "../base/platform/kernel32.ts";

const SIGNATURES = {
  RegCloseKey: { parameters: ["isize"], result: "i32" },
  RegEnumKeyW: { parameters: ["isize", "u32", "buffer", "u32"], result: "i32" },
  RegGetValueW: {
    parameters: ["isize", "buffer", "buffer", "u32", "pointer", "buffer", "buffer"],
    result: "i32",
  },
  RegOpenKeyW: { parameters: ["isize", "buffer", "buffer"], result: "i32" },
} as const;

const [CURRENT_USER, LOCAL_MACHINE] = [-0x7fffffffn, -0x7ffffffen];
const PLACES = [
  [CURRENT_USER, "Software\\Python"],
  [LOCAL_MACHINE, "Software\\Python"],
  [LOCAL_MACHINE, "Software\\WOW6432Node\\Python"],
] as const;
const TEXT_VALUE = 0x2;

/** The executable of each, in the order in which PEP 514 prefers them. None on another system. */
export function registeredPythons(): string[] {
  if (Deno.build.os !== "windows") return [];
  const { symbols: registry } = Deno.dlopen("advapi32.dll", SIGNATURES);
  const text = new Uint16Array(2048);
  const received = (): string => String.fromCharCode(...text.subarray(0, text.indexOf(0)));

  function childrenOf(hive: bigint, path: string): string[] {
    const [key, children]: [BigInt64Array<ArrayBuffer>, string[]] = [new BigInt64Array(1), []];
    if (registry.RegOpenKeyW(hive, wideString(path), key) !== 0) return [];
    while (registry.RegEnumKeyW(key[0]!, children.length, text, text.length) === 0) {
      children.push(`${path}\\${received()}`);
    }
    registry.RegCloseKey(key[0]!);
    return children;
  }

  function valueOf(hive: bigint, path: string, name: string): string | undefined {
    const size = new Uint32Array([text.byteLength]);
    const status = registry
      .RegGetValueW(hive, wideString(path), wideString(name), TEXT_VALUE, null, text, size);
    return status === 0 ? received() : undefined;
  }

  return PLACES.flatMap(([hive, root]) =>
    childrenOf(hive, root).flatMap((company) => childrenOf(hive, company)).flatMap((tag) => {
      const folder = valueOf(hive, `${tag}\\InstallPath`, "");
      const file = valueOf(hive, `${tag}\\InstallPath`, "ExecutablePath") ??
        (folder && `${folder}\\python.exe`);
      return file ? [absolute(file)] : [];
    })
  );
}

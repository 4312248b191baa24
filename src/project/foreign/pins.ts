// The versions in the locks of uv, Poetry and PDM.

import { readTextFile } from "../../base/text_file.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import { isValidVersion } from "../../packaging/versions.ts";
import type { LockedPackage } from "../lock.ts";
import { LOCK_SIZE_LIMIT } from "../lock_reader.ts";
import { list, parseFile, table, text } from "./tables.ts";

export function pinsIn(folder: string): LockedPackage[] {
  return ["uv.lock", "poetry.lock", "pdm.lock"].map((name) => `${folder}/${name}`)
    .flatMap((path) =>
      list(parseFile(path, readTextFile(path, LOCK_SIZE_LIMIT)?.text ?? "").package)
    )
    .map(table).flatMap((entry) => {
      const [name, version] = [text(entry.name) ?? "", text(entry.version) ?? ""];
      return isValidName(name) && isValidVersion(version)
        ? [{ name: normalizeName(name), version, dependencies: [], artifacts: {} }]
        : [];
    });
}

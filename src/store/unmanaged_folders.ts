// The `pip install --target` folders of EnvKnit 0.x. They are read, and never changed or deleted.

import { can, exists, listFolder, lstat, walkFiles } from "../base/files.ts";
import { absolute } from "../base/paths.ts";
import { expandTilde } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { watch } from "../base/stamps.ts";
import { refuseShared } from "../base/trust.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import { BUILD_INFO, versionFolder } from "./builds.ts";
import { distributionsIn } from "./record.ts";

/** Our builds live in `packages/<name>/<version>` too, and one may have lost its description. */
function isOurs(folder: string, name: string): boolean {
  return /-[0-9a-f]{12}$/.test(name) || exists(`${folder}/${name}/${BUILD_INFO}`);
}

export function isUnmanagedFolder(folder: string): boolean {
  return can("read", folder) &&
    listFolder(folder).some((name) => !name.startsWith(".") && !isOurs(folder, name));
}

export function unmanagedFolderOf(
  { name, version, installPath }: LockedPackage,
  root: string,
): string | undefined {
  const named =
    installPath && !installPath.includes(platform.listSeparator) && !/\p{Cc}/u.test(installPath)
      ? [absolute(expandTilde(installPath), root)]
      : [];
  const folder = [...named, versionFolder(name, version)].find((each) =>
    isUnmanagedFolder(each) && watch(each)
  );
  // A lock may name a place such as /tmp/httpx, which anyone could fill.
  if (folder) refuseShared(folder);
  return folder;
}

/**
 * The files of a package's folder. The dependencies that it holds are left out where `provided` has
 * them, so that two versions never mix; the others are added to `provided`.
 */
export function unmanagedFiles(folder: string, owner: string, provided: Set<string>): string[] {
  const distributions = distributionsIn(folder);
  const others = distributions.filter(({ name }) => name !== owner && provided.has(name));
  const paths = (list: typeof distributions): Set<string> =>
    new Set(
      list.flatMap(({ info, files }) =>
        [info, ...files.keys()].map((path) => path.replace(/^(\.\.\/)+/, ""))
      ),
    );
  const [unwanted, wanted] = [
    paths(others),
    paths(distributions.filter((each) => !others.includes(each))),
  ];
  for (const { name } of distributions) provided.add(name);
  return walkFiles(
    folder,
    (name, path) =>
      name === "__pycache__" || (name === path && isOurs(folder, name)) ||
      (unwanted.has(path) && !wanted.has(path)),
  ).filter((path) => lstat(`${folder}/${path}`)?.isFile);
}

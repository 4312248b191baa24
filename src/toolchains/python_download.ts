// Whether a missing Python may be installed.

import type { Environment } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";

/** Installs a Python that meets a request in uv's spelling, or throws the reason why it cannot. */
export type InstallPython = (request: string) => Promise<void>;

/** Why no Python may be downloaded; undefined where one may. */
export function pythonDownloadBar({ pythonDownload }: Environment): string | undefined {
  const off = ["ENVKNIT_PYTHON_DOWNLOAD", "UV_PYTHON_DOWNLOADS"]
    .find((name) => /^(0|false|no|off|never|manual)$/i.test(Deno.env.get(name) ?? ""));
  if (off) return `${off} is ${Deno.env.get(off)}`;
  const isAllowed = pythonDownload ?? settings().pythonDownload ?? true;
  return isAllowed ? undefined : "python_download is false";
}

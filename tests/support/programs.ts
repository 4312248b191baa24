// Small programs for a sandbox, which work on Windows as they do elsewhere.

import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { zipSync } from "fflate";
import { bestEffort } from "../../src/base/errors.ts";
import { exists, linkOrCopy, makeFolder } from "../../src/base/files.ts";
import { parentOf } from "../../src/base/paths.ts";
import { platform } from "../../src/base/platform/current.ts";
import { BINARY, PYTHON, TOOLS } from "./machine.ts";
import { IS_WINDOWS, REPOSITORY } from "./system.ts";

/** The bytes of a program that has `python` run `code`. On Windows, that is one of pip's launchers. */
export function pythonProgram(code: string, python = PYTHON) {
  if (!IS_WINDOWS) return utf8ToBytes(`#!${python}\n${code}\n`);
  return concatBytes(
    Deno.readFileSync(`${TOOLS}/../Lib/site-packages/pip/_vendor/distlib/t64.exe`),
    utf8ToBytes(`#!"${platform.native(python)}"\n`),
    zipSync({ "__main__.py": utf8ToBytes(code) }),
  );
}

/** The words that run a script of plain commands, and stop at the first that fails. */
export function shellCommand(script: string) {
  if (!IS_WINDOWS) return platform.shell(script);
  // Windows has no sh. Deno's task shell has `rm`, `cp`, pipes and variables, but no `-e`.
  const line = script.trim().replace(
    /("[^"]*"|'[^']*')|(?:&&\s*\n|[;\n])\s*/g,
    (_, quoted) => quoted ?? " && ",
  );
  return [Deno.execPath(), "task", "--quiet", "--eval", line];
}

/** The POSIX tools that tests give to `envknit run`, as batch files. */
export const BATCH_FILES = {
  "true.cmd": "@exit /b 0\r\n",
  "false.cmd": "@exit /b 1\r\n",
  "printenv.cmd":
    `@"${PYTHON}" -IS -X utf8 -c "import nt, sys; print(nt.environ[sys.argv[1]].replace(chr(92), '/'))" %1\r\n`,
};

/** A folder with uv alone. Windows could not delete a sandbox's link to a program that is running. */
export function uvFolder() {
  const folder = `${REPOSITORY}/.tools/uv-${Deno.statSync(`${TOOLS}/uv.exe`).size}`;
  makeFolder(folder);
  if (!exists(`${folder}/uv.exe`)) {
    bestEffort(() => linkOrCopy(`${TOOLS}/uv.exe`, `${folder}/uv.exe`));
  }
  return folder;
}

export function windowsVariables(bin: string, home: string) {
  const system = Deno.env.get("SystemRoot")!;
  const path = [bin, uvFolder(), parentOf(PYTHON), parentOf(BINARY), `${system}/System32`];
  return {
    PATH: path.map(platform.native).join(";"),
    SYSTEMROOT: system,
    PATHEXT: ".COM;.EXE;.BAT;.CMD",
    PROCESSOR_ARCHITECTURE: "AMD64",
    TEMP: Deno.env.get("TEMP")!,
    USERPROFILE: home,
    APPDATA: `${home}/AppData/Roaming`,
    LOCALAPPDATA: `${home}/AppData/Local`,
    // Files keep Windows's own encoding, as they do for users.
    PYTHONIOENCODING: "utf-8",
  };
}

/**
 * Takes a file, a signal and a command. Once the file exists, it signals the command and all that it
 * has started, as a terminal does. Windows's signals are Ctrl-C and Ctrl-Break.
 */
export const INTERRUPTER = `
import os, signal, subprocess, sys, time
ready, name, *command = sys.argv[1:]
streams = dict(stdout=sys.stdout, stderr=sys.stderr)
if os.name == "nt" and not os.environ.pop("HAS_OWN_CONSOLE", ""):
    os.environ["HAS_OWN_CONSOLE"] = "1"
    sys.exit(subprocess.call(sys.orig_argv, creationflags=subprocess.CREATE_NO_WINDOW, **streams) & 0x7FFFFFFF)
child = subprocess.Popen(command, start_new_session=True, **streams)
while not os.path.exists(ready) and child.poll() is None:
    time.sleep(0.02)
if os.name == "nt":
    import ctypes
    for own in signal.SIGINT, signal.SIGBREAK:
        signal.signal(own, signal.SIG_IGN)
    assert ctypes.windll.kernel32.GenerateConsoleCtrlEvent(name != "SIGINT", 0)
else:
    os.killpg(child.pid, getattr(signal, name))
sys.exit(child.wait() & 0x7FFFFFFF)
`;

// The programs and scripts of a virtualenv on Windows. None holds a path, so each can be moved.

import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";

/**
 * pip's launcher is a program, then a `#!` line that names its Python, then a zip of the script.
 * WinPython's pip names the Python without its folder.
 */
const PIP_LAUNCHER = /#!"?(?:[^\0\r\n]*?\\)?(pythonw?\.exe)"?\r?\n(?:\r\n)?(?=PK\p{Cc}{2})/u;

/**
 * pip dates the zip's one file, in its header and in the listing, which would make builds differ.
 */
function withoutDate(zip: Uint8Array): Uint8Array {
  const START_OF_1980 = [0, 0, 0x21, 0];
  const listing = new TextDecoder("latin1").decode(zip).lastIndexOf("PK\x01\x02");
  for (const place of listing < 0 ? [] : [10, listing + 12]) zip.set(START_OF_1980, place);
  return zip;
}

/** One of pip's launchers, changed to start the Python beside it. Undefined for any other file. */
export function relocateLauncher(bytes: Uint8Array): Uint8Array | undefined {
  // One character for each byte, so that a position in the text is one in the file.
  const found = PIP_LAUNCHER.exec(new TextDecoder("latin1").decode(bytes));
  if (!found) return undefined;
  return concatBytes(
    bytes.subarray(0, found.index),
    utf8ToBytes(`#!<launcher_dir>\\${found[1]}\n`),
    withoutDate(bytes.slice(found.index + found[0].length)),
  );
}

function batchFile(...lines: string[]): string {
  return ["@echo off", ...lines, ""].join("\r\n");
}

const ACTIVATE_POWERSHELL = `if (Test-Path function:deactivate) { deactivate }
$global:_envknitPath = $env:PATH
function global:deactivate {
  $env:PATH = $global:_envknitPath
  Remove-Item env:VIRTUAL_ENV, function:deactivate
}
$env:VIRTUAL_ENV = Split-Path -Parent $PSScriptRoot
$env:PATH = "$PSScriptRoot;$env:PATH"
`;

/** By their places in the virtualenv. */
export const WINDOWS_SCRIPTS: [place: string, text: string][] = [
  [
    "Scripts/activate.bat",
    batchFile(
      'if defined _OLD_VIRTUAL_PATH set "PATH=%_OLD_VIRTUAL_PATH%"',
      'set "_OLD_VIRTUAL_PATH=%PATH%"',
      'set "VIRTUAL_ENV=%~dp0"',
      `set "VIRTUAL_ENV=%VIRTUAL_ENV:~0,-${"/Scripts/".length}%"`,
      'set "PATH=%VIRTUAL_ENV%\\Scripts;%PATH%"',
    ),
  ],
  [
    "Scripts/deactivate.bat",
    batchFile(
      'if defined _OLD_VIRTUAL_PATH set "PATH=%_OLD_VIRTUAL_PATH%"',
      'set "_OLD_VIRTUAL_PATH="',
      'set "VIRTUAL_ENV="',
    ),
  ],
  ["Scripts/Activate.ps1", ACTIVATE_POWERSHELL],
];

export function refusingBatchFile(lines: string[]): string {
  return batchFile(...lines.map((line) => `>&2 echo ${line}`), "exit /b 1");
}

/** A command that has the Node beside it run `script`. */
export function nodeBatchFile(script: string): string {
  return batchFile(`"%~dp0node.exe" "%~dp0${script.replaceAll("/", "\\")}" %*`);
}

// Makes real wheels and sdists of made-up packages.

import { createHash } from "node:crypto";
import { strToU8, zipSync } from "fflate";

export interface Spec {
  name: string;
  version: string;
  requires?: string[];
  extras?: string[];
  requiresPython?: string;
  /** In addition to a module of the package's name, which holds `__version__` and `main`. */
  files?: Record<string, string | Uint8Array>;
  scripts?: Record<string, string>;
  tag?: string;
  /** Files that RECORD leaves out. */
  unlisted?: Record<string, string>;
  /** Lines to add to RECORD. */
  record?: string[];
}

export interface Dist {
  name: string;
  file: string;
  bytes: Uint8Array;
  /** What an index says of it, such as `data-yanked`. */
  attributes?: string;
}

const FIXED_TIME = { mtime: new Date(2020, 0, 2) };

export function sha256(bytes: Uint8Array | string, encoding: "hex" | "base64url" = "hex") {
  return createHash("sha256").update(bytes).digest(encoding);
}

function moduleOf(spec: Spec) {
  return spec.name.toLowerCase().replace(/[-.]/g, "_");
}

function metadata(spec: Spec) {
  return [
    "Metadata-Version: 2.1",
    `Name: ${spec.name}`,
    `Version: ${spec.version}`,
    ...spec.requiresPython ? [`Requires-Python: ${spec.requiresPython}`] : [],
    ...(spec.extras ?? []).map((extra) => `Provides-Extra: ${extra}`),
    ...(spec.requires ?? []).map((requirement) => `Requires-Dist: ${requirement}`),
    "",
  ].join("\n");
}

function bytesOf(content: string | Uint8Array) {
  return typeof content === "string" ? strToU8(content) : content;
}

function zip(files: Record<string, string | Uint8Array>) {
  const entries = Object.entries(files).map(([path, text]) => [path, bytesOf(text)]);
  return zipSync(Object.fromEntries(entries), FIXED_TIME);
}

export function wheel(spec: Spec): Dist {
  const module = moduleOf(spec);
  const info = `${module}-${spec.version}.dist-info`;
  const tag = spec.tag ?? "py3-none-any";
  const scripts = Object.entries(spec.scripts ?? {}).map(([name, target]) =>
    `${name} = ${target}\n`
  );
  const files: Record<string, string | Uint8Array> = {
    [`${module}/__init__.py`]:
      `__version__ = "${spec.version}"\ndef main():\n    print("${spec.name} ${spec.version}")\n`,
    [`${module}/__main__.py`]: `from ${module} import main\nmain()\n`,
    ...spec.files,
    [`${info}/METADATA`]: metadata(spec),
    [`${info}/WHEEL`]: `Wheel-Version: 1.0\nGenerator: tests\nRoot-Is-Purelib: true\nTag: ${tag}\n`,
    ...scripts.length > 0 &&
      { [`${info}/entry_points.txt`]: `[console_scripts]\n${scripts.join("")}` },
  };
  const record = Object.entries(files).map(([path, text]) =>
    `${path},sha256=${sha256(text, "base64url")},${bytesOf(text).length}`
  );
  files[`${info}/RECORD`] = [...record, ...spec.record ?? [], `${info}/RECORD,,`, ""].join("\n");
  return {
    name: spec.name,
    file: `${module}-${spec.version}-${tag}.whl`,
    bytes: zip({ ...files, ...spec.unlisted }),
  };
}

/** A project with its own build backend, so that building it needs nothing from an index. */
export function sourceTree(spec: Spec, { dynamic = false } = {}): Record<string, string> {
  const module = moduleOf(spec);
  const backend = `
import locale, os, zipfile
INFO = "${module}-${spec.version}.dist-info"
def _wheel(folder, files):
    name = "${module}-${spec.version}-py3-none-any.whl"
    files[INFO + "/METADATA"] = ${JSON.stringify(metadata(spec))}
    files[INFO + "/WHEEL"] = "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n"
    files[INFO + "/RECORD"] = "".join(path + ",,\\n" for path in [*files, INFO + "/RECORD"])
    with zipfile.ZipFile(os.path.join(folder, name), "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return name
def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    return _wheel(wheel_directory, {"${module}.py": open("src/${module}.py").read()})
def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    return _wheel(wheel_directory, {"${module}.pth": (os.path.abspath("src") + "\\n").encode(locale.getpreferredencoding())})
`;
  return {
    "pyproject.toml": [
      `[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]`,
      `[project]\nname = "${spec.name}"`,
      dynamic ? `dynamic = ["version"]` : `version = "${spec.version}"`,
      `dependencies = ${JSON.stringify(spec.requires ?? [])}\n`,
    ].join("\n"),
    "backend.py": backend,
    [`src/${module}.py`]: `__version__ = "${spec.version}"\n`,
  };
}

export function sdist(spec: Spec): Dist {
  const top = `${moduleOf(spec)}-${spec.version}`;
  const files = Object.entries({ ...sourceTree(spec), "PKG-INFO": metadata(spec) });
  const bytes = zip(Object.fromEntries(files.map(([path, text]) => [`${top}/${path}`, text])));
  return { name: spec.name, file: `${top}.zip`, bytes };
}

/** The packages that most tests use. */
export function usualPackages(): Dist[] {
  const app = { name: "app", extras: ["fast"], scripts: { app: "app:main" } };
  const common = ['speedup; extra == "fast"', 'zosonly; sys_platform == "zos"'];
  return [
    wheel({ ...app, version: "1.0", requires: ["lib<2", ...common] }),
    wheel({ ...app, version: "2.0", requires: ["lib>=2", ...common] }),
    wheel({ name: "lib", version: "1.0" }),
    wheel({ name: "lib", version: "2.0" }),
    wheel({ name: "speedup", version: "1.0" }),
    wheel({ name: "zosonly", version: "1.0" }),
    wheel({
      name: "tool",
      version: "1.0",
      requires: ["helper", "lib"],
      scripts: { "run-tool": "tool:main" },
    }),
    wheel({ name: "helper", version: "1.0" }),
    wheel({ name: "Other_Thing", version: "1.10" }),
    sdist({ name: "from-source", version: "1.0", requires: ["helper"] }),
  ];
}

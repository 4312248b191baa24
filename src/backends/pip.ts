// The pip backend. pip resolves for one interpreter, so its locks cover that platform and Python.

import { readAsset } from "../assets.ts";
import { UserError } from "../base/errors.ts";
import { pythonIn, readText } from "../base/files.ts";
import { warn } from "../base/output.ts";
import { createStaging } from "../base/staging.ts";
import { count } from "../base/wording.ts";
import { evaluateMarker } from "../packaging/markers.ts";
import { normalizeName } from "../packaging/names.ts";
import { hasSource, precisely, type Requirement } from "../packaging/requirements.ts";
import { satisfies } from "../packaging/versions.ts";
import { createVirtualenv } from "../toolchains/virtualenv.ts";
import type {
  Backend,
  BackendContext,
  InstallItem,
  Resolution,
  ResolveRequest,
} from "./backend.ts";
import { type Errand, errandOf, Gateway } from "./gateway.ts";
import { BackendError, byHashing, invoke, refuseRemote, writeItems } from "./invoke.ts";
import { readMachineConstraints } from "./machine_constraints.ts";
import { openPip, pipVariables } from "./pip_process.ts";
import { readReport } from "./pip_report.ts";
import { listThrough, releaseFiles, suitsRange } from "./releases.ts";

/** An older pip refuses a named requirement whose repository URL has no hostname. */
function writeForPip(path: string, items: InstallItem[]): string {
  const withHostname = ({ url, ...rest }: Requirement): Requirement => ({
    ...rest,
    url: url?.replace("+file:///", "+file://localhost/"),
  });
  return writeItems(
    path,
    items.map((item) => ({ ...item, requirement: withHostname(item.requirement) })),
  );
}

export function pipBackend(context: BackendContext): Backend {
  const { python, network } = context;
  const gateway = new Gateway(context);

  /** pip pools its indexes and passes over one that fails, so it only ever sees the gateway. */
  function run(
    invocation: { label: string; cwd: string; argv: string[] },
    requirements: Requirement[],
    errand: Errand,
  ): Promise<string> {
    refuseRemote(requirements, network);
    // pip would cache only what a requirement names by its URL, and perhaps a login with it.
    const own = pipVariables(network, false);
    // Without prompts pip asks a keyring only if told to, and its virtualenv has none to import.
    if (network.keyringProvider !== "disabled") own.PIP_KEYRING_PROVIDER = "subprocess";
    return gateway.serve(
      errand,
      (env) => invoke({ ...invocation, env: { ...own, ...env }, network }),
    );
  }

  async function resolve(request: ResolveRequest): Promise<Resolution> {
    const unknown = (["overrides", "relax"] as const).find((key) => request[key].length > 0);
    if (unknown) {
      throw new UserError(`pip cannot apply \`${unknown}\``, {
        hint: "lock this environment with `backend: uv`; either backend can install that lock",
      });
    }
    const { runner } = await openPip(context);
    using work = createStaging();
    // An empty virtualenv, so that the machine's packages play no part.
    const interpreter = createVirtualenv(`${work.path}/venv`, python);
    // Markers are decided here, since a requirements file would read options inside their strings.
    const applicable = (list: Requirement[]): InstallItem[] =>
      list.filter(({ marker }) => evaluateMarker(marker, python.markers))
        .map((each) => ({ requirement: { ...each, marker: undefined, editable: false } }));
    const roots = applicable(request.requirements);
    if (roots.length === 0) return { packages: [], forks: [] };
    const limits = [
      ...request.constraints,
      ...await readMachineConstraints(network.constraintFiles, network, gateway),
    ];
    const asked = Map.groupBy([...roots, ...applicable(limits)], (item) => item.requirement.name);
    const allowed = request.pins.filter(({ name, version, marker }) =>
      evaluateMarker(marker, python.markers) &&
      (asked.get(name) ?? []).every(({ requirement }) =>
        !hasSource(requirement) &&
        satisfies(version, requirement.specifiers)
      )
    );
    // pip has no preferences. Pins go in as constraints, and a conflict frees those that it names.
    const pins = new Map(allowed.map(({ name, version }) => [name, precisely(name, version)]));
    const errand = {
      names: [...request.requirements, ...allowed].map(({ name }) => name),
      locked: request.pins,
    };
    for (;;) {
      const constraints = applicable([...limits, ...pins.values()]);
      try {
        const argv = [
          ...[interpreter, runner, "install", "--dry-run", "--ignore-installed"],
          "--report=report.json",
          `--requirement=${writeForPip(`${work.path}/requirements.txt`, roots)}`,
          `--constraint=${writeForPip(`${work.path}/constraints.txt`, constraints)}`,
        ];
        await run({ label: "Resolving", cwd: work.path, argv }, request.requirements, errand);
        break;
      } catch (error) {
        const isConflict = error instanceof BackendError &&
          /ResolutionImpossible|No matching distribution|different Python/.test(error.output);
        if (!isConflict || pins.size === 0) throw error;
        const blamed = [...error.output.matchAll(/\(constraint\) ([\w.-]+)/g)]
          .filter(([, name]) => pins.delete(normalizeName(name!)));
        if (blamed.length === 0) pins.clear();
      }
    }
    const packages = readReport(`${work.path}/report.json`, request.requirements);
    const indexed = packages.filter(({ url, path }) => !url && !path);
    // So far an entry has only the file that pip chose.
    const lists = await releaseFiles(
      gateway,
      indexed,
      request.pins,
      (file, entry) => file in entry.artifacts,
    );
    for (const [index, entry] of indexed.entries()) {
      entry.uploaded = lists[index]!.flatMap(({ uploaded }) => uploaded ?? []).sort()[0];
      for (const { file, hash } of lists[index]!) {
        if (suitsRange(file, request.requiresPython)) entry.artifacts[file] = hash;
      }
    }
    return { packages, forks: [] };
  }

  async function install(virtualenv: string, items: InstallItem[], fresh: boolean): Promise<void> {
    const { runner, folder } = await openPip(context);
    const version = /^__version__ = "(.+)"/m.exec(readText(`${folder}/__init__.py`) ?? "")?.[1];
    if (network.buildConstraintUrls.length > 0 && version && satisfies(version, "<25.3")) {
      warn(
        `pip ${version} does not apply build constraints`,
        "use pip 25.3 or later, or `backend: uv`",
      );
    }
    using work = createStaging();
    const label = `Installing ${count(items.length, "package")}`;
    const pip = (args: string[], group: InstallItem[]): Promise<string> => {
      const file = writeForPip(`${work.path}/requirements.txt`, group);
      const argv = [
        pythonIn(virtualenv),
        runner,
        ...args,
        "--no-deps",
        `--requirement=${file}`,
      ];
      const requirements = group.map(({ requirement }) => requirement);
      return run({ label, cwd: work.path, argv }, requirements, errandOf(group, fresh));
    };
    const wheels = items.filter(({ artifact }) => artifact?.file.endsWith(".whl"));
    if (wheels.length > 0) {
      // pip writes a script wherever its name points, so wheels are checked first.
      await pip(["download", "--dest=wheels"], wheels);
      const check = readAsset("src/backends/pip_check_wheels.py");
      const argv = [python.executable, "-I", "-c", check, "wheels"];
      await invoke({ label, argv, cwd: work.path, env: {}, network });
    }
    const downloaded = new Set(wheels.filter(({ requirement }) => requirement.specifiers !== ""));
    const command = ["install", "--no-compile", "--no-warn-script-location"];
    if (downloaded.size > 0) {
      await pip([...command, "--no-index", "--find-links=wheels"], [...downloaded]);
    }
    for (const [, group] of byHashing(items.filter((item) => !downloaded.has(item)))) {
      await pip(command, group);
    }
  }

  return {
    universal: false,
    resolve,
    listArtifacts: (pins, range) => listThrough(gateway, pins, range),
    install,
  };
}

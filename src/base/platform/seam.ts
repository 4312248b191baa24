// What differs between Windows and the POSIX systems. Outside this folder a path is always spelled
// with `/`, as in `C:/a/b`.

export type Access = "exist" | "execute" | "write" | "read";
export type HoldMode = "shared" | "exclusive";

/** A command as `Deno.Command` takes it. `env` adds to the child's variables. */
export interface Startable {
  program: string;
  args: string[];
  windowsRawArguments?: boolean;
  env?: Record<string, string>;
}

export interface Paths {
  /** A path from outside, in our spelling. */
  portable(path: string): string;
  /** A path of ours, as other programs spell it. */
  native(path: string): string;
  /** The start of an absolute path, up to and with its last slash. Empty for a relative path. */
  rootOf(path: string): string;
  currentFolder(): string;
  /** The character between the entries of PATH. */
  listSeparator: string;
  nullDevice: string;
  homeVariable: string;
  /** The variable and the default for each kind of folder in which other tools keep their files. */
  folders: Record<
    "config" | "systemConfig" | "data" | "localData",
    [variable: string, usual: string]
  >;
}

export interface Files {
  /** Follows symbolic links. Unlike a failed `stat`, a "no" costs no exception. */
  can(what: Access, path: string): boolean;
  whichExist(paths: string[]): boolean[];
  /** Whether files have owners and modes that say who can write to them. */
  hasOwners: boolean;
  hasSymlinks: boolean;
  /** Whether libc's `linkat` and its kin are there, which the linking threads use. */
  hasFolderCalls: boolean;
  /** Whether a file can be replaced or deleted while a program has it open. */
  canReplaceOpenFiles: boolean;
  /** Whether a failed rename or delete may only mean that some program has the file open. */
  mayBeInUse(error: unknown): boolean;
  /** `path` is absolute. */
  setMode(path: string, mode: number): void;
  /** Sets the mask if one is given, and returns the one that was in force. */
  umask(mask?: number): number;
  /** `registry` is a file in which holds can be kept, where a folder cannot be locked. */
  tryHold(folder: string, mode: HoldMode, registry: () => string): Disposable | undefined;
  /** Undefined where the wait has ended without the hold. */
  awaitHold(folder: string, mode: HoldMode): Promise<Disposable | undefined>;
}

export interface Commands {
  /** A virtualenv's folder of programs. */
  scriptsFolder: string;
  /** What ends the name of a program's file. */
  programSuffix: string;
  /** The files that typing `name` can start, in the order in which they are tried. */
  filesNamed(name: string): string[];
  variableName(name: string): string;
  /** The longest PYTHONPATH that leaves a child some room to add to it. */
  maxVariableBytes: number;
  /** The words that have the shell run `line`, with `args` wherever it says "$@". */
  shell(line: string, name?: string, args?: string[]): string[];
  /** The same, with all its output sent to `file`. */
  shellToFile(line: string, file: string): string[];
  /** The line in `words`, if they have a shell run one. */
  shellLineIn(words: string[]): string | undefined;
  /** The shell's exit code for a command that it did not find. */
  notFoundCode: number;
  /** Makes all later children end with this process, where no process group does that. */
  tieChildren(): void;
  startable(words: string[]): Startable;
  /** Hands this process over to a command. Returns only where that could not be started. */
  become(words: string[], file: () => string | undefined): void;
  /** Whether a helper can leave by forking, so that it is no child of the command we become. */
  canFork: boolean;
  hasSigpipe: boolean;
  isAlive(pid: number): boolean;
  /** The signals by which a command is asked to end. */
  endSignals: Deno.Signal[];
  /** Ends this process as `signal` would have. */
  dieOf(signal: Deno.Signal): void;
}

export type Platform = Paths & Files & Commands;

// Shell code that activates an environment, and later restores every variable as it was.

import { scriptsIn } from "../base/files.ts";
import { shellQuote } from "../base/wording.ts";
import { type Launch, variablesFor } from "../launch/compose.ts";

export const SHELLS = ["bash", "zsh", "fish"] as const;
export type Shell = typeof SHELLS[number];

/** All that `activationCode` may change. */
const VARIABLES =
  "PATH VIRTUAL_ENV PYTHON PYTHON3 PYTHONHOME ENVKNIT_ENV ENVKNIT_LOCK ENVKNIT_NO_DEV ENVKNIT_HOME";

function fishQuote(text: string): string {
  return `'${text.replace(/[\\']/g, "\\$&")}'`;
}

function posixFunctions(shell: Shell, envknit: string): string {
  const isExported = shell === "zsh"
    ? "[[ ${(tP)_name} == *export* ]]"
    : '[[ $(declare -p "$_name") == "declare -x "* ]]';
  return `envknit-deactivate() {
  eval "\${_envknit_restore-}"
  unset _envknit_restore
  hash -r 2>/dev/null || :
}
envknit-activate() {
  local _code _name _value _restore=
  _code=$(${shellQuote(envknit)} shell-env --shell ${shell} -- "\${1:-default}") || return
  envknit-deactivate
  for _name in ${VARIABLES} PS1; do
    if eval "[ -z \\"\\\${$_name+set}\\" ]"; then
      _restore+="unset $_name; "
      continue
    fi
    eval "_value=\\$$_name"
    _value="$_name=$(printf %q "$_value"); "
    if [ "$_name" = PS1 ]; then
      _restore+=$_value
    elif ${isExported}; then
      _restore+="export $_value"
    else
      _restore+="unset $_name; $_value"
    fi
  done
  _envknit_restore=$_restore
  eval "$_code"
  [ -z "\${PS1-}" ] || [ -n "\${VIRTUAL_ENV_DISABLE_PROMPT-}" ] || PS1="($ENVKNIT_ENV) $PS1"
  hash -r 2>/dev/null || :
}`;
}

function fishFunctions(envknit: string): string {
  return `function envknit-deactivate
    set -q _envknit_restore; or return 0
    printf '%s\\n' $_envknit_restore | source
    set -eg _envknit_restore
    return 0
end
function envknit-activate
    set -q argv[1]; or set argv default
    set -l code (${fishQuote(envknit)} shell-env --shell fish -- $argv[1]); or return
    envknit-deactivate
    for name in ${VARIABLES}
        if set -qg $name
            set -l scope (set -qx $name; and echo -gx; or echo -gu)
            set -ga _envknit_restore (string join ' ' -- set $scope $name (string escape -- $$name))
        else
            set -ga _envknit_restore "set -eg $name"
        end
    end
    printf '%s\\n' $code | source
    return 0
end`;
}

/** `envknit` is the executable's path, since activation changes PATH. */
export function activationFunctions(shell: Shell, envknit: string): string {
  return shell === "fish" ? fishFunctions(envknit) : posixFunctions(shell, envknit);
}

export function activationCode(shell: Shell, launch: Launch): string {
  // The shell adds to its own PATH, since it may first undo an earlier activation.
  const { PATH: _, ...variables } = variablesFor(launch);
  const folders = [...launch.nodeBin ? [launch.nodeBin] : [], scriptsIn(launch.view)];
  const assignments = Object.entries(variables).map(([name, value]) => {
    if (shell === "fish") {
      return value === undefined ? `set -eg ${name}` : `set -gx ${name} ${fishQuote(value)}`;
    }
    return value === undefined ? `unset ${name}` : `export ${name}=${shellQuote(value)}`;
  });
  const path = shell === "fish"
    ? `set -gx PATH ${folders.map(fishQuote).join(" ")} $PATH`
    : `export PATH=${shellQuote(folders.join(":"))}:"$PATH"`;
  return [...assignments, path].join("\n");
}

#!/bin/sh
# Every check, and the unit tests. `scripts/deno task quick` runs this with the tools.
set -eu

# A step shows its output only if it fails, since two run at a time.
step() {
  if output=$("$@" 2>&1); then
    printf 'ok      %s\n' "$*"
  else
    printf 'FAILED  %s\n%s\n' "$*" "$output"
    return 1
  fi
}

# The program of such a step is no Python package, so a contributor may lack it.
step_if_installed() {
  if command -v "$1" >/dev/null; then
    step "$@"
  else
    printf 'skipped %s, which is not on PATH; .ci/run installs it\n' "$1"
  fi
}

check_python() {
  step ruff check
  step ruff format --check
  step mypy runtime_py/envknit
  step mypy src/*/*.py
  step mypy scripts/bench
  step mypy scripts/compat
  step mypy scripts/platforms
}

check_the_rest() {
  # Formatting, lints and types differ between releases of Deno, so these use the pinned one.
  unset DENO
  step scripts/deno fmt --check
  step scripts/deno lint
  step scripts/deno check main.ts src scripts
  step scripts/deno task unit
  step mypy --platform win32 --cache-dir .mypy_cache/win32 runtime_py/envknit
  step_if_installed shellcheck .ci/run scripts/deno scripts/*.sh scripts/*/*.sh examples/*/*.sh
  step_if_installed actionlint .github/workflows/ci.yml
}

check_python &
python=$!
check_the_rest &
rest=$!
status=0
wait "$python" || status=1
wait "$rest" || status=1
exit "$status"

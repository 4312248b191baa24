#!/bin/sh
# Every check and test. `scripts/deno task test` builds the executable, and runs this with the tools.
set -eu

step() {
  printf '\n==> %s\n' "$*"
  "$@"
}

# Formatting, lints and types differ between releases of Deno, so these always use the pinned one.
step env DENO= scripts/deno fmt --check
step env DENO= scripts/deno lint
step env DENO= scripts/deno check main.ts src scripts
step ruff check
step ruff format --check
step mypy runtime_py/envknit
step mypy --platform win32 runtime_py/envknit
step mypy src/*/*.py
step mypy scripts/bench
step mypy scripts/compat
step mypy scripts/platforms
step shellcheck .ci/run scripts/deno scripts/*.sh scripts/*/*.sh examples/*/*.sh
step actionlint .github/workflows/ci.yml
# The tests make very many files, which takes a sixth less time in memory.
room=$(df -Pk /dev/shm 2>/dev/null | awk 'NR == 2 { print $4 }')
if [ -z "${TMPDIR-}" ] && [ "${room:-0}" -gt 16000000 ] && ! grep -q ' /dev/shm .*noexec' /proc/mounts; then
  TMPDIR=$(mktemp -d /dev/shm/envknit-tests.XXXXXX)
  export TMPDIR
  trap 'chmod -R u+w "$TMPDIR"; rm -rf "$TMPDIR"' EXIT
  # Some tests act as another user.
  chmod 1777 "$TMPDIR"
fi
# Many of these tests wait for a registry or a retry, so there are more jobs than cores.
step env DENO_JOBS="${DENO_JOBS:-$(($(getconf _NPROCESSORS_ONLN) + 2))}" \
  deno test --allow-all --no-check --parallel tests
step pytest --numprocesses auto --quiet

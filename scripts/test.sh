#!/bin/sh
# The checks and tests. `scripts/deno task test` builds the executable, and runs this with the tools.
set -eu

sh scripts/quick.sh

# The tests make very many files, which takes a sixth less time in memory.
room=$(df -Pk /dev/shm 2>/dev/null | awk 'NR == 2 { print $4 }')
if [ -z "${TMPDIR-}" ] && [ "${room:-0}" -gt 16000000 ] && ! grep -q ' /dev/shm .*noexec' /proc/mounts; then
  TMPDIR=$(mktemp -d /dev/shm/envknit-tests.XXXXXX)
  export TMPDIR
  trap 'chmod -R u+w "$TMPDIR"; rm -rf "$TMPDIR"' EXIT
  # Some tests act as another user.
  chmod 1777 "$TMPDIR"
fi
# Some of these tests wait for a registry or a retry, so there is one more job than cores.
DENO_JOBS="${DENO_JOBS:-$(($(getconf _NPROCESSORS_ONLN) + 1))}" \
  deno test --allow-all --no-check --parallel --ignore=tests/unit tests
pytest --numprocesses auto --dist worksteal --quiet

#!/bin/sh
# Runs a command with this repository's Python tools and the pinned Deno on PATH. The tools come from
# the envknit that was just built, through a store inside the checkout.
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
cd "$root"
# No test or benchmark may have uv download a Python from its own host.
export UV_PYTHON_DOWNLOADS=never
# Without bytecode, each start of a tool would compile it again.
unset PYTHONDONTWRITEBYTECODE
tools=$(ENVKNIT_HOME=$root/.tools/store dist/envknit env path --frozen)
deno=$(scripts/deno eval 'console.log(Deno.execPath())')
# .ci/run links programs of conda-forge into .tools/bin.
export PATH="$tools/bin:${deno%/*}:$root/.tools/bin:$PATH" ENVKNIT_TEST_TOOLS="$tools/bin"
exec "$@"

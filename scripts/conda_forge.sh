#!/bin/sh
# Installs packages of conda-forge into a folder, once. The downloads are kept in .tools.
#
#   conda_forge.sh FOLDER [--platform win-64] PACKAGE...
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
folder=$1
shift
[ "$(cat "$folder/.asked" 2>/dev/null)" != "$*" ] || exit 0
if ! command -v micromamba >/dev/null; then
  echo "error: micromamba is needed to install $*" >&2
  echo "hint: install it, and put it on your PATH" >&2
  exit 1
fi
rm -rf "$folder"
micromamba create --quiet --yes --root-prefix "$root/.tools/micromamba" --prefix "$folder" \
  --override-channels --channel conda-forge "$@" >&2
echo "$*" >"$folder/.asked"

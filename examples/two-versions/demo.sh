#!/bin/sh
# Starts a project in a temporary folder, and runs app.py in it. Usage: demo.sh [PATH-TO-ENVKNIT]
set -eu
binary=$(command -v "${1:-envknit}")
case $binary in /*) ;; *) binary=$PWD/$binary ;; esac
project=$(mktemp -d)
trap 'rm -rf "$project"' EXIT
cp "$(dirname -- "$0")/app.py" "$project"
cd "$project"

envknit() {
  echo "\$ envknit $*"
  "$binary" "$@"
}

envknit init
envknit add requests==2.32.3
envknit add --dev ruff pytest
envknit add --env legacy requests==2.28.2
envknit run -- python -m ruff check
envknit run -- pytest --version
envknit run -- python app.py

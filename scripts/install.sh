#!/bin/sh
# Downloads envknit, checks it and puts it in place. Needs no root.
#
#   curl -fsSL "$RELEASES/latest/download/install.sh" | sh -s -- --url "$RELEASES"
#
# Everything is in functions until the last line, so a script that was cut off does nothing.
set -eu

usage() {
  cat <<'TEXT'
Usage: install.sh [--url RELEASES] [--version VERSION] [--dir FOLDER]

  --url      where the releases are (or ENVKNIT_RELEASES_URL). Files are read from
             RELEASES/latest/download/ and RELEASES/download/vVERSION/, as on GitHub.
  --version  such as 1.0.0 (or ENVKNIT_VERSION; default: latest)
  --dir      where envknit goes (or ENVKNIT_INSTALL_DIR; default: ~/.local/bin)
TEXT
}

fail() {
  printf 'error: %s\nhint: %s\n' "$1" "$2" >&2
  exit "${3:-1}"
}

has() {
  command -v "$1" >/dev/null 2>&1
}

platform() {
  case $(uname -m) in
    x86_64 | amd64) machine=x86_64 ;;
    aarch64 | arm64) machine=aarch64 ;;
    *) fail "there is no envknit for $(uname -m)" 'it is built for x86-64 and arm64' ;;
  esac
  case $(uname -s) in
    Darwin) echo "$machine-apple-darwin" ;;
    Linux)
      libc=$(getconf GNU_LIBC_VERSION 2>/dev/null) || libc=
      if ldd --version 2>&1 | grep -q musl; then libc=musl; fi
      case $libc in musl | 'glibc 2.'[0-9] | 'glibc 2.1'[0-9] | 'glibc 2.2'[0-6])
        fail "envknit needs glibc 2.27 or later, and this machine has $libc" \
          'use a system or an image such as Debian 10, Ubuntu 18.04 or RHEL 8, or a later one'
        ;;
      esac
      echo "$machine-unknown-linux-gnu"
      ;;
    *) fail "there is no envknit for $(uname -s)" 'it is for Linux and macOS; on Windows, use install.ps1' ;;
  esac
}

download() {
  if has curl; then
    curl --fail --silent --show-error --location --retry 2 --speed-limit 1 --speed-time 60 --output "$2" --url "$1"
  elif has wget; then
    wget -q -T 60 -O "$2" -- "$1"
  else
    fail 'neither curl nor wget is installed' 'install one of them'
  fi || fail "could not download ${1##*/} ($version)" 'check the address, the version and the network, and try again'
}

sha256() {
  if has sha256sum; then sha256sum; else shasum -a 256; fi <"$1" | cut -d ' ' -f 1
}

main() {
  releases=${ENVKNIT_RELEASES_URL-}
  version=${ENVKNIT_VERSION:-latest}
  folder=${ENVKNIT_INSTALL_DIR-}
  while [ $# -gt 0 ]; do
    case $1 in
      -h | --help) usage && return ;;
      --url=* | --version=* | --dir=*) option=${1%%=*} value=${1#*=} ;;
      --url | --version | --dir)
        [ $# -gt 1 ] || fail "$1 needs a value" 'see --help' 2
        option=$1 value=$2 && shift
        ;;
      *) fail "unknown option $1" 'see --help' 2 ;;
    esac
    shift
    case $option in
      --url) releases=$value ;;
      --version) version=$value ;;
      --dir) folder=$value ;;
    esac
  done
  [ -n "$releases" ] || fail 'no release address is set' 'pass --url, or set ENVKNIT_RELEASES_URL' 2
  case $version in
    latest) from=${releases%/}/latest/download ;;
    '' | *[!0-9A-Za-z.+-]*) fail "$version is no version" 'write it like 1.0.0' 2 ;;
    *) from=${releases%/}/download/v${version#v} ;;
  esac
  folder=${folder:-$HOME/.local/bin}
  case $folder in /*) ;; *) folder=$PWD/$folder ;; esac
  asset=envknit-$(platform)

  # The download goes beside its final place, so that one rename replaces the old envknit.
  { mkdir -p "$folder" && work=$(mktemp -d "$folder/.envknit.XXXXXX"); } ||
    fail "cannot write to $folder" 'choose another folder with --dir'
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' HUP INT TERM
  download "$from/SHA256SUMS" "$work/sums"
  expected=$(awk -v name="$asset" '$2 == name || $2 == "*" name { print $1 }' "$work/sums")
  [ -n "$expected" ] || fail "this release has no $asset" 'choose another version'
  download "$from/$asset" "$work/envknit"
  [ "$(sha256 "$work/envknit")" = "$expected" ] ||
    fail "$asset does not match its SHA-256 checksum" 'nothing was installed; try again'
  chmod 755 "$work/envknit"
  [ ! -d "$folder/envknit" ] || fail "$folder/envknit is a folder" 'move it, or choose another with --dir'
  mv -f "$work/envknit" "$folder/envknit"

  echo "Installed $folder/envknit" >&2
  if [ -n "${GITHUB_PATH-}" ]; then
    printf '%s\n' "$folder" >>"$GITHUB_PATH"
  else
    case :$PATH: in *":$folder:"*) ;; *) echo "Add $folder to your PATH to use it." >&2 ;; esac
  fi
}

{ main "$@"; }

#!/bin/sh
# envknit, self-extracting: this script, then a gzipped tar of Deno and the program.
# Variables start with _ek_ so that none overwrites one that the caller exported.
# shellcheck disable=SC2088
case ${ENVKNIT_HOME-} in
  '') _ek_home=${HOME:?neither HOME nor ENVKNIT_HOME is set}/.envknit ;;
  '~' | '~/'*) _ek_home=$HOME${ENVKNIT_HOME#?} ;;
  /*) _ek_home=$ENVKNIT_HOME ;;
  *) _ek_home=$PWD/$ENVKNIT_HOME ;;
esac
_ek_app=$_ek_home/app/@KEY@

_ek_fail() {
  printf 'error: %s\nhint: %s\n' "$1" "$2" >&2
  exit 1
}

_ek_whole() {
  [ -x "$_ek_app/deno" ] && [ -f "$_ek_app/js/start.js" ]
}

# What is finished is renamed into place, so a kill leaves only a .tmp folder, which gets swept.
_ek_extract() (
  umask go-w
  work=${_ek_app%/*}/.tmp.$$
  rm -rf "$work" && mkdir -p "$work/@KEY@" || exit
  if tail -c +@OFFSET@ <"$1" | (cd "$work/@KEY@" && tar -xzof -); then
    if [ -e "$_ek_app" ] && ! _ek_whole; then mv "$_ek_app" "$work/damaged"; fi
    # This fails where another process got there first, and then theirs serves.
    mv "$work/@KEY@" "${_ek_app%/*}/" 2>/dev/null
  fi
  rm -rf "$work"
)

# Without this check, the system's loader would say only "not found", or name a symbol.
_ek_require_glibc() {
  [ "$(uname -s)" = Linux ] || return 0
  _ek_libc=$(getconf GNU_LIBC_VERSION 2>/dev/null)
  case $_ek_libc in
    'glibc 2.'[0-9] | 'glibc 2.1'[0-9] | 'glibc 2.2'[0-6]) ;;
    '') ldd --version 2>&1 | grep -q musl && _ek_libc=musl || return 0 ;;
    *) return 0 ;;
  esac
  _ek_fail "envknit needs glibc 2.27 or later, and this machine has $_ek_libc" \
    'use a system or an image such as Debian 10, Ubuntu 18.04 or RHEL 8, or a later one'
}

if ! _ek_whole; then
  _ek_require_glibc
  if [ -d "$_ek_home" ] && [ ! -w "$_ek_home" ]; then
    # A read-only store may have been filled by another build of envknit.
    _ek_app=${TMPDIR:-/tmp}/envknit-$(id -u)/@KEY@
    (umask 077 && mkdir -p "${_ek_app%/*}")
    # shellcheck disable=SC3067
    if [ ! -O "${_ek_app%/*}" ] || [ -L "${_ek_app%/*}" ]; then
      _ek_fail "${_ek_app%/*} is not a folder of yours" 'set TMPDIR or ENVKNIT_HOME to one that is'
    fi
  fi
  _ek_whole || _ek_extract "$0"
  _ek_whole || _ek_fail "cannot unpack envknit into ${_ek_app%/*}" \
    'it needs 150 MB there and the right to run programs; ENVKNIT_HOME moves it. If it has both, download envknit again'
fi

# shellcheck disable=SC3067
if [ ! -O "$_ek_app" ] && [ "${ENVKNIT_TRUST_STORE-}" != 1 ] && [ -z "$(find "$_ek_app/." -prune -user 0)" ]; then
  _ek_fail "the store folder $_ek_app belongs to another user" \
    'set ENVKNIT_HOME to a folder of your own, or ENVKNIT_TRUST_STORE=1 if you trust them'
fi

# Note what Deno is about to change, for src/launch/caller.ts to restore. A shell cannot trap a
# signal that was ignored when it started, which is how we learn whether SIGPIPE was.
_ek_caller=ignored
trap '_ek_caller=default' PIPE
kill -s PIPE $$
trap - PIPE
# shellcheck disable=SC3045
_ek_caller="$_ek_caller $(ulimit -Sn)"
for _ek_name in DENO_DIR DENO_NO_UPDATE_CHECK DENO_NO_PACKAGE_JSON DENO_V8_FLAGS DENO_CERT DENO_COMPAT \
  DENO_COVERAGE_DIR OTEL_DENO NODE_OPTIONS NODE_CHANNEL_FD; do
  if eval "[ \"\${$_ek_name+set}\" ]"; then
    eval "export ENVKNIT_KEPT_$_ek_name=\"\$$_ek_name\""
    unset "$_ek_name"
    _ek_caller="$_ek_caller $_ek_name"
  fi
done
export ENVKNIT_CALLER="$_ek_caller" ENVKNIT_LAUNCHER="$0"
export DENO_DIR="$_ek_app/cache" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
# V8's code cache holds only what it compiled at first sight, so --no-lazy gets every function into it.
exec "$_ek_app/deno" run --allow-all --quiet --no-config --no-lock --no-npm --no-remote --v8-flags=--no-lazy \
  "$_ek_app/js/start.js" "$@"

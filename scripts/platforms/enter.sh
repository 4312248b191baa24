#!/bin/sh
# Runs a command with ROOT as its `/`, in namespaces of its own. It sees this checkout, the temporary
# folder, and this machine's settings for the network. With QEMU, ROOT's programs are arm64 ones.
#
#   enter.sh ROOT QEMU|'' COMMAND...
set -eu
if [ -z "${ENTERED_PATH-}" ]; then
  export ENTERED_PATH="$PATH" PATH=/usr/sbin:/usr/bin:/sbin:/bin
  exec unshare --map-root-user --mount sh "$0" "$@"
fi
root=$1 qemu=$2
shift 2
checkout=$(CDPATH='' cd -- "$(dirname -- "$0")/../.." && pwd -P)

for shared in /dev /proc "${TMPDIR:-/tmp}" "$checkout"; do
  mkdir -p "$root$shared"
  mount --rbind "$shared" "$root$shared"
done
for setting in hosts resolv.conf passwd pip.conf ssl/certs/ca-certificates.crt; do
  [ -e "/etc/$setting" ] || continue
  mkdir -p "$(dirname "$root/etc/$setting")"
  touch "$root/etc/$setting"
  mount --bind "/etc/$setting" "$root/etc/$setting"
done
if [ -n "$qemu" ]; then
  # From Linux 6.7 on, this table belongs to the namespace. The rule matches ELF's number for arm64.
  mount -t binfmt_misc binfmt_misc "$root/proc/sys/fs/binfmt_misc"
  printf ':arm64:M:16:\\x02\\x00\\xb7\\x00:\\xfe\\xff\\xff\\xff:%s:PF' "$qemu" \
    >"$root/proc/sys/fs/binfmt_misc/register"
fi
exec chroot "$root" /usr/bin/env --chdir="$PWD" --unset=ENTERED_PATH PATH="$ENTERED_PATH" "$@"

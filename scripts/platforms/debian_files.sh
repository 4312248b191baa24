#!/bin/sh
# Unpacks Debian packages and all that they need into a folder, once. Nothing is installed, and no
# package's script runs. The release and the mirror are this machine's.
#
#   debian_files.sh FOLDER ARCHITECTURE PACKAGE...
set -eu
folder=$1 architecture=$2
shift 2
[ ! -d "$folder" ] || exit 0
work=$folder.tmp
rm -rf "$work"
mkdir -p "$work/lists/partial" "$work/archives/partial" "$work/files"
: >"$work/status"
cat >"$work/apt.conf" <<CONF
Dir::State "$work"; Dir::State::status "$work/status"; Dir::Cache "$work";
APT::Architecture "$architecture"; APT::Architectures { "$architecture"; };
APT::Install-Recommends "false"; APT::Sandbox::User "$(id -un)"; Debug::NoLocking "true";
#clear APT::Update::Post-Invoke;
CONF
apt-get -qq -c "$work/apt.conf" update
apt-get -qq -c "$work/apt.conf" install --download-only "$@" >/dev/null
for package in "$work"/archives/*.deb; do dpkg-deb --extract "$package" "$work/files"; done
mv "$work/files" "$folder"
rm -rf "$work"

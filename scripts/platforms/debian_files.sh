#!/bin/sh
# Unpacks Debian packages and all that they need into a folder, once. Nothing is installed, and no
# package's script runs. The mirror is this machine's, and so is the release unless SUITE names one.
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
if [ -n "${SUITE-}" ]; then
  apt-get indextargets --no-release-info --format "deb \$(REPO_URI) $SUITE main" | grep -v security |
    sed 's|^deb|& [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]|; q' >"$work/sources.list"
  echo "Dir::Etc::sourcelist \"$work/sources.list\"; Dir::Etc::sourceparts \"/dev/null\";" >>"$work/apt.conf"
fi
apt-get -qq -c "$work/apt.conf" update
apt-get -qq -c "$work/apt.conf" install --download-only "$@" >/dev/null
for package in "$work"/archives/*.deb; do dpkg-deb --extract "$package" "$work/files"; done
mv "$work/files" "$folder"
rm -rf "$work"

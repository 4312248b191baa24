#!/bin/sh
# Builds Debian's CPython 3.11 into FOLDER/python, once, with ctypes and libffi inside the
# executable. The Pythons that uv installs are linked that way. It needs make, cc, and the headers
# of libffi, OpenSSL and zlib.
#
#   linked_python.sh FOLDER
set -eu
folder=$1
[ ! -e "$folder/python.tar.gz" ] || exit 0
rm -rf "$folder"
mkdir -p "$folder/lists/partial" "$folder/source"
cd "$folder"

# shellcheck disable=SC2016
apt-get indextargets --no-release-info --format 'deb-src $(REPO_URI) bookworm main' |
  grep -v security | head -n 1 >sources.list
cat >apt.conf <<CONF
Dir::State::lists "$folder/lists"; Dir::Cache "$folder"; APT::Sandbox::User "$(id -un)";
Dir::Etc::sourcelist "$folder/sources.list"; Dir::Etc::sourceparts "/dev/null";
#clear APT::Update::Post-Invoke;
CONF
apt-get -qq -c apt.conf update
apt-get -qq -c apt.conf source --tar-only python3.11 >/dev/null
tar -xf python3.11_*.orig.tar.* -C source --strip-components=1

cd source
{
  echo '*static*'
  printf '_ctypes'
  printf ' _ctypes/%s.c' _ctypes callbacks callproc cfield stgdict
  echo ' -l:libffi_pic.a'
} >Modules/Setup.local
{
  ./configure --prefix="$folder/python" --disable-test-modules --without-ensurepip \
    --without-static-libpython OPT='-O2 -DNDEBUG -fwrapv'
  make -j"$(nproc)"
  make install COMPILEALL_OPTS='-x .'
} >../build.log 2>&1 || { tail ../build.log >&2 && exit 1; }
cd ..
rm -rf source lists
tar -czf python.tmp python
mv python.tmp python.tar.gz

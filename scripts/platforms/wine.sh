#!/bin/sh
# Runs a Windows program under Debian 13's Wine, with Windows's Deno, uv and CPythons on its PATH.
# The first run puts them all into .tools/platforms. The Pythons and MinGW are conda-forge's.
#
# Every call of a Windows program goes through Wine's server, and takes a quarter of the time where
# both are on one core. WINE_CORE chooses that core. Runs on different cores can go on at once.
#
#   wine.sh deno test -A tests/platforms/windows_test.ts
set -eu
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd -P)
kept=${here%/scripts/platforms}/.tools/platforms
core=${WINE_CORE:-0} root=$kept/wine tools=$kept/windows/tools
export WINEPREFIX="$kept/windows/prefix" WINEDEBUG=-all XDG_RUNTIME_DIR=/nonexistent LC_ALL=C.UTF-8
# Wine's own C runtime lacks functions that numpy calls, and the next two would open a dialog.
# Without the mount manager, a look at a file takes a third of the time.
export WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml,mountmgr.sys='
# joblib would take this machine's /dev/shm for a sign of Linux.
export JOBLIB_TEMP_FOLDER=C:/windows/temp
WINEPATH="Z:$tools;Z:$tools/cp312;Z:$tools/cp310;Z:$tools/cp313"
# The tests also use a C compiler, and the openssl that comes with a Python.
export WINEPATH="$WINEPATH;Z:$tools/mingw/Library/mingw-w64/bin;Z:$tools/cp312/Library/bin"

in_wine() (
  # A path without a drive would be sought on the drive of the current folder.
  for name in SSL_CERT_FILE SSL_CERT_DIR REQUESTS_CA_BUNDLE CURL_CA_BUNDLE NODE_EXTRA_CA_CERTS PIP_CERT; do
    if path=$(printenv "$name"); then export "$name=Z:$path"; fi
  done
  # Windows gets none of this machine's Pythons or folders of wheels, and no right to write to
  # read-only files.
  # shellcheck disable=SC2016
  taskset -c "$core" "$here/enter.sh" "$root" '' env -u PYENV_ROOT -u PIP_FIND_LINKS -u PYTHONPATH -u VIRTUAL_ENV \
    -u PYTHONDONTWRITEBYTECODE -u SHELL WINESERVER=/usr/lib/wine/wineserver64 \
    /usr/bin/setpriv --bounding-set=-dac_override --inh-caps=-dac_override /bin/sh -c \
    '/usr/lib/wine/wine64 "$@"; status=$?; /usr/lib/wine/wineserver64 -k; exit $status' wine "$@"
)

# Usage: take_program NAME VERSION. Copies NAME.exe out of its makers' wheel for Windows.
take_program() {
  rm -rf "$work" && mkdir -p "$work"
  python3 -m pip download -qq --no-deps --platform win_amd64 --dest "$work" "$1${2:+==$2}"
  python3 -m zipfile -e "$work"/*.whl "$work"
  find "$work" -name "$1.exe" -exec cp {} "$tools" \;
}

if [ ! -e "$kept/windows/ready" ]; then
  SUITE=trixie "$here/debian_files.sh" "$root" amd64 wine64 dash coreutils base-files libc-bin util-linux
  # What the packages' own scripts would do.
  for folder in bin lib lib64; do [ -e "$root/$folder" ] || ln -s "usr/$folder" "$root/$folder"; done
  cp "$root/usr/x86_64-w64-mingw32/lib/zlib1.dll" "$kept/zlib1.dll"
  work=$kept/windows/work
  rm -rf "$kept/windows"
  mkdir -p "$tools" "$WINEPREFIX/drive_c/windows/system32"
  mv "$kept/zlib1.dll" "$WINEPREFIX/drive_c/windows/system32"
  take_program deno "$("$here/../deno" eval 'console.log(Deno.version.deno)')"
  take_program uv
  for minor in 10 12 13; do
    python=$tools/cp3$minor
    "$here/../conda_forge.sh" "$python" --platform win-64 "python=3.$minor" pip
    # micromamba may put pip where Linux keeps it, and Wine cannot tell that `lib` from `Lib`.
    [ ! -d "$python/lib" ] || mv "$python"/lib/*/site-packages/* "$python/Lib/site-packages"
    rm -rf "${python:?}/lib" "${python:?}/bin"
  done
  in_wine wineboot --init
  cp "$tools/cp313/ucrtbase.dll" "$WINEPREFIX/drive_c/windows/system32"
  rm -rf "$work"
  touch "$kept/windows/ready"
fi
"$here/../conda_forge.sh" "$tools/mingw" --platform win-64 m2w64-gcc=5.3.0
[ -d "$WINEPREFIX-$core" ] || cp -al "$WINEPREFIX" "$WINEPREFIX-$core"
WINEPREFIX=$WINEPREFIX-$core
in_wine "$@"

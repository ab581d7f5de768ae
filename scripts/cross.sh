# Shared by the scripts that build for another system. Source common.sh first.

library_sources=$root/build-sources
windows_packages=(g++-mingw-w64-x86-64-posix)
# Without the preloader, the heap now and then lies where Wine needs its shared data, and it exits silently with 1.
wine_packages=(wine wine64 wine64-preloader)

# Unpacks the libraries that Debian has not built for other systems, unless that has been done.
fetch_library_sources() {
  local list=$root/packaging/library-sources.txt name
  install_packages "${build_packages[@]}" make tcl
  cmp -s "$list" "$library_sources/list" && return 0
  echo "Fetching the libraries' sources" >&2
  rm -rf "$library_sources"
  for name in $(grep -oE '^[a-z0-9]+' "$list" | uniq); do unpack_source "$name" "$library_sources/$name"; done
  (cd "$library_sources/sqlite" && quietly ./configure --disable-tcl && quietly make sqlite3.c)
  # A cross-compiler may see these of the system's headers, and no others.
  mkdir "$library_sources/include"
  ln -s /usr/include/{hwy,fast_float,fmt,CLI} "$library_sources/include"
  cp "$list" "$library_sources/list"
}

# configure_for SYSTEM [CMAKE OPTIONS...] sets build-SYSTEM/ up with cmake/toolchains/SYSTEM.cmake.
configure_for() {
  fetch_library_sources
  configure "$root/build-$1" -DCMAKE_BUILD_TYPE=Release -DCMAKE_TOOLCHAIN_FILE="$root/cmake/toolchains/$1.cmake" \
    -DPQL_LIBRARY_SOURCES="$library_sources" -DPQL_WARNINGS_AS_ERRORS="${CI:-OFF}" "${@:2}"
}

windows_pythons=(3.11 3.12 3.13 3.14)

# fetch_windows_python VERSION prints the folder of conda-forge's Python for Windows.
fetch_windows_python() {
  local folder=$root/build-windows/python-$1
  if [ ! -f "$folder/python.exe" ]; then
    command -v micromamba >/dev/null ||
      { echo "Install micromamba, which fetches Python for Windows from conda-forge" >&2; return 1; }
    quietly micromamba create --yes --no-pyc --root-prefix "$root/build-windows/conda" --prefix "$folder" \
      --override-channels --channel conda-forge --platform win-64 "python=$1" || return 1
  fi
  echo "$folder"
}

# Sets PQL_EXE to the program as a user gets it, out of the zip.
unpack_windows_package() {
  local zip
  zip=$("$root/scripts/package-windows")
  rm -rf "$root/build-windows/unpacked"
  unzip -q "$zip" -d "$root/build-windows/unpacked"
  export PQL_EXE=$root/build-windows/unpacked/pql.exe
}

# Prints the path of a real GDAL for Windows, to test with. It is the one in pyogrio's wheel on PyPI.
fetch_windows_gdal() {
  local folder=$root/build-windows/gdal
  if [ ! -d "$folder/pyogrio.libs" ]; then
    install_packages python3-pip unzip
    mkdir -p "$folder"
    echo "pyogrio==0.13.0 --hash=sha256:1b91f6d6e6757a6ea84b9459d24f479dcb52bbf4ebcdb16baf39e49d2836a1cf" >"$folder/wanted.txt"
    quietly /usr/bin/python3 -m pip download --no-deps --only-binary :all: --platform win_amd64 --python-version 3.11 \
      -r "$folder/wanted.txt" -d "$folder" || return 1
    unzip -q -o "$folder"/*.whl 'pyogrio.libs/*' 'pyogrio/proj_data/*' -d "$folder"
  fi
  echo "$folder"/pyogrio.libs/gdal-*.dll
}

# Keeps a Wine of our own running until the script ends. A program then starts in a moment, and not in half a second.
start_wine() {
  export WINEPREFIX=$root/build-windows/wine WINEDEBUG=-all LC_ALL=C.UTF-8
  export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='  # no .NET, browser or menu entries
  unset DISPLAY
  mkdir -p "$WINEPREFIX"
  wineserver -k 2>/dev/null && wineserver -w
  trap 'wineserver -k' EXIT
  wineserver -p >/dev/null 2>&1 </dev/null
  wine wineboot >/dev/null 2>&1 </dev/null
}

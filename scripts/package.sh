# Shared by the scripts that pack the program with its manual. Source common.sh first.

header_licences=(Highway=libhwy-dev fast_float=libfast-float-dev fmt=libfmt-dev CLI11=libcli11-dev)

project_version() { sed -nE 's/^project\(pql VERSION ([0-9.]+).*/\1/p' "$root/CMakeLists.txt"; }

# start_package SYSTEM makes the folder $package in dist/, with all but the program and the libraries' licences.
start_package() {
  package=$root/dist/pql-$(project_version)-$1
  rm -rf "$package"
  mkdir -p "$package/licences"
  cp -r "$root"/{README.md,LICENSE,docs,examples} "$package"
}

# add_licence NAME FILE also adds the common licences to which a Debian copyright file refers.
add_licence() {
  local common
  cp "$2" "$package/licences/$1.txt"
  for common in $(grep -oE '/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]' "$2" | sort -u); do
    [ ! -f "$common" ] || cp "$common" "$package/licences/${common##*/}.txt"
  done
}

# add_debian_licences NAME=PACKAGE...
add_debian_licences() {
  local pair
  for pair in "$@"; do add_licence "${pair%%=*}" "/usr/share/doc/${pair#*=}/copyright"; done
}

add_windows_licences() {
  add_licence PCRE2 "$library_sources/pcre2/LICENCE"
  add_licence utf8proc "$library_sources/utf8proc/LICENSE.md"
  add_licence Expat "$library_sources/expat/expat/COPYING"
  add_licence SQLite "$library_sources/sqlite/LICENSE.md"
  add_licence libzip "$library_sources/libzip/LICENSE"
  add_licence zlib "$library_sources/zlib/LICENSE"
  add_debian_licences "${header_licences[@]}" GCC=gcc-mingw-w64-base MinGW-w64=mingw-w64-common
}

# Takes the system's static libraries, under the names that Dependencies.cmake gives the shared ones.
find_package(Threads REQUIRED)
add_link_options(-static-libstdc++ -static-libgcc)

function(pql_static_library target)
  add_library(${target} INTERFACE IMPORTED)
  foreach(name ${ARGN})
    find_library(PQL_ARCHIVE_${name} lib${name}.a REQUIRED)
    target_link_libraries(${target} INTERFACE ${PQL_ARCHIVE_${name}})
  endforeach()
endfunction()

pql_static_library(PkgConfig::PQL_PCRE2 pcre2-8)
pql_static_library(PkgConfig::PQL_UTF8PROC utf8proc)
pql_static_library(PkgConfig::PQL_SQLITE sqlite3)
pql_static_library(PkgConfig::PQL_EXPAT expat)
# Debian has no static libzip, so scripts/package-linux builds one and names it in PQL_ARCHIVE_zip.
pql_static_library(PkgConfig::PQL_ZIP zip z)
pql_static_library(pql_libedit edit tinfo bsd md)
target_compile_definitions(pql_libedit INTERFACE PQL_LINKS_LIBEDIT)

# Debian has fmt only as a shared library, but its headers hold all of its code.
pql_static_library(fmt::fmt)
target_compile_definitions(fmt::fmt INTERFACE FMT_HEADER_ONLY)

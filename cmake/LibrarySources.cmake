# Builds the libraries from the sources in PQL_LIBRARY_SOURCES, under the names that Dependencies.cmake gives them.
# scripts/cross.sh fetches those sources.
enable_language(C)
find_package(Threads REQUIRED)
set(from ${PQL_LIBRARY_SOURCES})
set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG -w")
foreach(library HIGHWAY FAST_FLOAT CLI11)
  set(PQL_${library}_INCLUDE ${from}/include)
endforeach()

set(PCRE2_SUPPORT_JIT ON CACHE BOOL "")
foreach(option BUILD_PCRE2GREP BUILD_TESTS SHOW_REPORT SUPPORT_LIBBZ2 SUPPORT_LIBZ SUPPORT_LIBREADLINE)
  set(PCRE2_${option} OFF CACHE BOOL "")
endforeach()
add_subdirectory(${from}/pcre2 pcre2 EXCLUDE_FROM_ALL SYSTEM)
add_library(PkgConfig::PQL_PCRE2 ALIAS pcre2-8-static)

add_library(pql_utf8proc STATIC ${from}/utf8proc/utf8proc.c)
target_include_directories(pql_utf8proc SYSTEM PUBLIC ${from}/utf8proc)
target_compile_definitions(pql_utf8proc PUBLIC UTF8PROC_STATIC)
add_library(PkgConfig::PQL_UTF8PROC ALIAS pql_utf8proc)

# Debian's patches do not compile with the settings that Expat's own CMake files write.
file(CONFIGURE OUTPUT expat/expat_config.h CONTENT "
#define XML_DTD 1
#define XML_NS 1
#define XML_CONTEXT_BYTES 1024
#define BYTEORDER 1234
#ifndef _WIN32
#define HAVE_GETRANDOM 1
#endif
")
set(expat ${from}/expat/expat/lib)
add_library(pql_expat STATIC ${expat}/xmlparse.c ${expat}/xmlrole.c ${expat}/xmltok.c)
target_include_directories(pql_expat SYSTEM INTERFACE ${expat} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/expat)
target_compile_definitions(pql_expat PUBLIC XML_STATIC XML_LARGE_SIZE)  # a long has 32 bits on Windows
add_library(PkgConfig::PQL_EXPAT ALIAS pql_expat)

# The options that change a result or a file's bytes are those of Debian's SQLite.
add_library(pql_sqlite STATIC ${from}/sqlite/sqlite3.c)
file(COPY ${from}/sqlite/sqlite3.h DESTINATION sqlite)
target_include_directories(pql_sqlite SYSTEM INTERFACE ${CMAKE_CURRENT_BINARY_DIR}/sqlite)
target_compile_definitions(pql_sqlite PRIVATE SQLITE_ENABLE_RTREE SQLITE_ENABLE_COLUMN_METADATA SQLITE_ENABLE_MATH_FUNCTIONS
                           SQLITE_SECURE_DELETE SQLITE_SOUNDEX SQLITE_ALLOW_ROWID_IN_VIEW SQLITE_LIKE_DOESNT_MATCH_BLOBS
                           SQLITE_MAX_VARIABLE_NUMBER=250000 SQLITE_OMIT_LOAD_EXTENSION SQLITE_DEFAULT_MEMSTATUS=0
                           SQLITE_WIN32_MAX_PATH_CHARS=4096)
add_library(PkgConfig::PQL_SQLITE ALIAS pql_sqlite)

file(GLOB zlib_sources ${from}/zlib/*.c)
list(FILTER zlib_sources EXCLUDE REGEX "/gz[a-z]*.c$")
add_library(pql_zlib STATIC ${zlib_sources})
target_include_directories(pql_zlib SYSTEM PUBLIC ${from}/zlib)
# libzip exports what it links, so it is given only zlib's headers.
add_library(ZLIB::ZLIB INTERFACE IMPORTED)
target_include_directories(ZLIB::ZLIB INTERFACE ${from}/zlib)
set(CMAKE_POLICY_DEFAULT_CMP0063 NEW)
set(ZLIB_INCLUDE_DIR ${from}/zlib CACHE PATH "")
set(ZLIB_LIBRARY pql_zlib CACHE STRING "")
include(${CMAKE_CURRENT_LIST_DIR}/LibzipOptions.cmake)
add_subdirectory(${from}/libzip libzip EXCLUDE_FROM_ALL SYSTEM)
add_library(PkgConfig::PQL_ZIP INTERFACE IMPORTED)
target_link_libraries(PkgConfig::PQL_ZIP INTERFACE zip pql_zlib)

add_library(fmt::fmt INTERFACE IMPORTED)
target_include_directories(fmt::fmt INTERFACE ${from}/include)
target_compile_definitions(fmt::fmt INTERFACE FMT_HEADER_ONLY)

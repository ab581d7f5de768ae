find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(fmt 9 REQUIRED)
pkg_check_modules(PQL_PCRE2 REQUIRED IMPORTED_TARGET libpcre2-8)
pkg_check_modules(PQL_UTF8PROC REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(PQL_SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(PQL_SHAPELIB REQUIRED IMPORTED_TARGET shapelib)
pkg_check_modules(PQL_EXPAT REQUIRED IMPORTED_TARGET expat)
find_package(CLI11 REQUIRED)
pkg_check_modules(PQL_LIBEDIT REQUIRED IMPORTED_TARGET libedit)

# Only the headers of these are used; src/core/instruction_set.h says why Highway's library is not.
find_path(PQL_HIGHWAY_INCLUDE hwy/highway.h REQUIRED)
find_path(PQL_FAST_FLOAT_INCLUDE fast_float/fast_float.h REQUIRED)

cmake_minimum_required(VERSION 3.25)
project(pql VERSION 0.1.0 LANGUAGES CXX)

option(PQL_BUILD_TESTS "Build the tests" OFF)
option(PQL_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(PQL_BUILD_FUZZERS "Build the fuzz targets, which need Clang" OFF)
option(PQL_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
set(PQL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Settings.cmake)

# The language alone, for programs that read no files.
pql_sources(language_sources core syntax tree functions compile eval api)
add_library(pql_language STATIC ${language_sources})
pql_configure(pql_language)
target_compile_definitions(pql_language PRIVATE PQL_VERSION="${PROJECT_VERSION}")
target_link_libraries(pql_language PRIVATE fmt::fmt PkgConfig::PQL_PCRE2 PkgConfig::PQL_UTF8PROC)
add_library(pql::language ALIAS pql_language)

pql_sources(library_sources table query model)
add_library(pql STATIC ${library_sources})
pql_configure(pql)
target_link_libraries(pql PUBLIC pql_language
                          PRIVATE fmt::fmt Threads::Threads PkgConfig::PQL_SQLITE PkgConfig::PQL_SHAPELIB
                                  PkgConfig::PQL_EXPAT)
add_library(pql::pql ALIAS pql)

pql_sources(program_sources cli)
add_executable(pql_program ${program_sources})
pql_configure(pql_program)
set_target_properties(pql_program PROPERTIES OUTPUT_NAME pql)
target_link_libraries(pql_program PRIVATE pql fmt::fmt CLI11::CLI11 PkgConfig::PQL_LIBEDIT)

if(PQL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(PQL_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(PQL_BUILD_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()

find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(pql_tests ${test_sources})
pql_configure(pql_tests)
target_include_directories(pql_tests PRIVATE .)
target_precompile_headers(pql_tests PRIVATE <gtest/gtest.h>)
target_compile_definitions(pql_tests PRIVATE PQL_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
# The time is spent in the library, so optimising the tests would only slow the build.
target_compile_options(pql_tests PRIVATE -O0)
target_link_libraries(pql_tests PRIVATE pql fmt::fmt rapidcheck GTest::gtest_main)

add_executable(embed ${PROJECT_SOURCE_DIR}/examples/embed/main.cpp)
pql_configure(embed)
target_link_libraries(embed PRIVATE pql::language)

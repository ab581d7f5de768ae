find_package(benchmark REQUIRED)
pkg_check_modules(PQL_MUPARSER REQUIRED IMPORTED_TARGET muparser)
set(PQL_EXPRTK_DIR "" CACHE PATH "The folder of exprtk.hpp, which scripts/bench fetches")

add_executable(pql_inventory inventory_main.cpp)
pql_configure(pql_inventory)
target_link_libraries(pql_inventory PRIVATE fmt::fmt)

# Apart from pql's settings and headers, so that a change to those does not compile it again.
add_library(pql_exprtk OBJECT exprtk_rows.cpp)
target_compile_features(pql_exprtk PRIVATE cxx_std_20)
target_include_directories(pql_exprtk SYSTEM PRIVATE ${PQL_EXPRTK_DIR})
target_link_libraries(pql_exprtk PRIVATE benchmark::benchmark)

add_executable(pql_bench rows.cpp columns.cpp)
pql_configure(pql_bench)
target_link_libraries(pql_bench PRIVATE pql pql_exprtk fmt::fmt benchmark::benchmark_main PkgConfig::PQL_MUPARSER)

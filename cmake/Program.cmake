# The command, pql or pql.exe.
find_path(PQL_CLI11_INCLUDE CLI/App.hpp REQUIRED)
pql_sources(program_sources cli)
add_executable(pql_program ${program_sources})
pql_configure(pql_program)
set_target_properties(pql_program PROPERTIES OUTPUT_NAME pql)
# The time is spent in the library, so to optimise the command further would only slow the build.
target_compile_options(pql_program PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(pql_program SYSTEM PRIVATE ${PQL_CLI11_INCLUDE})
target_link_libraries(pql_program PRIVATE pql fmt::fmt ${CMAKE_DL_LIBS} $<TARGET_NAME_IF_EXISTS:pql_libedit>)

if(WIN32)
  configure_file(packaging/pql.rc.in pql.rc)
  target_sources(pql_program PRIVATE ${PROJECT_BINARY_DIR}/pql.rc)
else()
  find_path(PQL_LIBEDIT_INCLUDE histedit.h REQUIRED)
  target_include_directories(pql_program SYSTEM PRIVATE ${PQL_LIBEDIT_INCLUDE})
endif()

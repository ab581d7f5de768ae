find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_path(PQL_PYBIND11_INCLUDE pybind11/pybind11.h REQUIRED)

# The package is laid out in the build folder, ready to be imported or packed.
Python_add_library(pql_python MODULE WITH_SOABI module.cpp columns.cpp values.cpp)
pql_configure(pql_python)
target_include_directories(pql_python SYSTEM PRIVATE ${PQL_PYBIND11_INCLUDE})
target_link_libraries(pql_python PRIVATE pql)
target_link_options(pql_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(pql_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/pql)

file(GLOB python_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} pql/*.py pql/*.pyi pql/py.typed)
foreach(file ${python_files})
  configure_file(${file} ${file} COPYONLY)
endforeach()

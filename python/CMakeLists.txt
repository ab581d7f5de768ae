find_path(PQL_PYBIND11_INCLUDE pybind11/pybind11.h PATH_SUFFIXES pybind11/include REQUIRED)
file(GLOB module_sources CONFIGURE_DEPENDS *.cpp)
if(CMAKE_CROSSCOMPILING AND WIN32)
  # scripts/cross.sh fetches this folder, with Python's headers and its DLL.
  string(REPLACE . "" python_digits ${PQL_WINDOWS_PYTHON_VERSION})
  add_library(pql_python MODULE ${module_sources})
  target_include_directories(pql_python SYSTEM PRIVATE ${PQL_WINDOWS_PYTHON}/include)
  target_link_libraries(pql_python PRIVATE ${PQL_WINDOWS_PYTHON}/python${python_digits}.dll)
  # Python's header knows of 64-bit Windows only from Microsoft's compiler.
  target_compile_definitions(pql_python PRIVATE MS_WIN64)
  target_link_options(pql_python PRIVATE -static LINKER:--no-insert-timestamp)
  set_target_properties(pql_python PROPERTIES PREFIX "" SUFFIX .cp${python_digits}-win_amd64.pyd)
else()
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  Python_add_library(pql_python MODULE WITH_SOABI ${module_sources})
endif()

# The package is laid out in the build folder, ready to be imported.
pql_configure(pql_python)
target_include_directories(pql_python PRIVATE .)
target_include_directories(pql_python SYSTEM PRIVATE ${PQL_PYBIND11_INCLUDE})
target_link_libraries(pql_python PRIVATE pql)
target_link_options(pql_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(pql_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/pql)

file(GLOB python_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} pql/*.py pql/*.pyi pql/py.typed)
foreach(file ${python_files})
  configure_file(${file} ${file} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS pql_python DESTINATION pql COMPONENT wheel)
  install(TARGETS pql_program DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
endif()

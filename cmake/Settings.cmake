# Only the headers of these are used; src/core/instruction_set.h says why Highway's library is not.
find_path(PQL_HIGHWAY_INCLUDE hwy/highway.h REQUIRED)
find_path(PQL_FAST_FLOAT_INCLUDE fast_float/fast_float.h REQUIRED)

# The C++ files in these folders of src/.
function(pql_sources variable)
  list(TRANSFORM ARGN REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1/*.cpp")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# What every target of ours is compiled with.
function(pql_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                                             CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                       PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_include_directories(${target} SYSTEM PRIVATE ${PQL_HIGHWAY_INCLUDE} ${PQL_FAST_FLOAT_INCLUDE})
  target_compile_definitions(${target} PRIVATE HWY_DISABLED_TARGETS=HWY_SSSE3 HWY_IS_DEBUG_BUILD=0)
  # A fused multiply-add would round differently from Java, and from one processor to the next.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno -fno-plt -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                                           -Wno-missing-field-initializers
                                           $<$<BOOL:${PQL_WARNINGS_AS_ERRORS}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC 12 raises these falsely inside std::string and std::optional.
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-array-bounds -Wno-stringop-overflow -Wno-maybe-uninitialized)
  endif()
  if(PQL_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${PQL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PRIVATE -fsanitize=${PQL_SANITIZE})
  endif()
  # scripts/lint reads each folder as one file, which spares it parsing the same headers a hundred times over.
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    file(STRINGS ${source} includes_itself REGEX HWY_TARGET_INCLUDE)
    string(REPLACE "${PROJECT_SOURCE_DIR}/" "" path ${source})
    if(NOT includes_itself AND path MATCHES "^(tests|python|src/[a-z/]+)/")
      string(MAKE_C_IDENTIFIER ${CMAKE_MATCH_1} folder)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endif()
  endforeach()
  target_precompile_headers(${target} PRIVATE <algorithm> <deque> <functional> <map> <memory> <optional> <set> <span>
                                              <string> <unordered_map> <vector> <fmt/core.h>)
endfunction()

# Only the headers of these are used; src/core/instruction_set.h says why Highway's library is not.
find_path(PQL_HIGHWAY_INCLUDE hwy/highway.h REQUIRED)
find_path(PQL_FAST_FLOAT_INCLUDE fast_float/fast_float.h REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/Units.cmake)

# The C++ files in these folders of src/, without those for the other system.
function(pql_sources variable)
  list(TRANSFORM ARGN REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1/*.cpp")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  if(WIN32)
    list(FILTER sources EXCLUDE REGEX "_posix.cpp$")
  else()
    list(FILTER sources EXCLUDE REGEX "_windows.cpp$")
  endif()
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
  # SVE's vectors have no size, so a struct cannot hold them. On arm64, NEON is always there.
  set(unused_targets "(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
  target_compile_definitions(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:HWY_DISABLED_TARGETS=${unused_targets}>"
                             HWY_IS_DEBUG_BUILD=0 "$<$<COMPILE_LANGUAGE:CXX>:PQL_VERSION=\"${PROJECT_VERSION}\">")
  # A fused multiply-add would round differently from Java, and from one processor to the next.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno -fno-plt -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                                           -Wno-missing-field-initializers
                                           $<$<BOOL:${PQL_WARNINGS_AS_ERRORS}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC 12 raises these falsely inside std::string and std::optional.
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-array-bounds -Wno-stringop-overflow -Wno-stringop-overread
                                             -Wno-maybe-uninitialized)
    # This one takes the files of a unit for headers.
    target_compile_options(${target} PRIVATE -Wno-subobject-linkage)
    # The compiler would spend a tenth of its time on collecting its own garbage.
    target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=1048576)
  endif()
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC does not align the stack for AVX on Windows (its bug 54412). A folder has more sections than plain COFF holds.
    target_compile_options(${target} PRIVATE -Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
  endif()
  if(PQL_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${PQL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    # Relocating the sanitizers' tables would take a third of each short run.
    target_link_options(${target} PRIVATE -fsanitize=${PQL_SANITIZE}
                                          $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:-no-pie>)
  endif()
  pql_join_sources(${target})
endfunction()

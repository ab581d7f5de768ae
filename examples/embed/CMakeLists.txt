# A project of its own. It uses an installed pql, or with -DPQL_GIT_URL=URL fetches and builds one.
cmake_minimum_required(VERSION 3.25)
project(embed LANGUAGES CXX)

if(PQL_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pql GIT_REPOSITORY ${PQL_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pql)
else()
  find_package(pql REQUIRED)
endif()

add_executable(embed main.cpp)
target_link_libraries(embed PRIVATE pql::pql)

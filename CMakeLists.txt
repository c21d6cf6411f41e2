cmake_minimum_required(VERSION 3.21)
project(treemt LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)

add_compile_definitions(PY_SSIZE_T_CLEAN)
if(MSVC)
  add_compile_definitions(NOMINMAX WIN32_LEAN_AND_MEAN _USE_MATH_DEFINES)
  add_compile_options(/utf-8)
else()
  add_compile_options(-fno-strict-aliasing -fsigned-char)  # On ARM Linux, a char would have no sign.
endif()

option(TREEMT_SANITIZE "Check every access to memory; see `make sanitize`" OFF)
set(bounds False)
if(TREEMT_SANITIZE)
  set(bounds True)
  add_compile_options(-O1 -g1 -fsanitize=address -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address)
endif()

set(directives language_level=3,boundscheck=${bounds},wraparound=False,cdivision=True,initializedcheck=False,auto_pickle=False)
set(cython Python::Interpreter -m cython -X ${directives})

function(add_extension target source package name)
  python_add_library(${target} MODULE WITH_SOABI "${source}")
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "${package}" DEFINE_SYMBOL "")
  install(TARGETS ${target} DESTINATION "${package}")
endfunction()

# Cython's own support code and the common headers would take half of the build, so each is compiled once.
set(runtime "${PROJECT_BINARY_DIR}/_runtime.cpp")
add_custom_command(OUTPUT "${runtime}" COMMAND ${cython} "--generate-shared=${runtime}" VERBATIM)
add_extension(runtime "${runtime}" treemt _runtime)
target_precompile_headers(runtime PRIVATE <Python.h> <algorithm> <cmath> <ios> <string> <unordered_map> <vector>)

# Every treemt/**/_name.pyx becomes the extension module of the same name.
file(GLOB_RECURSE kernels RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS "treemt/*.pyx")
foreach(kernel IN LISTS kernels)
  cmake_path(GET kernel STEM name)
  cmake_path(GET kernel PARENT_PATH package)
  string(REPLACE "/" "_" target "${package}${name}")
  set(generated "${PROJECT_BINARY_DIR}/${target}.cpp")
  add_custom_command(
    OUTPUT "${generated}"
    COMMAND ${cython} --cplus --shared treemt._runtime --depfile -I "${PROJECT_SOURCE_DIR}"
            -o "${generated}" "${PROJECT_SOURCE_DIR}/${kernel}"
    DEPENDS "${kernel}"
    DEPFILE "${generated}.dep"
    VERBATIM)
  add_extension(${target} "${generated}" "${package}" ${name})
  target_precompile_headers(${target} REUSE_FROM runtime)
endforeach()

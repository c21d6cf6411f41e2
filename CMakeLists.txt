cmake_minimum_required(VERSION 3.21)
project(treemt LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)

option(TREEMT_SANITIZE "Check every access to memory; see `make sanitize`" OFF)
set(bounds False)
if(TREEMT_SANITIZE)
  set(bounds True)
  add_compile_options(-O1 -g1 -fsanitize=address -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address)
endif()

# Every treemt/**/_name.pyx becomes the extension module of the same name.
file(GLOB_RECURSE kernels RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS "treemt/*.pyx")
set(directives language_level=3,boundscheck=${bounds},wraparound=False,cdivision=True,initializedcheck=False,auto_pickle=False)

foreach(kernel IN LISTS kernels)
  cmake_path(GET kernel STEM name)
  cmake_path(GET kernel PARENT_PATH package)
  string(REPLACE "/" "_" target "${package}${name}")
  set(generated "${PROJECT_BINARY_DIR}/${target}.cpp")
  add_custom_command(
    OUTPUT "${generated}"
    COMMAND Python::Interpreter -m cython --cplus --depfile -X ${directives} -I "${PROJECT_SOURCE_DIR}"
            -o "${generated}" "${PROJECT_SOURCE_DIR}/${kernel}"
    DEPENDS "${kernel}"
    DEPFILE "${generated}.dep"
    VERBATIM)
  python_add_library(${target} MODULE WITH_SOABI "${generated}")
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "${package}")
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-fno-strict-aliasing>)
  install(TARGETS ${target} DESTINATION "${package}")
endforeach()

# Builds the library alone, or under add_subdirectory. Link it as qbc::qbc.
cmake_minimum_required(VERSION 3.13...3.25)
project(qbc LANGUAGES C)

option(QBC_NATIVE "Use this machine's own vector instructions" OFF)
option(QBC_BUILD_TESTS "Build the self-test, wherever it can be run" ON)

# Without optimisation the kernel is slow, and needs much stack.
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

# CMake keeps some names for targets of its own. The alias and the library's file have the export's name all the same.
set(target qbc)
if(target MATCHES "^(all|clean|depend|help|install|preinstall|test|package(_source)?|(edit|rebuild)_cache)$")
  set(target qbc_library)
endif()

# It is static, unless BUILD_SHARED_LIBS is on. Firmware takes from a static one only what it calls.
add_library(${target} qbc.c qbc_arrays.c qbc_codebook.c qbc_quantize.c qbc_self_test.c qbc_timing.c)
add_library(qbc::qbc ALIAS ${target})
target_include_directories(${target} PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_features(${target} PUBLIC c_std_99)
set_target_properties(${target} PROPERTIES OUTPUT_NAME qbc WINDOWS_EXPORT_ALL_SYMBOLS ON)
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang" AND NOT MSVC)
  target_compile_options(${target} PRIVATE -ffunction-sections -fdata-sections $<$<BOOL:${QBC_NATIVE}>:-march=native>)
endif()

if(QBC_BUILD_TESTS AND (NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR))
  # It is written here so that the folder has no main(), and all its .c files can go into any firmware.
  file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/qbc_test.c" CONTENT [[
#include <stdio.h>
#include "qbc.h"
int main(void) {
  const long failed = qbc_self_test();
  if (failed) printf("test %ld fails\n", failed - 1);
  return failed != 0;
}
]])
  add_executable(qbc_test "${PROJECT_BINARY_DIR}/qbc_test.c")
  target_link_libraries(qbc_test PRIVATE qbc::qbc)
  enable_testing()
  add_test(NAME qbc_self_test COMMAND qbc_test)
endif()

if(PANELDRIVE_FUZZ)
    add_executable(paneldrive_fuzz fuzz/main.cpp fuzz/targets.cpp)
    target_include_directories(paneldrive_fuzz PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
    target_link_libraries(paneldrive_fuzz PRIVATE paneldrive_core)
    target_link_options(paneldrive_fuzz PRIVATE -fsanitize=fuzzer)
    return()
endif()

find_package(doctest REQUIRED)
string(LENGTH "${PANELDRIVE_SANITIZE}" sanitized)

# Each file is one test of CTest. Under ThreadSanitizer only the code with threads is of interest.
if(PANELDRIVE_SANITIZE STREQUAL "thread")
    set(test_files job/engine/threads_test.cpp cli/pipes_test.cpp cli/unfinished_test.cpp
                   bench/bringup/looped_card_test.cpp)
else()
    file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "*_test.cpp")
endif()
# The sanitizers could find nothing of ours in the simulated Verilog and circuits.
if(sanitized)
    list(FILTER test_files EXCLUDE REGEX "^player/")
else()
    if(POLICY CMP0144)  # or CMake 3.27 and later warn of Verilator's own VERILATOR_ROOT
        cmake_policy(SET CMP0144 NEW)
    endif()
    add_subdirectory(player EXCLUDE_FROM_ALL)
endif()
set(PANELDRIVE_TESTS "." CACHE STRING "Build only the test files whose paths match this regular expression")
list(FILTER test_files INCLUDE REGEX "${PANELDRIVE_TESTS}")

# The tests' shell commands find the program here. That of another processor needs its emulator.
set(program_dir "${PROJECT_BINARY_DIR}")
if(CMAKE_CROSSCOMPILING_EMULATOR)
    set(program_dir "${PROJECT_BINARY_DIR}/emulated")
    list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
    file(GENERATE OUTPUT "${program_dir}/paneldrive"
         CONTENT "#!/bin/sh\nexec '${emulator}' '$<TARGET_FILE:paneldrive_cli>' \"$@\"\n"
         FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
endif()

file(GLOB support_files CONFIGURE_DEPENDS "support/*.cpp")
add_library(paneldrive_test_support OBJECT ${support_files} fuzz/targets.cpp)
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
target_include_directories(paneldrive_test_support PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_options(paneldrive_test_support PUBLIC -Og)
target_compile_definitions(paneldrive_test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}"
                           PROGRAM_DIR="${program_dir}" SANITIZED=$<BOOL:${sanitized}> DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_link_libraries(paneldrive_test_support PUBLIC paneldrive_core doctest::doctest)

add_executable(paneldrive_tests ${test_files})
set_target_properties(paneldrive_tests paneldrive_test_support PROPERTIES UNITY_BUILD_BATCH_SIZE 16)
target_link_libraries(paneldrive_tests PRIVATE paneldrive_test_support)
if(test_files MATCHES "player/(player|fail_safe)_test")
    target_link_libraries(paneldrive_tests PRIVATE paneldrive_simulation)
endif()
add_dependencies(paneldrive_tests paneldrive_cli)

# Preloaded into the program by core/io/output_faults_test.cpp.
add_library(faulty_file_system MODULE core/io/faulty_file_system.cpp)
add_dependencies(paneldrive_tests faulty_file_system)

# Preloaded into `paneldrive send`. It has the soname of libusb, so the real one is not loaded beside it.
add_library(fake_libusb MODULE output/usb/fake_bus.cpp output/usb/fake_libusb.cpp)
set_target_properties(fake_libusb PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_link_options(fake_libusb PRIVATE LINKER:-soname,libusb-1.0.so.0)
target_include_directories(fake_libusb PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_include_directories(fake_libusb SYSTEM PRIVATE ${usb_INCLUDE_DIRS})
target_compile_definitions(fake_libusb PRIVATE SANITIZED=$<BOOL:${sanitized}>)
target_link_libraries(fake_libusb PRIVATE $<TARGET_NAME_IF_EXISTS:paneldrive_simulation>)
if(test_files MATCHES "send_test|docs_test|looped_card")
    add_dependencies(paneldrive_tests fake_libusb)
endif()

foreach(file IN LISTS test_files)
    string(REPLACE "_test.cpp" "" name "${file}")
    add_test(NAME "${name}" COMMAND paneldrive_tests "--source-file=*/tests/${file}")
    set_tests_properties("${name}" PROPERTIES TIMEOUT 600 FAIL_REGULAR_EXPRESSION "test cases: +0 "
                         ENVIRONMENT "TSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/tsan-suppressions.txt")
    if(name MATCHES "^(cli/docs|player/(analog|player)|output/rig/loading)$")
        set_tests_properties("${name}" PROPERTIES LABELS long COST 100)  # first, so that no core idles at the end
    endif()
endforeach()

# Never run from here, but compiled, so that the warnings and the linter cover them.
add_library(paneldrive_others OBJECT fuzz/main.cpp ../samples/library/example.cpp
            ../samples/library/sink_example.cpp)
set_target_properties(paneldrive_others PROPERTIES UNITY_BUILD OFF)
target_include_directories(paneldrive_others PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/lib/include")

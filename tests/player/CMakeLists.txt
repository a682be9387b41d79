# The player's core and its board as C++, made by Verilator.
find_package(verilator REQUIRED)
file(GLOB core_files CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/samples/player/*.v")
file(GLOB board_files CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/samples/player/ice40hx8k/*.v")

add_library(paneldrive_verilated STATIC)
set(common OPT_GLOBAL -O0 VERILATOR_ARGS -O3 --x-assign fast --x-initial unique)
set(clocks_per_ms 1200)  # see power_speed_up in simulation.hpp
verilate(paneldrive_verilated PREFIX Vcore TOP_MODULE paneldrive_player SOURCES ${core_files} ${common}
         "-GCLOCKS_PER_MS=16'd${clocks_per_ms}")
verilate(paneldrive_verilated PREFIX Vboard TOP_MODULE simulated_board
         SOURCES ${core_files} ${board_files} ice40_cells.v simulated_board.v ${common} -DCLOCKS_PER_MS=${clocks_per_ms})
# That code is not ours, so neither the warnings nor the linter look at it.
target_compile_options(paneldrive_verilated PRIVATE -w -O1)
set_target_properties(paneldrive_verilated PROPERTIES SYSTEM ON EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
                      POSITION_INDEPENDENT_CODE ON UNITY_BUILD_CODE_BEFORE_INCLUDE "#undef VL_PCH_INCLUDED")

add_library(paneldrive_simulation STATIC simulation.cpp simulated_board.cpp simulated_core.cpp)
set_target_properties(paneldrive_simulation PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(paneldrive_simulation PUBLIC ..)
target_compile_options(paneldrive_simulation PRIVATE -O1)
target_link_libraries(paneldrive_simulation PRIVATE paneldrive_verilated)

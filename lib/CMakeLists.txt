find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
pkg_check_modules(ffmpeg REQUIRED IMPORTED_TARGET libavformat>=59.27 libavcodec libavfilter libavutil libswscale)
pkg_check_modules(others REQUIRED IMPORTED_TARGET libhwy libzip sndfile tomlplusplus zlib)

include(embed.cmake)
file(GLOB panel_files CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/panels/*.toml")
file(GLOB rig_files CONFIGURE_DEPENDS "rig/presets/*.toml")
embed_files("${CMAKE_CURRENT_BINARY_DIR}/panel_files.cpp" builtin_panel_files ${panel_files})
embed_files("${CMAKE_CURRENT_BINARY_DIR}/rig_files.cpp" builtin_rig_files ${rig_files})

# All of the library, with its inner headers: for the program and the tests.
add_library(paneldrive_core STATIC "${CMAKE_CURRENT_BINARY_DIR}/panel_files.cpp" "${CMAKE_CURRENT_BINARY_DIR}/rig_files.cpp")
foreach(folder base panel timing source picture signal stream rig glass view job)
    file(GLOB sources CONFIGURE_DEPENDS "${folder}/*.cpp")
    target_sources(paneldrive_core PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
set_source_files_properties(picture/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(paneldrive_core PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                      VISIBILITY_INLINES_HIDDEN ON UNITY_BUILD_MODE GROUP)
target_include_directories(paneldrive_core PUBLIC . include)
target_compile_definitions(paneldrive_core PUBLIC PANELDRIVE_VERSION="${PROJECT_VERSION}")
target_link_libraries(paneldrive_core PUBLIC fmt::fmt nlohmann_json::nlohmann_json PkgConfig::ffmpeg PkgConfig::others
                      Threads::Threads ${CMAKE_DL_LIBS})

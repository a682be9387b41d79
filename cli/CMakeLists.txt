find_package(CLI11 2 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS "*.cpp")
add_executable(paneldrive_cli ${sources})
set_target_properties(paneldrive_cli PROPERTIES UNITY_BUILD_BATCH_SIZE 0 OUTPUT_NAME paneldrive
                      RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(paneldrive_cli PRIVATE paneldrive_core CLI11::CLI11)
target_compile_options(paneldrive_cli PRIVATE ${light_optimisation})
install(TARGETS paneldrive_cli)

# The program writes its own manual page and completion script, which it cannot do for another processor.
if(NOT CMAKE_CROSSCOMPILING)
    add_custom_command(OUTPUT paneldrive.1 paneldrive.1.gz paneldrive.bash
                       COMMAND paneldrive_cli --manual-page > paneldrive.1
                       COMMAND gzip -9nkf paneldrive.1
                       COMMAND paneldrive_cli --bash-completion > paneldrive.bash
                       DEPENDS paneldrive_cli)
    add_custom_target(manual ALL DEPENDS paneldrive.1.gz paneldrive.bash)
    install(FILES "${CMAKE_CURRENT_BINARY_DIR}/paneldrive.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
    install(FILES "${CMAKE_CURRENT_BINARY_DIR}/paneldrive.bash" RENAME paneldrive
            DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endif()

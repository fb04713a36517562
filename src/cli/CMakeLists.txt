add_executable(chhs_program
    bench_command.cpp check_command.cpp command_line.cpp converge_command.cpp devices_command.cpp main.cpp
    movie_command.cpp run_commands.cpp)
set_target_properties(chhs_program PROPERTIES OUTPUT_NAME chhs RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(chhs_program PRIVATE chhs_app CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0)  # builds in a third of the time

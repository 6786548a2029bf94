add_executable(nso_traces main.cpp)
nso_set_flags(nso_traces)
target_link_libraries(nso_traces PRIVATE nso::problems)
set_target_properties(nso_traces PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

nso_add_library(problems)
target_link_libraries(nso_problems PUBLIC nso::core)

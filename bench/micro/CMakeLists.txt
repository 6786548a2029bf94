find_package(benchmark REQUIRED)

foreach(name kernels qp oracles solves step)
  add_executable(bench_${name} ${name}.cpp)
  nso_set_flags(bench_${name})
  target_link_libraries(bench_${name} PRIVATE nso::bench benchmark::benchmark)
  set_target_properties(bench_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/micro OUTPUT_NAME ${name})
endforeach()

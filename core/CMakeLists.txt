nso_add_library(core)
target_link_libraries(nso_core PUBLIC Eigen3::Eigen PRIVATE nso_sleef)
# A fused copy of an inline function from the user's code could otherwise replace ours at link time.
target_compile_options(nso_core INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_definitions(nso_core PRIVATE NSO_X86_KERNELS)
  set_source_files_properties(linalg/kernels_avx2.cpp PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(linalg/kernels_avx512.cpp PROPERTIES COMPILE_OPTIONS -mavx512f)
else()
  set_source_files_properties(linalg/kernels_avx2.cpp linalg/kernels_avx512.cpp PROPERTIES HEADER_FILE_ONLY ON)
endif()

# SLEEF before 3.6 installs no CMake package. Used by the build and by the installed package.
find_path(NSOBENCH_SLEEF_INCLUDE_DIR sleef.h)
find_library(NSOBENCH_SLEEF_LIBRARY sleef)
if(NSOBENCH_SLEEF_INCLUDE_DIR AND NSOBENCH_SLEEF_LIBRARY AND NOT TARGET nso_sleef)
  add_library(nso_sleef UNKNOWN IMPORTED GLOBAL)
  set_target_properties(nso_sleef PROPERTIES
    IMPORTED_LOCATION ${NSOBENCH_SLEEF_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${NSOBENCH_SLEEF_INCLUDE_DIR})
endif()

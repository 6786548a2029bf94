# Equal bits on every processor rest on SLEEF's `cinz` functions, which not every version has.
include(CheckCSourceCompiles)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_LIBRARIES nso_sleef)
set(CMAKE_REQUIRED_QUIET ON)
check_c_source_compiles([[
#include <sleef.h>
int main(void) {
  volatile double zero = 0;
  return Sleef_cinz_expd1_u10purec(zero) != 1;
}]] NSOBENCH_SLEEF_HAS_CINZ)
cmake_pop_check_state()
if(NOT NSOBENCH_SLEEF_HAS_CINZ)
  unset(NSOBENCH_SLEEF_HAS_CINZ CACHE)
  message(FATAL_ERROR "The SLEEF in ${NSOBENCH_SLEEF_INCLUDE_DIR} has no Sleef_cinz_* functions, and its "
    "others round differently from one processor to the next. Install a 3.x release of SLEEF, and "
    "name it with -DCMAKE_PREFIX_PATH.")
endif()

cmake_minimum_required(VERSION 3.22)
project(example LANGUAGES CXX)

# With -DNSOBENCH_URL=..., nsobench is fetched and built; without, an installed one is used.
if(NSOBENCH_URL)
  include(FetchContent)
  FetchContent_Declare(nsobench GIT_REPOSITORY ${NSOBENCH_URL} GIT_TAG main)
  FetchContent_MakeAvailable(nsobench)
else()
  find_package(nsobench 1.0 REQUIRED)
endif()

add_executable(example main.cpp)
target_link_libraries(example PRIVATE nso::core)

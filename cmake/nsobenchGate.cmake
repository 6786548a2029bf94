# nsobench_add_gate(NAME SPEC spec.json BASELINE baseline.json [DEPENDS targets...] [OPTIONS flags...])
#
# Adds the test NAME, which runs the spec and checks the runs against the baseline, and the target
# NAME-update, which writes the baseline. OPTIONS go to `nsobench check`. The spec may hold generator
# expressions such as $<TARGET_FILE:my_solver>; its relative paths are from the current source folder.

if(CMAKE_SCRIPT_MODE_FILE)
  execute_process(COMMAND ${CMAKE_COMMAND} -E rm -rf "${OUT}/runs")
  execute_process(COMMAND "${PROGRAM}" run "${SPEC}" --out "${OUT}/runs" COMMAND_ERROR_IS_FATAL ANY)
  execute_process(COMMAND "${PROGRAM}" check "${OUT}/runs" --baseline "${BASELINE}" ${OPTIONS}
                  COMMAND_ERROR_IS_FATAL ANY)
  return()
endif()

function(nsobench_add_gate name)
  cmake_parse_arguments(PARSE_ARGV 1 gate "" "SPEC;BASELINE" "DEPENDS;OPTIONS")
  if(NOT gate_SPEC OR NOT gate_BASELINE OR gate_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "nsobench_add_gate(${name}) needs SPEC FILE and BASELINE FILE, and takes DEPENDS and OPTIONS")
  endif()
  if(TARGET nsobench)
    set(program $<TARGET_FILE:nsobench>)
  else()
    find_program(NSOBENCH_PROGRAM nsobench HINTS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../../../bin REQUIRED)
    set(program ${NSOBENCH_PROGRAM})
  endif()
  set(out ${CMAKE_CURRENT_BINARY_DIR}/${name}-$<CONFIG>)
  get_filename_component(baseline ${gate_BASELINE} ABSOLUTE)
  file(GENERATE OUTPUT ${out}/spec.json INPUT ${gate_SPEC})
  set(command ${CMAKE_COMMAND} -DPROGRAM=${program} -DSPEC=${out}/spec.json -DOUT=${out} -DBASELINE=${baseline})
  list(APPEND gate_OPTIONS --junit ${out}/junit.xml --markdown ${out}/summary.md)
  list(JOIN gate_OPTIONS $<SEMICOLON> options)
  add_test(NAME ${name} COMMAND ${command} -DOPTIONS=${options} -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  add_custom_target(${name}-update COMMAND ${command} -DOPTIONS=--update -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
                    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} DEPENDS ${gate_DEPENDS} VERBATIM)
endfunction()

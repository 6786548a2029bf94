#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "nso/problems/problem.h"
#include "nso/summary.h"

// The messages of the oracle and solver protocols, one JSON object per line. Readers accept bare
// NaN and Infinity, and throw std::invalid_argument.
namespace nso::protocol {

struct Request {
  enum class Op : std::uint8_t { kDescribe, kEval, kDone };

  Op op = Op::kDescribe;
  double accuracy = 0;
  Result result;  // x, and for kDone what else the solver says of its run
};

Request read_request(std::string_view line, std::size_t n);
std::string write_eval(ConstSpan x, double accuracy);

Problem read_description(std::string_view line);  // all but `evaluate`
std::string write_description(const Problem& problem);

OracleValue read_answer(std::string_view line, Span g, Span gc);
std::string write_answer(const OracleValue& value, ConstSpan g, ConstSpan gc);

// What is wrong with a description, from a command or a plug-in, is thrown.
void validate(const Problem& problem);

}  // namespace nso::protocol

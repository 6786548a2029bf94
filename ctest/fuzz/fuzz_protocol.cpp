#include <cstddef>
#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <string>

#include "nso/bench/external.h"
#include "nso/bench/protocol.h"

namespace {

template <class Reader>
bool accepts(Reader reader) {
  try {
    reader();
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

}  // namespace

// Every reader either refuses a line or accepts it, and what it accepts can be sent on.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  namespace protocol = nso::protocol;
  const std::string line(data, size);
  nso::Values g(2);
  nso::Values gc(2);
  accepts([&] { protocol::read_answer(line, g, {}); });
  accepts([&] { protocol::read_answer(line, g, gc); });
  accepts([&] { protocol::read_request(line, 2); });
  nso::Parts parts(2, 2, 1);
  accepts([&] { protocol::read_answer(line, protocol::Description(), g, parts); });
  nso::Problem problem;
  if (accepts([&] { problem = protocol::read_description(line); }) &&
      protocol::read_description(protocol::write_description(problem)).x0 != problem.x0) {
    std::abort();
  }
  std::istringstream in(line);
  std::ostringstream out;
  nso::serve(nso::make_problem("f1-case2"), in, out);
  return 0;
}

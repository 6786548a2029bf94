#include "nso/results/gzip.h"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>

namespace nso {
namespace {

constexpr std::string_view kMagic = "\x1f\x8b";

}  // namespace

std::string gunzip_if_packed(std::string_view bytes, const std::string& origin, std::size_t limit) {
  if (!bytes.starts_with(kMagic)) return std::string(bytes);
  z_stream stream{};
  constexpr int kGzipOnly = 16;
  if (inflateInit2(&stream, kGzipOnly + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::string text;
  std::array<char, 65536> block{};
  for (;;) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int state = inflate(&stream, Z_NO_FLUSH);
    text.append(block.data(), block.size() - stream.avail_out);
    if (text.size() > limit)
      throw std::invalid_argument(
          fmt::format("{} unpacks to more than the limit of {} MB", origin, limit >> 20U));
    if (state == Z_STREAM_END) {
      // Gzipped files may be joined end to end.
      if (!bytes.substr(bytes.size() - stream.avail_in).starts_with(kMagic)) return text;
      inflateReset(&stream);
    } else if (state != Z_OK) {
      throw std::invalid_argument(fmt::format("{}:{}: the gzip data is {}", origin,
                                              1 + std::count(text.begin(), text.end(), '\n'),
                                              state == Z_BUF_ERROR ? "cut short" : "damaged"));
    }
  }
}

}  // namespace nso

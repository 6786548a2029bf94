#include "nso/results/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <system_error>

namespace nso {
namespace {

void append_utf8(std::string& text, std::uint32_t code) {
  const unsigned extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<std::uint32_t, 4> kLead{0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(kLead[extra] | (code >> (6 * extra)));
  for (unsigned i = extra; i-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3fU));
}

std::string widen(std::string_view bytes, std::size_t width, bool big_endian,
                  const std::string& origin) {
  const auto broken = [&] {
    return std::invalid_argument(
        fmt::format("{}: this looks like UTF-{}, but is cut short or damaged", origin, 8 * width));
  };
  const auto next = [&] {
    if (bytes.size() < width) throw broken();
    std::uint32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
    }
    bytes.remove_prefix(width);
    return unit;
  };
  std::string text;
  while (!bytes.empty()) {
    std::uint32_t code = next();
    if (width == 2 && code >= 0xd800 && code < 0xdc00) {
      const std::uint32_t low = next();
      if (low < 0xdc00 || low > 0xdfff) throw broken();
      code = 0x10000 + ((code - 0xd800) << 10U) + (low - 0xdc00);
    }
    if (code > 0x10ffff) throw broken();
    append_utf8(text, code);
  }
  return text;
}

std::string to_utf8(std::string_view bytes, const std::string& origin) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return widen(bytes, 4, false, origin);
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return widen(bytes, 4, true, origin);
  if (bytes.size() >= 2) {
    if (bytes.starts_with("\xff\xfe") || (bytes[0] != 0 && bytes[1] == 0)) {
      return widen(bytes, 2, false, origin);
    }
    if (bytes.starts_with("\xfe\xff") || (bytes[0] == 0 && bytes[1] != 0)) {
      return widen(bytes, 2, true, origin);
    }
  }
  return std::string(bytes);
}

}  // namespace

void Descriptor::close() {
  if (fd_ >= 0) ::close(std::exchange(fd_, -1));
}

void throw_errno(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

bool write_all(int fd, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(fd, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

std::string read_bytes(const Path& path, std::size_t limit) {
  const auto unreadable = [&] {
    return std::invalid_argument(
        fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
  };
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) throw unreadable();
  std::string bytes;
  std::array<char, 16384> buffer{};
  for (;;) {
    const ssize_t count = ::read(file.get(), buffer.data(), buffer.size());
    if (count == 0) return bytes;
    if (count < 0 && errno != EINTR) throw unreadable();
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
    if (bytes.size() > limit) {
      throw std::invalid_argument(
          fmt::format("{} is larger than the limit of {} MB", path.string(), limit >> 20U));
    }
  }
}

std::size_t utf8_length(std::string_view text) {
  const auto byte = [text](std::size_t i) -> unsigned {
    return static_cast<unsigned char>(text[i]);
  };
  if (byte(0) < 0x80) return 1;
  const std::size_t length = byte(0) >= 0xf0 ? 4 : byte(0) >= 0xe0 ? 3 : 2;
  if (byte(0) < 0xc2 || byte(0) > 0xf4 || text.size() < length) return 0;
  std::uint32_t code = byte(0) & (0x7fU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xc0U) != 0x80) return 0;
    code = code << 6U | (byte(i) & 0x3fU);
  }
  constexpr std::array<std::uint32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
  const bool valid =
      code >= kSmallest[length] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  return valid ? length : 0;
}

std::string decode_text(std::string_view bytes, const std::string& origin) {
  const std::string utf8 = to_utf8(bytes, origin);
  std::string_view rest = utf8;
  while (rest.starts_with("\xef\xbb\xbf")) rest.remove_prefix(3);
  if (rest.ends_with('\x1a')) rest.remove_suffix(1);  // the end-of-file mark of DOS
  std::string text;
  text.reserve(rest.size());
  while (!rest.empty()) {
    const std::size_t length = utf8_length(rest);
    if (length == 0 || rest[0] == 0) {
      throw std::invalid_argument(
          fmt::format("{}:{}: byte 0x{:02x} is not UTF-8 text, and the file names no code page; "
                      "save it as UTF-8",
                      origin, 1 + std::count(text.begin(), text.end(), '\n'),
                      static_cast<unsigned char>(rest[0])));
    }
    if (rest[0] != '\r') {
      text += rest.substr(0, length);
    } else if (!rest.starts_with("\r\n") && !rest.starts_with("\r\r\n")) {
      text += '\n';
    }
    rest.remove_prefix(length);
  }
  return text;
}

std::string printable(std::string_view text, std::size_t limit) {
  std::string shown;
  for (std::size_t count = 0; !text.empty(); ++count) {
    if (count == limit) return shown + "...";
    const std::size_t length = utf8_length(text);
    if (length == 0) {
      shown += '?';
    } else if (static_cast<unsigned char>(text[0]) < 0x20 || text[0] == 0x7f) {
      shown += ' ';
    } else {
      shown += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return shown;
}

void make_folder(const Path& path) {
  std::error_code error;
  if (!path.empty()) std::filesystem::create_directories(path, error);
  if (error) throw std::system_error(error, "cannot create the folder " + path.string());
}

void write_file(const Path& path, std::string_view content, Durability durability) {
  make_folder(path.parent_path());
  std::error_code ignored;
  const auto kind = std::filesystem::symlink_status(path, ignored);
  // A device, a pipe or a link is written through, not replaced.
  const bool in_place = std::filesystem::exists(kind) && !std::filesystem::is_regular_file(kind);
  const std::string draft =
      in_place ? path.string() : fmt::format("{}.{}.tmp", path.string(), ::getpid());
  const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  bool written = file.get() >= 0 && write_all(file.get(), content);
  if (written && !in_place) {
    written = (durability == Durability::kUnsynced || ::fsync(file.get()) == 0) &&
              ::rename(draft.c_str(), path.c_str()) == 0;
  }
  if (written) return;
  const int cause = errno;
  if (!in_place) ::unlink(draft.c_str());
  throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
}

std::string shell_word(std::string_view text) {
  const auto plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
           std::string_view("_-+=:,./").find(c) != std::string_view::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), plain)) return std::string(text);
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

}  // namespace nso

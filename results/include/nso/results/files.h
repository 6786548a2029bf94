#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

// Throughout the harness, std::invalid_argument is bad input (exit status 2) and any other
// exception is a fault of the environment (exit status 3).
namespace nso {

using Path = std::filesystem::path;

class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  int get() const { return fd_; }
  void close();

 private:
  int fd_;
};

// Throws std::system_error with `what` and the text of errno.
[[noreturn]] void throw_errno(const std::string& what);

// False, with errno set, if not all of it could be written.
bool write_all(int fd, std::string_view bytes);

std::string read_bytes(const Path& path, std::size_t limit);

// UTF-8 with \n line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark.
std::string decode_text(std::string_view bytes, const std::string& origin);

inline std::string read_text(const Path& path, std::size_t limit) {
  return decode_text(read_bytes(path, limit), path.string());
}

// The length of the valid UTF-8 character at the front of `text`, or 0.
std::size_t utf8_length(std::string_view text);

// At most `limit` characters, on one line, with nothing that a terminal would act on.
std::string printable(std::string_view text, std::size_t limit = std::string::npos);

enum class Durability : unsigned char { kSynced, kUnsynced };

// Creates the folder if needed. A reader sees the old file or the new one, never a part.
void write_file(const Path& path, std::string_view content,
                Durability durability = Durability::kUnsynced);

void make_folder(const Path& path);

// One word for a POSIX shell, whatever it holds.
std::string shell_word(std::string_view text);

}  // namespace nso

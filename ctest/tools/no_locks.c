/* Preloaded, this makes every file system one without locks. */

#include <errno.h>
#include <unistd.h>

int lockf(int fd, int command, off_t length) {
  (void)fd;
  (void)command;
  (void)length;
  errno = ENOLCK;
  return -1;
}

#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <iostream>

#include "app/command_line.hpp"

int main(int argc, char** argv) {
  // A file-size limit should be an error that is reported, not a death in the middle of a write.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  const char* const terminal = std::getenv("TERM");
  const bool is_dumb = terminal != nullptr && std::string_view(terminal) == "dumb";
  dtcrit::Streams streams{std::cout, std::cerr, isatty(STDERR_FILENO) == 1 && !is_dumb};
  if (winsize size{}; ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row > 0)
    streams.terminal_rows = size.ws_row;
  return dtcrit::run_command_line({argv + 1, argv + argc}, streams);
}

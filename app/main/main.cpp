#include <unistd.h>

#include <csignal>
#include <iostream>

#include "app/command_line.hpp"

int main(int argc, char** argv) {
  // A file-size limit should be an error that is reported, not a death in the middle of a write.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  return dtcrit::run_command_line({argv + 1, argv + argc}, {std::cout, std::cerr, isatty(STDERR_FILENO) == 1});
}

// Does what other programs do on Windows. It prints a line when it is ready.
//   other_program excel FILE    holds the file open, and lets others only read it, until standard input ends
//   other_program alone FILE    the same, but lets others do nothing
//   other_program pipe NAME     makes a named pipe, and after a second prints what is written to it
#include <cstdio>

#include "win32/win32.h"

namespace {

void say_ready() {
  std::puts("ready");
  std::fflush(stdout);
}

int copy_pipe(const std::wstring& name) {
  const auto pipe = pql::win32::owning(
      CreateNamedPipeW(name.c_str(), PIPE_ACCESS_INBOUND, PIPE_TYPE_BYTE, 1, 4096, 4096, 0, nullptr));
  if (!pipe) return 1;
  say_ready();
  ConnectNamedPipe(pipe.get(), nullptr);
  Sleep(1200);
  std::string bytes(1 << 16, '\0');
  for (DWORD count = 0; ReadFile(pipe.get(), bytes.data(), 1 << 16, &count, nullptr) != 0;)
    pql::win32::write_stream(GetStdHandle(STD_OUTPUT_HANDLE), false, {bytes.data(), count});
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::string_view action = argv[1];
  const std::wstring name = pql::win32::wide(argv[2]);
  if (action == "pipe") return copy_pipe(name);
  const auto file =
      pql::win32::owning(CreateFileW(name.c_str(), GENERIC_READ | GENERIC_WRITE,
                                     action == "excel" ? FILE_SHARE_READ : 0, nullptr, OPEN_EXISTING, 0, nullptr));
  if (!file) return 1;
  say_ready();
  while (std::getchar() != EOF) {
  }
}

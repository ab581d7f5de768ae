// What the library's and the command's files for Windows both need of its API, whose text is UTF-16.
#pragma once

#define NOMINMAX 1
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pql/error.h"

namespace pql::win32 {

struct HandleCloser {
  void operator()(HANDLE handle) const { ::CloseHandle(handle); }
};
/// Null when it could not be opened.
using Handle = std::unique_ptr<void, HandleCloser>;

inline Handle owning(HANDLE handle) { return Handle(handle == INVALID_HANDLE_VALUE ? nullptr : handle); }

inline std::wstring wide(std::string_view text) {
  std::wstring result(text.size(), L'\0');
  const auto size = static_cast<int>(text.size());
  result.resize(static_cast<std::size_t>(::MultiByteToWideChar(CP_UTF8, 0, text.data(), size, result.data(), size)));
  return result;
}

inline std::string utf8(std::wstring_view text) {
  std::string result(text.size() * 3, '\0');
  const auto size = static_cast<int>(text.size());
  result.resize(static_cast<std::size_t>(
      ::WideCharToMultiByte(CP_UTF8, 0, text.data(), size, result.data(), size * 3, nullptr, nullptr)));
  return result;
}

/// The text from a call that fills a buffer and gives the length, or else the size that it needs. Empty if it fails.
template <class Fill>
std::wstring text_from(Fill fill) {
  std::wstring text(MAX_PATH, L'\0');
  DWORD length = 0;
  while ((length = fill(text.data(), static_cast<DWORD>(text.size()))) >= text.size()) text.resize(length + 1);
  text.resize(length);
  return text;
}

inline std::optional<std::string> environment_variable(std::string_view name) {
  const std::wstring key = wide(name);
  if (::GetEnvironmentVariableW(key.c_str(), nullptr, 0) == 0) return {};
  return utf8(text_from([&](wchar_t* out, DWORD size) { return ::GetEnvironmentVariableW(key.c_str(), out, size); }));
}

/// As the file system compares names.
inline std::wstring upper_case(std::wstring text) {
  const auto size = static_cast<int>(text.size());
  ::LCMapStringW(LOCALE_INVARIANT, LCMAP_UPPERCASE, text.data(), size, text.data(), size);
  return text;
}

constexpr std::wstring_view long_prefix = LR"(\\?\)";
constexpr std::wstring_view long_network_prefix = LR"(\\?\UNC\)";
constexpr std::wstring_view device_prefix = LR"(\\.\)";

/// The absolute path, with the prefix that lifts the limit of 260 characters. A device such as NUL has `device_prefix`.
inline std::wstring native_path(std::string_view path) {
  std::wstring given = wide(path);
  std::ranges::replace(given, L'/', L'\\');
  std::wstring full =
      text_from([&](wchar_t* out, DWORD size) { return ::GetFullPathNameW(given.c_str(), size, out, nullptr); });
  if (full.starts_with(device_prefix) && full.find(L":\\") == 5) full.erase(0, device_prefix.size());
  if (full.empty() || full.starts_with(long_prefix) || full.starts_with(device_prefix)) return full;
  if (full.starts_with(L"\\\\")) return std::wstring(long_network_prefix) + full.substr(2);
  return std::wstring(long_prefix) + full;
}

inline bool exists(std::string_view path) {
  return ::GetFileAttributesW(native_path(path).c_str()) != INVALID_FILE_ATTRIBUTES;
}

/// The names in a folder, in no order. None when it cannot be listed.
inline std::vector<std::string> list_folder(std::string_view path) {
  std::wstring pattern = native_path(path);
  if (pattern.empty()) return {};
  pattern += pattern.ends_with(L'\\') ? L"*" : L"\\*";
  WIN32_FIND_DATAW entry;
  HANDLE search = ::FindFirstFileW(pattern.c_str(), &entry);
  if (search == INVALID_HANDLE_VALUE) return {};
  const std::unique_ptr<void, decltype(&::FindClose)> closer(search, ::FindClose);
  std::vector<std::string> names;
  do {
    names.push_back(utf8(entry.cFileName));
  } while (::FindNextFileW(search, &entry) != 0);
  return names;
}

/// Other programs may read, write, rename or delete the file meanwhile, as they may on Linux.
constexpr DWORD share_all = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

inline Handle open_file(const std::wstring& native, DWORD access, DWORD creation = OPEN_EXISTING, DWORD flags = 0) {
  return owning(::CreateFileW(native.c_str(), access, share_all, nullptr, creation, flags, nullptr));
}

/// The common faults have the words that they have on Linux. The others have Windows' own, in the user's language.
inline std::string describe(DWORD code) {
  switch (code) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_NAME: return "No such file or directory";
    case ERROR_ACCESS_DENIED: return "Permission denied";
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL: return "No space left on device";
    default: break;
  }
  std::wstring text(512, L'\0');
  text.resize(::FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, nullptr, code, 0,
                               text.data(), static_cast<DWORD>(text.size()), nullptr));
  text.erase(text.find_last_not_of(L". \r\n") + 1);
  return text.empty() ? "Windows error " + std::to_string(code) : utf8(text);
}

inline bool is_closed_pipe(DWORD code) {
  return code == ERROR_BROKEN_PIPE || code == ERROR_NO_DATA || code == ERROR_PIPE_NOT_CONNECTED;
}

inline bool is_console(HANDLE handle) {
  DWORD mode = 0;
  return ::GetConsoleMode(handle, &mode) != 0;
}

/// The most that one call reads or writes.
constexpr std::size_t most_bytes_a_call = 1 << 24;

/// A console gets characters, whatever its code page. Anything else gets the bytes as they are.
inline bool write_stream(HANDLE handle, bool to_console, std::string_view bytes) {
  DWORD done = 0;
  if (!to_console) {
    for (; !bytes.empty(); bytes.remove_prefix(done)) {
      const auto count = static_cast<DWORD>(std::min(bytes.size(), most_bytes_a_call));
      if (::WriteFile(handle, bytes.data(), count, &done, nullptr) == 0) return false;
    }
    return true;
  }
  const std::wstring whole = wide(bytes);
  for (std::wstring_view text = whole; !text.empty(); text.remove_prefix(done)) {
    auto count = static_cast<DWORD>(std::min<std::size_t>(text.size(), 8192));
    if (count < text.size() && IS_HIGH_SURROGATE(text[count - 1])) --count;
    if (::WriteConsoleW(handle, text.data(), count, &done, nullptr) == 0) return false;
  }
  return true;
}

}  // namespace pql::win32

#include "core/os.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sched.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <memory>
#include <system_error>
#include <utility>

#include "pql/error.h"

namespace pql::os {
namespace {

[[noreturn]] void fail(std::string_view action, std::string_view name) {
  throw Error(ErrorKind::data, fmt::format("cannot {} {}: {}", action, name, std::generic_category().message(errno)));
}

template <class Call>
auto retrying(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

std::optional<struct stat> status_of(const std::string& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return {};
  return status;
}

std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : path.substr(0, slash + 1);
}

class SignalsHeld {
 public:
  SignalsHeld() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;
  ~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

int open_nameless(const std::string& folder, std::string_view purpose) {
  int descriptor = ::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (descriptor >= 0) return descriptor;
  // Network and Windows file systems cannot make a file without a name, but can take its name away.
  const SignalsHeld held;
  std::string name = folder + "/.pql-XXXXXX";
  descriptor = ::mkostemp(name.data(), O_CLOEXEC);
  if (descriptor < 0) fail("write", purpose);
  ::unlink(name.c_str());
  return descriptor;
}

}  // namespace

File File::open(const std::string& path) {
  if (path == "-") return {::dup(STDIN_FILENO), "standard input"};
  const int descriptor = retrying([&] { return ::open(path.c_str(), O_RDONLY | O_CLOEXEC); });
  if (descriptor < 0) fail("read", path);
  return {descriptor, path};
}

File File::open_stream(const std::string& path) {
  const int descriptor = retrying([&] { return ::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC); });
  if (descriptor < 0) fail("write", path);
  return {descriptor, path};
}

File File::temporary() {
  std::string folder = environment_variable("TMPDIR").value_or("");
  if (folder.empty()) folder = "/tmp";
  std::string name = fmt::format("a temporary file in {} (TMPDIR names another folder)", folder);
  const int descriptor = open_nameless(folder, name);
  return {descriptor, std::move(name)};
}

File::File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

bool File::is_seekable() const {
  struct stat status {};
  // A redirected standard input may have been read in part, and files under /proc claim to be empty.
  return ::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0 &&
         ::lseek(descriptor_, 0, SEEK_CUR) == 0;
}

std::uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail("read", name_);
  return static_cast<std::uint64_t>(status.st_size);
}

std::size_t File::read_at(std::uint64_t offset, std::span<char> buffer) const {
  std::size_t done = 0;
  while (done < buffer.size()) {
    const ssize_t count = retrying([&] {
      return ::pread(descriptor_, buffer.data() + done, buffer.size() - done, static_cast<off_t>(offset + done));
    });
    if (count < 0) fail("read", name_);
    if (count == 0) break;
    done += static_cast<std::size_t>(count);
  }
  return done;
}

std::string File::read_at(std::uint64_t offset, std::size_t most) const {
  const std::uint64_t total = size();
  std::string bytes(std::min<std::uint64_t>(most, total - std::min(offset, total)), '\0');
  bytes.resize(read_at(offset, std::span(bytes)));
  return bytes;
}

std::size_t File::read_some(std::span<char> buffer) {
  const ssize_t count = retrying([&] { return ::read(descriptor_, buffer.data(), buffer.size()); });
  if (count < 0) fail("read", name_);
  return static_cast<std::size_t>(count);
}

void File::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = retrying([&] { return ::write(descriptor_, bytes.data(), bytes.size()); });
    if (count < 0 && errno == EPIPE) throw ClosedPipe(ErrorKind::data, "nothing reads " + name_ + " any more");
    if (count < 0) fail("write", name_);
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

void File::write_at(std::uint64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count =
        retrying([&] { return ::pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset)); });
    if (count < 0) fail("write", name_);
    bytes.remove_prefix(static_cast<std::size_t>(count));
    offset += static_cast<std::uint64_t>(count);
  }
}

void File::truncate(std::uint64_t size) {
  if (retrying([&] { return ::ftruncate(descriptor_, static_cast<off_t>(size)); }) != 0) fail("write", name_);
}

Replacement::Replacement(const std::string& path)
    : target_(real_path(path).value_or(path)), file_(open_nameless(folder_of(target_), path), path) {
  if (is_directory(target_)) throw Error(ErrorKind::data, fmt::format("cannot write {}: it is a folder", path));
  if (exists(target_) && ::access(target_.c_str(), W_OK) != 0) fail("write", path);
}

std::string Replacement::give_temporary_name() {
  const std::string open_file = fmt::format("/proc/self/fd/{}", file_.descriptor_);
  for (int attempt = 0;; ++attempt) {
    std::string name = fmt::format("{}/.pql-{}-{}", folder_of(target_), ::getpid(), attempt);
    if (::linkat(AT_FDCWD, open_file.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0) return name;
    // Where a nameless file cannot be given a name, it is copied.
    File copy(::open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666), file_.name_);
    if (copy.descriptor_ < 0 && errno == EEXIST) continue;
    if (copy.descriptor_ < 0) fail("write", file_.name_);
    try {
      constexpr std::size_t piece = 1 << 20;
      for (std::uint64_t at = 0; at < file_.size(); at += piece) copy.write(file_.read_at(at, piece));
      if (::close(std::exchange(copy.descriptor_, -1)) != 0) fail("write", file_.name_);
    } catch (...) {
      ::unlink(name.c_str());
      throw;
    }
    return name;
  }
}

void Replacement::commit(std::span<Replacement* const> files, std::span<const std::string> stale) {
  const SignalsHeld held;
  std::vector<std::string> names;
  try {
    for (Replacement* file : files) {
      names.push_back(file->give_temporary_name());
      if (const auto old = status_of(file->target_)) ::chmod(names.back().c_str(), old->st_mode & 0777);
    }
    for (std::size_t i = 0; i < files.size(); ++i) {
      if (::rename(names[i].c_str(), files[i]->target_.c_str()) != 0) fail("write", files[i]->file_.name_);
    }
  } catch (...) {
    for (const std::string& name : names) ::unlink(name.c_str());
    throw;
  }
  for (const std::string& path : stale) {
    if (::unlink(path.c_str()) != 0 && errno != ENOENT) fail("remove the outdated", path);
  }
}

bool exists(const std::string& path) { return status_of(path).has_value(); }

bool is_directory(const std::string& path) {
  const auto status = status_of(path);
  return status && S_ISDIR(status->st_mode);
}

std::uint64_t size_of(const std::string& path) {
  const auto status = status_of(path);
  return status ? static_cast<std::uint64_t>(status->st_size) : 0;
}

std::vector<std::string> list_folder(const std::string& path) {
  std::vector<std::string> names;
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(::opendir(path.c_str()), ::closedir);
  while (const dirent* entry = folder ? ::readdir(folder.get()) : nullptr) names.emplace_back(entry->d_name);
  return names;
}

bool is_stream(const std::string& path) {
  if (path == "/dev/stdout" || path == "/dev/stderr" || path.starts_with("/dev/fd/")) return true;
  const auto status = status_of(path);
  return status && !S_ISREG(status->st_mode) && !S_ISDIR(status->st_mode);
}

bool is_same_file(const std::string& a, const std::string& b) {
  const auto first = status_of(a);
  const auto second = status_of(b);
  return first && second && first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

std::optional<std::string> real_path(const std::string& path) {
  const std::unique_ptr<char, void (*)(void*)> resolved(::realpath(path.c_str(), nullptr), std::free);
  if (!resolved) return {};
  return resolved.get();
}

std::string read_file(const std::string& path, std::size_t most) {
  File file = File::open(path);
  std::string bytes;
  std::string piece(1 << 16, '\0');
  while (const std::size_t count = file.read_some(piece)) {
    bytes.append(piece, 0, count);
    if (bytes.size() >= most) return bytes.substr(0, most);
  }
  return bytes;
}

std::optional<std::string> environment_variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  if (value == nullptr) return {};
  return value;
}

unsigned core_count() {
  cpu_set_t cores;
  return ::sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores)) : 1;
}

std::optional<SharedLibrary> SharedLibrary::open(const std::string& name) {
  void* const handle = ::dlopen(name.c_str(), RTLD_LAZY);
  if (handle == nullptr) return {};
  return SharedLibrary(handle);
}

void* SharedLibrary::function(const char* name) const { return ::dlsym(handle_, name); }

}  // namespace pql::os

#include "support/support.h"

#include <fstream>
#include <random>

#include "core/access.h"
#include "core/os.h"
#include "core/text.h"
#include "core/value_text.h"

namespace pql::test {

std::vector<std::vector<std::string>> read_cases(const std::string& path) {
  std::vector<std::vector<std::string>> cases;
  std::ifstream lines(PQL_TESTS_DIR "/" + path, std::ios::binary);
  for (std::string line; std::getline(lines, line);) {
    if (line.empty() || line.starts_with('#')) continue;
    const std::vector<std::string_view> fields = split_at(line, '\t');
    cases.emplace_back(fields.begin(), fields.end());
  }
  EXPECT_FALSE(cases.empty()) << path;
  return cases;
}

std::string shown(const Value& value) { return value.type().name() + " " + literal_of(Access::datum(value)); }

Error error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  ADD_FAILURE() << "no error was thrown";
  return {ErrorKind::usage, "no error"};
}

std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

Scratch::Scratch() {
  do {
    folder_ = std::filesystem::temp_directory_path() / ("pql-test-" + std::to_string(std::random_device()()));
  } while (!std::filesystem::create_directory(folder_));
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view bytes) const {
  std::filesystem::create_directories((folder_ / name).parent_path());
  std::filesystem::remove(folder_ / name);
  std::ofstream(folder_ / name, std::ios::binary) << bytes;
  return (folder_ / name).string();
}

std::uint64_t property_seed() { return std::stoull(os::environment_variable("PQL_TEST_SEED").value_or("20261220")); }

}  // namespace pql::test

#include "core/cpu_quota.h"

#include <climits>

#include "core/number_text.h"
#include "core/os.h"
#include "core/text.h"
#include "pql/error.h"

namespace pql {
namespace {

std::string setting(const std::string& path) try {
  return os::exists(path) ? std::string(trimmed(os::read_file(path, 64))) : "";
} catch (const Error&) {
  return "";
}

/// Version 2 has `150000 100000` or `max 100000` in one file. Version 1 has two files, and -1 for no quota.
std::optional<unsigned> quota_of_group(const std::string& folder, bool is_version_2) {
  const std::string text = is_version_2
                               ? setting(folder + "/cpu.max")
                               : setting(folder + "/cpu.cfs_quota_us") + " " + setting(folder + "/cpu.cfs_period_us");
  const std::vector<std::string_view> words = split_at(text, ' ');
  const std::int64_t time = parse_whole(words.front()).value_or(0);
  const std::int64_t period = parse_whole(words.back()).value_or(0);
  if (time <= 0 || period <= 0) return {};
  return static_cast<unsigned>(std::min<std::int64_t>((time - 1) / period + 1, INT_MAX));
}

}  // namespace

std::optional<unsigned> cpu_quota(std::string_view membership, const std::string& mount) {
  std::optional<unsigned> least;
  // A line is `4:cpu,cpuacct:/a/b`, or in version 2 `0::/a/b`.
  for (const std::string_view line : split_at(membership, '\n')) {
    const std::vector<std::string_view> fields = split_at(line, ':');
    if (fields.size() < 3) continue;
    const bool is_version_2 = fields[1].empty();
    if (!is_version_2 && !contains(split_at(fields[1], ','), "cpu")) continue;
    // The groups above count too. In a container, often only the topmost one can be seen.
    std::string folder = is_version_2 ? mount : mount + "/cpu";
    const std::string_view group = line.substr(fields[0].size() + fields[1].size() + 2);
    for (const std::string_view name : split_at(group == "/" ? "" : group, '/')) {
      if (!name.empty()) folder.append("/").append(name);
      const std::optional<unsigned> quota = quota_of_group(folder, is_version_2);
      if (quota && (!least || quota < least)) least = quota;
    }
  }
  return least;
}

}  // namespace pql

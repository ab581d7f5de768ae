#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pql {

/// The cores' worth of time that Linux's control groups allow a process, rounded up. Nothing when there is no quota.
/// `membership` is the text of /proc/self/cgroup, and `mount` is the folder of the groups, /sys/fs/cgroup.
std::optional<unsigned> cpu_quota(std::string_view membership, const std::string& mount);

}  // namespace pql

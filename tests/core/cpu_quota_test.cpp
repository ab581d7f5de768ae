#include "core/cpu_quota.h"

#include "support/support.h"

namespace pql::test {
namespace {

std::string groups_in(const Scratch& scratch) { return scratch.write("name", "") + "-groups"; }

TEST(CpuQuota, TheLeastOfAGroupAndThoseAboveItIsRoundedUp) {
  const Scratch scratch;
  scratch.write("name-groups/cpu.max", "max 100000\n");
  scratch.write("name-groups/pod/cpu.max", "250000 100000\n");
  scratch.write("name-groups/pod/job/cpu.max", "800000 100000\n");
  scratch.write("name-groups/pod/small/cpu.max", "5000 100000\n");
  EXPECT_EQ(cpu_quota("0::/pod/job\n", groups_in(scratch)), 3);
  EXPECT_EQ(cpu_quota("0::/pod/small\n", groups_in(scratch)), 1);
  EXPECT_EQ(cpu_quota("0::/\n", groups_in(scratch)), std::nullopt);
  EXPECT_EQ(cpu_quota("", groups_in(scratch)), std::nullopt);
}

TEST(CpuQuota, AContainerOfVersion1SeesItsOwnGroupAsTheTop) {
  const Scratch scratch;
  scratch.write("name-groups/cpu/cpu.cfs_period_us", "100000\n");
  scratch.write("name-groups/cpu/cpu.cfs_quota_us", "200000\n");
  EXPECT_EQ(cpu_quota("5:cpuset:/\n4:cpu,cpuacct:/docker/1f\n0::/\n", groups_in(scratch)), 2);
  EXPECT_EQ(cpu_quota("5:cpuset:/\n", groups_in(scratch)), std::nullopt);
  scratch.write("name-groups/cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(cpu_quota("4:cpu:/\n", groups_in(scratch)), std::nullopt);
}

}  // namespace
}  // namespace pql::test

#include "service/config/host.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/capability.h>
#include <pwd.h>
#include <rte_build_config.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

namespace weir::service {
namespace {

const std::string kDriverFolder = std::string(RTE_EAL_PMD_PATH).substr(1);
/// The ABI version in the drivers' file names. The folder's name ends with it, as in pmds-23.0.
const std::string kDriverVersion = kDriverFolder.substr(kDriverFolder.rfind('-') + 1);
const std::string kDriverStart = "librte_net_";
const std::string kDriverEnd = ".so." + kDriverVersion;

/// Extracts the JSON that each driver's library embeds for dpdk-pmdinfo, which lists the PCI IDs that it supports.
std::vector<nlohmann::json> descriptions_in(const std::filesystem::path& file) {
  constexpr std::string_view kMark = "PMD_INFO_STRING= ";
  std::ostringstream contents;
  contents << std::ifstream(file, std::ios::binary).rdbuf();
  const std::string bytes = std::move(contents).str();
  std::vector<nlohmann::json> found;
  for (std::size_t at = bytes.find(kMark); at != std::string::npos; at = bytes.find(kMark, at + 1)) {
    nlohmann::json description = nlohmann::json::parse(bytes.c_str() + at + kMark.size(), nullptr, false);
    if (description.is_object()) found.push_back(std::move(description));
  }
  return found;
}

bool serves(const nlohmann::json& description, std::int64_t vendor, std::int64_t device) {
  const nlohmann::json ids = description.value("pci_ids", nlohmann::json::array());
  return std::any_of(ids.begin(), ids.end(), [&](const nlohmann::json& id) {
    return id.is_array() && id.size() >= 2 && id[0] == vendor && id[1] == device;
  });
}

}  // namespace

Host Host::this_machine() {
  Host host;
  const passwd* entry = getpwuid(geteuid());
  host.user = entry != nullptr ? entry->pw_name : std::to_string(geteuid());
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> words{};
  syscall(SYS_capget, &header, words.data());
  host.capabilities = std::uint64_t{words[1].effective} << 32 | words[0].effective;
  rlimit lockable{};
  getrlimit(RLIMIT_MEMLOCK, &lockable);
  host.lockable_memory = lockable.rlim_cur;
  cpu_set_t cores;
  CPU_ZERO(&cores);
  sched_getaffinity(0, sizeof cores, &cores);
  for (unsigned core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &cores)) host.cores.insert(core);
  }
  return host;
}

bool Host::exists(const std::string& path) const {
  std::error_code ignored;
  return std::filesystem::exists(root / path, ignored);
}

bool Host::may_read_and_write(const std::string& path) const {
  return faccessat(AT_FDCWD, (root / path).c_str(), R_OK | W_OK, AT_EACCESS) == 0;
}

std::string Host::first_line(const std::string& path) const {
  std::ifstream file(root / path);
  std::string line;
  std::getline(file, line);
  return line;
}

std::optional<std::int64_t> Host::number_in(const std::string& path) const {
  const std::string line = first_line(path);
  char* end = nullptr;
  const std::int64_t number = std::strtoll(line.c_str(), &end, 0);
  return end != line.c_str() ? std::optional(number) : std::nullopt;
}

std::string Host::link_target(const std::string& path) const {
  std::error_code ignored;
  return std::filesystem::read_symlink(root / path, ignored).filename();
}

std::vector<std::string> Host::names_in(const std::string& folder) const {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(root / folder, ignored))
    names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

bool Host::has_poll_mode_driver(const std::string& name) const {
  return exists(fmt::format("{}/{}{}{}", kDriverFolder, kDriverStart, name, kDriverEnd));
}

std::optional<PollModeDriver> Host::poll_mode_driver_for(std::int64_t vendor, std::int64_t device) const {
  for (const std::string& file : names_in(kDriverFolder)) {
    if (!file.starts_with(kDriverStart) || !file.ends_with(kDriverEnd)) continue;
    for (const nlohmann::json& description : descriptions_in(root / kDriverFolder / file)) {
      if (!serves(description, vendor, device)) continue;
      PollModeDriver driver{file.substr(kDriverStart.size(), file.size() - kDriverStart.size() - kDriverEnd.size())};
      if (description.value("kmod", "").find("ib_uverbs") != std::string::npos)
        driver.kernel_driver = driver.name + "_core";
      return driver;
    }
  }
  return std::nullopt;
}

std::string package_of(const std::string& driver) {
  std::string package = "librte-net-" + driver;
  std::ranges::replace(package, '_', '-');
  // Debian puts a dash between a name that ends in a digit and the version, as in librte-net-mlx5-23.
  if (std::isdigit(static_cast<unsigned char>(package.back())) != 0) package += '-';
  return package + kDriverVersion.substr(0, kDriverVersion.find('.'));
}

}  // namespace weir::service

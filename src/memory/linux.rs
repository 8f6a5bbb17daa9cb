//! The memory that Linux will give this process, from `/proc`, `ulimit` and the control groups.
//!
//! Slurm and systemd set their limit on a group somewhere between the process's own and the root.
//! Each group on that path counts, in version 1 and version 2 of the hierarchy. A file that cannot
//! be read sets no limit.

use std::fs;
use std::path::{Component, Path, PathBuf};

pub(super) struct Files<'a> {
    root: &'a Path,
}

/// How a version of the hierarchy names things.
struct Version {
    /// Its entry among the controllers of a line in `/proc/self/cgroup`.
    controller: &'static str,
    file_system: &'static str,
    usual_mount: &'static str,
    limits: &'static [&'static str],
    /// The keys of `memory.stat` for what cannot be reclaimed. A group's own count of its use
    /// includes the page cache, which can.
    used: [&'static str; 2],
}

const VERSIONS: [Version; 2] = [
    Version {
        controller: "memory",
        file_system: "cgroup",
        usual_mount: "/sys/fs/cgroup/memory",
        limits: &["memory.limit_in_bytes"],
        used: ["total_rss", "total_shmem"],
    },
    Version {
        controller: "",
        file_system: "cgroup2",
        usual_mount: "/sys/fs/cgroup",
        // Past `memory.high` a process is throttled until it all but stands still.
        limits: &["memory.max", "memory.high"],
        used: ["anon", "shmem"],
    },
];

impl<'a> Files<'a> {
    pub(super) fn under(root: &'a Path) -> Self {
        Self { root }
    }

    pub(super) fn unused_by_machine(&self) -> Option<u64> {
        let text = self.read("/proc/meminfo")?;
        value(&text, "MemAvailable:").or_else(|| value(&text, "MemFree:"))?.checked_mul(1024)
    }

    /// What is left under the caps of `ulimit -v` and `ulimit -d`, if there are any.
    pub(super) fn unused_by_process(&self) -> Option<u64> {
        let limits = self.read("/proc/self/limits")?;
        let unused = |(name, key): (&str, &str)| {
            let columns = limits.lines().find_map(|line| line.strip_prefix(name))?;
            let limit: u64 = columns.split_whitespace().next()?.parse().ok()?;
            let used = value(&self.read("/proc/self/status")?, key)?.checked_mul(1024)?;
            Some(limit.saturating_sub(used))
        };
        [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
            .into_iter()
            .filter_map(unused)
            .min()
    }

    /// The least that any group around the process has left.
    pub(super) fn unused_by_groups(&self) -> Option<u64> {
        let unused = VERSIONS.iter().flat_map(|version| {
            let (mount, own) = self.own_group(version);
            let groups = own.ancestors().map(|group| mount.join(group));
            groups.filter_map(|folder| self.unused_by_group(version, &folder)).min()
        });
        unused.min()
    }

    fn unused_by_group(&self, version: &Version, folder: &Path) -> Option<u64> {
        let limit = |name| self.read(folder.join(name))?.trim().parse::<u64>().ok();
        let limit = version.limits.iter().filter_map(limit).min()?;
        let statistics = self.read(folder.join("memory.stat")).unwrap_or_default();
        let used = version.used.iter().filter_map(|key| value(&statistics, key));
        Some(used.fold(limit, u64::saturating_sub))
    }

    /// Where the hierarchy is mounted, and the path from there to the process's group.
    fn own_group(&self, version: &Version) -> (PathBuf, PathBuf) {
        let groups = self.read("/proc/self/cgroup").unwrap_or_default();
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == version.controller).then_some(path)
        });
        let own = Path::new(own.unwrap_or("/"));
        // A container mounts only its own part of the hierarchy.
        let mounts = self.read("/proc/self/mountinfo").unwrap_or_default();
        let mounted = mounts.lines().filter_map(|line| {
            let (place, source) = line.split_once(" - ")?;
            let (mut place, mut source) = (place.split(' ').skip(3), source.split(' '));
            let (top, mount) = (place.next()?, place.next()?);
            let (file_system, mut options) = (source.next()?, source.nth(1)?.split(','));
            let controls = version.controller.is_empty() || options.any(|o| o == "memory");
            let below = own.strip_prefix(top).ok()?;
            (file_system == version.file_system && controls).then_some((mount, below))
        });
        let widest = mounted.max_by_key(|(_, below)| below.components().count());
        let (mount, below) = widest.unwrap_or((version.usual_mount, own));
        // A group outside the mounted part has `..` in its path, and cannot be read.
        let names = below.components().filter(|part| *part != Component::RootDir);
        (mount.into(), names.take_while(|part| matches!(part, Component::Normal(_))).collect())
    }

    fn read(&self, path: impl AsRef<Path>) -> Option<String> {
        let bytes = fs::read(self.root.join(path.as_ref().strip_prefix("/").ok()?)).ok()?;
        Some(String::from_utf8_lossy(&bytes).into())
    }
}

/// The number after `key` in lines of `key number ...`.
fn value(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        words.next().filter(|&word| word == key).and(words.next())?.parse().ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the machine and the groups have left, on a system with just these files.
    fn unused(files: &[(&str, &str)]) -> (Option<u64>, Option<u64>) {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let files = Files::under(root.path());
        (files.unused_by_machine(), files.unused_by_groups())
    }

    #[test]
    fn the_tightest_group_on_the_path_counts_in_version_2() {
        let files = [
            ("proc/meminfo", "MemTotal: 900 kB\nMemFree: 100 kB\nMemAvailable: 800 kB\n"),
            ("proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "5000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.stat", "anon 1000\nfile 3900\nanon_thp 7\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "1\n"),
        ];
        assert_eq!(unused(&files), (Some(800 << 10), Some(4000)));
        let busy_parent = ("sys/fs/cgroup/slurm/memory.stat", "anon 8000\nshmem 900\n");
        assert_eq!(unused(&[&files[..], &[busy_parent]].concat()).1, Some(100));
    }

    #[test]
    fn the_tightest_group_on_the_path_counts_in_version_1() {
        let files = [
            ("proc/self/cgroup", "5:cpu:/other\n4:hugetlb,memory:/slurm/job_7\n0::/\n"),
            ("proc/self/mountinfo", "30 25 0:26 / /cg rw shared:1 - cgroup none rw,hugetlb,memory"),
            ("cg/memory.limit_in_bytes", "9223372036854771712\n"),
            ("cg/slurm/memory.limit_in_bytes", "6000\n"),
            ("cg/slurm/memory.stat", "rss 1\ntotal_rss 500\n"),
            ("cg/slurm/job_7/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!(unused(&files), (None, Some(5500)));
    }

    #[test]
    fn the_tighter_cap_of_ulimit_counts() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("proc/self");
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("status"), "VmSize:\t 3 kB\nVmData:\t 1 kB\n").unwrap();
        for (data, space, unused) in [
            ("unlimited", "unlimited", None),
            ("unlimited", "4096", Some(1024)),
            ("2000", "4096", Some(976)),
        ] {
            let limits = format!(
                "Max data size  {data}  9999  bytes\nMax address space  {space}  9999  bytes\n"
            );
            fs::write(folder.join("limits"), limits).unwrap();
            assert_eq!(Files::under(root.path()).unused_by_process(), unused);
        }
    }

    #[test]
    fn a_container_sees_its_group_at_the_top() {
        let files = [
            ("proc/self/cgroup", "0::/docker/abc/job\n"),
            ("proc/self/mountinfo", "1 0 0:2 /docker/abc /sys/fs/cgroup ro - cgroup2 cgroup rw"),
            ("sys/fs/cgroup/memory.max", "3000\n"),
            ("sys/fs/cgroup/job/memory.high", "2000\n"),
        ];
        assert_eq!(unused(&files).1, Some(2000));
    }

    #[test]
    fn files_that_are_missing_or_garbled_set_no_limit() {
        assert_eq!(unused(&[]), (None, None));
        let garbled = [
            ("proc/meminfo/is_a_folder", ""),
            ("proc/self/cgroup", "0::/../x\nnonsense"),
            ("proc/self/mountinfo", " - \n1 2 - cgroup2"),
            ("sys/fs/cgroup/memory.max", "lots"),
        ];
        assert_eq!(unused(&garbled), (None, None));
        assert_eq!(unused(&[("sys/fs/cgroup/memory.max", "64")]), (None, Some(64)));
    }
}

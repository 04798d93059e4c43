//! How much memory the process may take without being killed for it.
//!
//! The figures come from a few small files that Linux keeps. Elsewhere they are unknown, and only
//! the limit itself applies.

use std::fs::File;
use std::io::Read;
use std::path::Path;

const MIB: usize = 1 << 20;
/// The default for the whole process: 2 GiB, less room for what the search does not count.
const DEFAULT_LIMIT: usize = 1700 * MIB;
/// The address space that each thread's stack and allocation arena set aside.
const ADDRESSES_PER_THREAD: usize = 68 * MIB;

/// The bytes left for a search, given the limit on the whole process if the user set one.
pub fn left_for_search(limit: Option<usize>, threads: Option<usize>) -> usize {
    let status = read("/proc/self/status");
    let held = kibibytes(&status, "VmRSS:").unwrap_or(0);
    // A large input needs working space in proportion to itself.
    let wanted = limit.unwrap_or(DEFAULT_LIMIT.max(held.saturating_mul(5)));
    let addresses = number_after(&read("/proc/self/limits"), "Max address space").map(|cap| {
        let threads = threads.or_else(|| Some(std::thread::available_parallelism().ok()?.get()));
        let free = cap.saturating_sub(kibibytes(&status, "VmSize:").unwrap_or(0));
        // Arenas are set aside only while they fit, and a growing table briefly exists twice.
        (free - (threads.unwrap_or(1) * ADDRESSES_PER_THREAD).min(free / 2)) / 3 * 2
    });
    let safe = free().map(|free| free / 4 * 3);
    (safe.into_iter().chain(addresses)).fold(wanted.saturating_sub(held), usize::min)
}

/// What the process may hold before the system is about to kill it.
pub fn ceiling() -> Option<usize> {
    Some(held()? + free()? / 10 * 9)
}

/// The bytes that the machine and the control groups still have.
fn free() -> Option<usize> {
    let machine = kibibytes(&read("/proc/meminfo"), "MemAvailable:");
    let group = free_in_groups(&read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup"));
    machine.into_iter().chain(group).min()
}

/// The bytes that the process holds now.
pub fn held() -> Option<usize> {
    kibibytes(&read("/proc/self/status"), "VmRSS:")
}

/// The least that is free in the control groups that `membership` lists, and in their ancestors.
/// Other processes in a group count; its file cache, which the kernel can drop, does not.
fn free_in_groups(membership: &str, root: &Path) -> Option<usize> {
    /// The first version of control groups writes "no limit" as a number above this.
    const UNLIMITED: u64 = 1 << 60;
    let groups = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        match controllers {
            "" => Some(("", group, "memory.max", "anon ")),
            "memory" => Some(("memory", group, "memory.limit_in_bytes", "total_rss ")),
            _ => None,
        }
    });
    let free = groups.flat_map(|(mount, group, limit_file, used_key)| {
        Path::new(group).ancestors().filter_map(move |group| {
            let folder = root.join(mount).join(group);
            let limit = number_after(&read(folder.join(limit_file)), "");
            let limit = limit.filter(|&limit| (limit as u64) < UNLIMITED)?;
            let used = number_after(&read(folder.join("memory.stat")), used_key);
            Some(limit.saturating_sub(used.unwrap_or(0)))
        })
    });
    free.min()
}

/// The start of a file, in one call; nothing if it cannot be read.
fn read(path: impl AsRef<Path>) -> String {
    let mut buffer = [0; 4096];
    let length = File::open(path).and_then(|mut file| file.read(&mut buffer));
    String::from_utf8_lossy(&buffer[..length.unwrap_or(0)]).into_owned()
}

fn number_after(text: &str, key: &str) -> Option<usize> {
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}

fn kibibytes(text: &str, key: &str) -> Option<usize> {
    number_after(text, key)?.checked_mul(1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_limits_a_control_group() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("jobs/a/memory.max", "max"),
            ("jobs/memory.max", "5000"),
            ("jobs/memory.stat", "anon 1000\nfile 3000\n"),
            ("memory/old/memory.limit_in_bytes", "700"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        let limit = |membership| free_in_groups(membership, root.path());
        assert_eq!(limit("0::/jobs/a\n"), Some(4000));
        assert_eq!(limit("3:cpu:/jobs\n2:memory:/old\n"), Some(700));
        assert_eq!(limit("0::/\n"), None);
    }
}

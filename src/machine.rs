//! The memory that this process may use. The program and the Python package both ask here.

use std::fs;
use std::path::{Path, PathBuf};

/// The bytes that it shares with others: those of the node, or else the lower limit of a cgroup,
/// with the file that sets it.
pub fn memory() -> (u64, Option<PathBuf>) {
    let physical = physical_memory().unwrap_or(u64::MAX);
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let cgroup = cgroup_limit(&membership, Path::new("/sys/fs/cgroup"));
    let (bytes, file) = cgroup.filter(|(bytes, _)| *bytes < physical).unzip();
    (bytes.unwrap_or(physical), file)
}

/// Each limit that is set on this process alone, and the bytes that it can still map under that.
pub fn ulimits() -> impl Iterator<Item = (&'static str, f64)> {
    let kinds =
        [("ulimit -v", "Max address space", "VmSize:"), ("ulimit -d", "Max data size", "VmData:")];
    kinds.into_iter().filter_map(|(name, limit, used)| {
        Some((name, own_number("limits", limit)? - 1024.0 * own_number("status", used)?))
    })
}

/// The bytes that it holds now.
pub fn resident_bytes() -> f64 {
    1024.0 * own_number("status", "VmRSS:").unwrap_or(0.0)
}

/// The number after a label in a file of `/proc/self`.
fn own_number(file: &str, label: &str) -> Option<f64> {
    let text = fs::read_to_string(format!("/proc/self/{file}")).ok()?;
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

fn physical_memory() -> Option<u64> {
    // SAFETY: sysconf takes no pointers.
    let (pages, page) =
        unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    (pages > 0 && page > 0).then(|| pages as u64 * page as u64)
}

/// The lowest limit on a process's cgroups and those above them, in version 1 or 2, and its file.
/// Of equal limits it is the outermost, which the most ranks share.
fn cgroup_limit(membership: &str, mount: &Path) -> Option<(u64, PathBuf)> {
    let hierarchies =
        membership.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => Some(("", group, "memory.max")),
            ("memory", group) => Some(("memory", group, "memory.limit_in_bytes")),
            _ => None,
        });
    let files = hierarchies.flat_map(|(folder, group, name)| {
        Path::new(group).ancestors().map(move |group| mount.join(folder).join(group).join(name))
    });
    files
        .filter_map(|file| Some((fs::read_to_string(&file).ok()?.trim().parse().ok()?, file)))
        .min_by_key(|(bytes, file)| (*bytes, file.as_os_str().len()))
}

/// A size to two or three digits, in decimal units.
pub fn size_text(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let (size, unit) = units.into_iter().find(|(size, _)| bytes >= *size).unwrap_or((1e3, "kB"));
    let decimals = usize::from(bytes < 10.0 * size);
    format!("{:.decimals$} {unit}", bytes / size)
}

/// Keeps glibc from handing freed memory back to the system at once. Taking it again costs a page
/// fault for each page, which can be more than half the time of a mode sum.
pub fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: mallopt takes no pointers.
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_of_a_slurm_job_is_found_above_its_task_in_both_versions_of_cgroups() {
        for (membership, folder, name, unlimited) in [
            ("0::/job/step/task\n", "", "memory.max", "max"),
            (
                "5:cpu:/other\n4:memory:/job/step/task\n0::/\n",
                "memory",
                "memory.limit_in_bytes",
                "9223372036854771712",
            ),
        ] {
            let mount = tempfile::tempdir().unwrap();
            assert_eq!(cgroup_limit(membership, mount.path()), None);
            let file = |group| mount.path().join(folder).join(group).join(name);
            fs::create_dir_all(file("job/step/task").parent().unwrap()).unwrap();
            for (group, limit) in
                [("", "900"), ("job", "500"), ("job/step", "500"), ("job/step/task", unlimited)]
            {
                fs::write(file(group), format!("{limit}\n")).unwrap();
            }
            assert_eq!(cgroup_limit(membership, mount.path()), Some((500, file("job"))));
        }
    }
}

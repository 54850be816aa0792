//! For tests that change or measure the whole process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;
use std::sync::Once;
use std::{env, fs, thread};

/// Runs the calling test again, in a process of its own with these variables set, and returns what
/// it printed. In that process the test's first call runs `test`, and every call returns nothing.
pub fn alone(variables: &[(&str, &str)], test: impl FnOnce()) -> Option<String> {
    const MARK: &str = "HARROW_TEST_IS_ALONE";
    if env::var_os(MARK).is_some() {
        static FIRST: Once = Once::new();
        FIRST.call_once(test);
        return None;
    }
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([thread::current().name().unwrap(), "--exact", "--nocapture", "--test-threads=1"]);
    for name in ["HARROW_OPTIONS", "HARROW_NUM_THREADS", "HARROW_SIMD", "OMP_NUM_THREADS"] {
        command.env_remove(name);
    }
    let output = command.env(MARK, "1").envs(variables.iter().copied()).output().unwrap();
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(out.contains(" 1 passed"), "{variables:?}: {}\n{out}{err}", output.status);
    Some(out.into())
}

/// Whether `test` returns in a forked child, and neither panics, hangs nor is killed.
pub fn passes_in_a_child(test: impl FnOnce()) -> bool {
    let mut status = 0;
    // SAFETY: the child never returns, and the only lock it shares is malloc's, which `fork` resets.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(600);
            libc::_exit(catch_unwind(AssertUnwindSafe(test)).is_err().into());
        }
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
    }
    status == 0
}

fn field(status: &str, name: &str) -> String {
    status.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim().into()
}

/// A line of this thread's status.
pub fn status(name: &str) -> String {
    field(&fs::read_to_string("/proc/thread-self/status").unwrap(), name)
}

/// A size in that file, such as "VmSize:".
pub fn kilobytes(name: &str) -> usize {
    status(name).trim_end_matches(" kB").parse().unwrap()
}

/// The mask of blocked signals of each of the library's threads.
pub fn workers() -> Vec<u64> {
    of_workers("SigBlk:").iter().map(|mask| u64::from_str_radix(mask, 16).unwrap()).collect()
}

/// A line of the status of each of the library's threads.
pub fn of_workers(name: &str) -> Vec<String> {
    let tasks = fs::read_dir("/proc/self/task").unwrap();
    let statuses =
        tasks.filter_map(|task| fs::read_to_string(task.ok()?.path().join("status")).ok());
    let ours = statuses.filter(|status| field(status, "Name:").starts_with("harrow-"));
    ours.map(|status| field(&status, name)).collect()
}

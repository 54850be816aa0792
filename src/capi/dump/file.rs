//! A new file that appears whole or not at all, and never in the place of another.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub(super) fn create(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // This only saves work. It is `publish` that cannot overwrite.
    if path.symlink_metadata().is_ok() {
        return Err(io::Error::new(
            ErrorKind::AlreadyExists,
            "it exists, and is never overwritten",
        ));
    }
    let draft = path.with_extension(format!("{}.part", std::process::id()));
    let mut limited = Limited { file: File::create_new(&draft)?, room: largest_file() };
    let written = contents(&mut limited).and_then(|()| limited.file.sync_all());
    drop(limited);
    let outcome = written.and_then(|()| publish(&draft, path));
    let _ = fs::remove_file(&draft);
    outcome
}

/// Unlike a plain rename, both ways fail if `path` exists. Some file systems have only one of them.
fn publish(draft: &Path, path: &Path) -> io::Result<()> {
    match fs::hard_link(draft, path) {
        #[cfg(target_os = "linux")]
        Err(error) if error.kind() != ErrorKind::AlreadyExists => {
            use std::{ffi::CString, os::unix::ffi::OsStrExt};
            let from = CString::new(draft.as_os_str().as_bytes())?;
            let to = CString::new(path.as_os_str().as_bytes())?;
            let (here, flags) = (libc::AT_FDCWD, libc::RENAME_NOREPLACE);
            // SAFETY: both strings end in a null, and outlive the call.
            let status = unsafe {
                libc::syscall(libc::SYS_renameat2, here, from.as_ptr(), here, to.as_ptr(), flags)
            };
            if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
        }
        outcome => outcome,
    }
}

/// The limit that `ulimit -f` sets.
#[cfg(unix)]
#[allow(clippy::unnecessary_cast, reason = "its type depends on the system")]
fn largest_file() -> u64 {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the pointer is to a live `rlimit`, which a failure leaves as it is.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    limit.rlim_cur as u64
}

#[cfg(not(unix))]
fn largest_file() -> u64 {
    u64::MAX
}

/// A file that stops short of that limit, since passing it raises a signal that ends the host.
struct Limited {
    file: File,
    room: u64,
}

impl Write for Limited {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.len() as u64 > self.room {
            return Err(ErrorKind::FileTooLarge.into());
        }
        self.file.write(bytes).inspect(|&count| self.room -= count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

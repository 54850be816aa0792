//! Messages on Fortran-style units, through the host's own C streams so that they keep their place
//! among what the host prints.

use std::ffi::c_int;
use std::fmt::{self, Write};

/// The unit that stands for standard output.
pub(crate) const STANDARD_OUTPUT: c_int = 6;

#[cfg(not(windows))]
unsafe extern "C" {
    #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stdoutp")]
    static mut stdout: *mut libc::FILE;
    #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stderrp")]
    static mut stderr: *mut libc::FILE;
}

unsafe extern "C" {
    /// What the macros `stdout` (1) and `stderr` (2) call on Windows.
    #[cfg(windows)]
    fn __acrt_iob_func(index: std::ffi::c_uint) -> *mut libc::FILE;

    #[cfg_attr(windows, link_name = "_lock_file")]
    fn flockfile(stream: *mut libc::FILE);
    #[cfg_attr(windows, link_name = "_unlock_file")]
    fn funlockfile(stream: *mut libc::FILE);
}

/// A C stream that no other thread can write to while this lives.
struct Locked(*mut libc::FILE);

impl Locked {
    fn for_unit(unit: c_int) -> Self {
        // SAFETY: the C library's standard streams live as long as the process.
        unsafe {
            #[cfg(not(windows))]
            let stream = if unit == STANDARD_OUTPUT { stdout } else { stderr };
            #[cfg(windows)]
            let stream = __acrt_iob_func(if unit == STANDARD_OUTPUT { 1 } else { 2 });
            flockfile(stream);
            Self(stream)
        }
    }
}

impl Write for Locked {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // SAFETY: the stream is valid, and the bytes are those of `text`.
        let written = unsafe { libc::fwrite(text.as_ptr().cast(), 1, text.len(), self.0) };
        if written == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        // SAFETY: this thread holds the stream's lock.
        unsafe {
            libc::fflush(self.0);
            funlockfile(self.0);
        }
    }
}

/// Writes `text` and a newline: unit 6 is `stdout`, a negative unit is silent, and any other is
/// `stderr`. It allocates nothing, so it can report that memory has run out.
pub(crate) fn line(unit: c_int, text: impl fmt::Display) {
    if unit >= 0 {
        // A stream that is full or closed is the host's affair, and no reason to fail a solve.
        let _ = writeln!(Locked::for_unit(unit), "{text}");
    }
}

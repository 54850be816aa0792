//! Turns the result of a call into a status and this thread's message.

use std::cell::Cell;
use std::ffi::{c_char, c_int};

use crate::capi::guard;
use crate::kernels::float_mode::DefaultFloatMode;
use crate::{Error, Status};

const CAPACITY: usize = 1024;

thread_local! {
    // An array has no destructor, which could otherwise run after the library is unloaded.
    static MESSAGE: [Cell<u8>; CAPACITY] = const { [const { Cell::new(0) }; CAPACITY] };
}

/// As much of `text` as fits in `size` bytes without splitting a character, and a terminator.
pub(super) fn terminated(text: &str, size: usize) -> impl Iterator<Item = u8> {
    let end = (0..size.min(text.len() + 1)).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
    text[..end].bytes().chain([0])
}

fn set(text: &str) {
    MESSAGE.with(|cells| cells.iter().zip(terminated(text, CAPACITY)).for_each(|(c, b)| c.set(b)));
}

/// Runs an entry point that has no warnings.
pub(crate) fn answer(work: impl FnOnce() -> Result<(), Error>) -> c_int {
    answer_in_full(|_| work().map(|()| (Status::Success, String::new())))
}

/// Runs an entry point that gives its own status and message.
pub(super) fn answer_in_full(
    work: impl FnOnce(&DefaultFloatMode) -> Result<(Status, String), Error>,
) -> c_int {
    let explained = |error: Error| (error.status(), error.to_string());
    let (status, text) = guard::run_with_mode(|mode| work(mode).unwrap_or_else(explained))
        .unwrap_or_else(|fault| (Status::Internal, fault.to_string()));
    set(&text);
    status.code()
}

/// What the calling thread's last status meant: the cause of an error or warning, or how a solve
/// ended, and otherwise "". It is never null, and holds until that thread's next call.
#[unsafe(no_mangle)]
pub extern "C" fn harrow_message() -> *const c_char {
    MESSAGE.with(|cells| cells.as_ptr().cast())
}

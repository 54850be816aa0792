//! `HARROW_OPTIONS=dump=PREFIX`: a program that cannot be changed exports its first system.
//!
//! Nothing here can fail a call. There is no lock, so a child of `fork` never waits for one.

mod file;

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{self, Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::output;
use crate::kernels::{Real, Square, memory, threads, vector};
use crate::matrix_market;
use crate::sparse::{self, Arrays, Policy};

pub(super) const VARIABLE: &str = "HARROW_OPTIONS";

static HAS_SEEN_A_SETUP: AtomicBool = AtomicBool::new(false);
/// The order of the matrix that was written, until its right-hand side is. Otherwise 0.
static AWAITED_ROWS: AtomicUsize = AtomicUsize::new(0);
static RHS_PATH: OnceLock<PathBuf> = OnceLock::new();

/// The words of the variable, as `Options` splits them. A prefix need not be Unicode.
fn words(text: &OsStr) -> impl Iterator<Item = &[u8]> {
    let is_gap = |byte: &u8| byte.is_ascii_whitespace() || *byte == b',';
    text.as_encoded_bytes().split(is_gap).filter(|word| !word.is_empty())
}

fn prefix_in(word: &[u8]) -> Option<&[u8]> {
    let (key, prefix) = word.split_at_checked("dump=".len())?;
    (key.eq_ignore_ascii_case(b"dump=") && !prefix.is_empty()).then_some(prefix)
}

/// The variable without `dump`, which must not change the choice of method.
pub(super) fn other_options() -> String {
    let text = std::env::var_os(VARIABLE).unwrap_or_default();
    let others = words(&text).filter(|word| prefix_in(word).is_none());
    others.map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ")
}

/// The prefix, for the one set-up that is to be written.
fn claim() -> Option<OsString> {
    if HAS_SEEN_A_SETUP.load(Ordering::Relaxed) {
        return None;
    }
    let text = std::env::var_os(VARIABLE)?;
    let prefix = words(&text).filter_map(prefix_in).last()?;
    // SAFETY: the bytes are cut from an `OsStr`, next to ASCII characters or at its end.
    let prefix = unsafe { OsStr::from_encoded_bytes_unchecked(prefix) };
    (!is_privileged() && !HAS_SEEN_A_SETUP.swap(true, Ordering::Relaxed)).then(|| prefix.into())
}

/// Whether the process has rights that whoever set its environment may lack.
#[cfg(unix)]
fn is_privileged() -> bool {
    // SAFETY: these calls take no pointers, and cannot fail.
    unsafe {
        #[cfg(target_os = "linux")]
        let began_so = libc::getauxval(libc::AT_SECURE) != 0;
        #[cfg(not(target_os = "linux"))]
        let began_so = libc::issetugid() != 0;
        began_so || libc::getuid() != libc::geteuid() || libc::getgid() != libc::getegid()
    }
}

#[cfg(not(unix))]
fn is_privileged() -> bool {
    false
}

/// Writes the matrix of a set-up if it is asked for and the first, and says whether it did. As in
/// HSL's routines, repeated entries are summed and those out of range are dropped.
pub(super) fn matrix<T: Real>(arrays: &Arrays<'_, T>, is_triangle: bool) -> bool {
    let Some(prefix) = claim() else { return false };
    let named = |ending| {
        let path = PathBuf::from([&prefix, OsStr::new(ending)].into_iter().collect::<OsString>());
        // The program may change its folder before it solves.
        path::absolute(&path).unwrap_or(path)
    };
    let is_written = write(&named(".mtx"), |out| {
        let (order, entries) = (arrays.order, arrays.values.len());
        if order == 0 || !matrix_market::is_filled(order, entries) {
            return Err(refusal(format_args!("the matrix has {order} rows and {entries} entries")));
        }
        let policy = Policy { drop_out_of_range: true, sum_duplicates: true, mirror: is_triangle };
        let assembled = threads::with_count(Some(1), || sparse::assemble(arrays, policy));
        write_entries(out, &assembled.map_err(refusal)?.matrix)
    });
    if is_written {
        RHS_PATH.get_or_init(|| named("_b.mtx"));
        AWAITED_ROWS.store(arrays.order, Ordering::Release);
    }
    is_written
}

/// Writes `b` if it is the first vector that suits the matrix that was written.
pub(super) fn rhs<T: Real>(b: &[T]) {
    let is_awaited = !b.is_empty() && AWAITED_ROWS.load(Ordering::Relaxed) == b.len();
    if is_awaited
        && AWAITED_ROWS.swap(0, Ordering::Acquire) != 0
        && let Some(path) = RHS_PATH.get()
    {
        write(path, |out| {
            if threads::with_count(Some(1), || vector::first_non_finite(b)).is_some() {
                return Err(refusal("the right-hand side has a NaN or an infinity"));
            }
            let values = memory::collect(b.iter().map(|value| value.to_f64())).map_err(refusal)?;
            matrix_market::write_columns(out, b.len(), &values)
        });
    }
}

fn refusal(cause: impl Display) -> io::Error {
    io::Error::other(cause.to_string())
}

/// Says whether the file was written, and prints why if it was not.
fn write(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> bool {
    const STANDARD_ERROR: i32 = 0;
    let complain = |error: &io::Error| {
        output::line(
            STANDARD_ERROR,
            format_args!("{VARIABLE}: dump cannot write {path:?}: {error}"),
        );
    };
    file::create(path, contents).inspect_err(complain).is_ok()
}

/// Each value reads back exactly.
fn write_entries<T: Real>(out: &mut dyn Write, a: &Square<'_, T>) -> io::Result<()> {
    let (mut out, n) = (BufWriter::new(out), a.rows());
    writeln!(out, "%%MatrixMarket matrix coordinate real general\n{n} {n} {}", a.entry_count())?;
    for i in 0..n {
        for (j, value) in a.row(i).entries() {
            writeln!(out, "{} {} {:e}", i + 1, j + 1, value.to_f64())?;
        }
    }
    out.flush()
}

//! INFO, and the messages.

use std::ffi::c_int;
use std::fmt::{self, Display};

use crate::capi::guard::Fault;
use crate::capi::output;
use crate::kernels::OutOfMemory;

/// Places are counted from one.
#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("N = {0} is less than 1")]
    Order(c_int),
    #[error("NZ = {nz} is less than max(IP(N+1) - 1, N) = {least}")]
    Length { nz: c_int, least: c_int },
    #[error("IP({place}) = {value}, but IP must begin at 1 and never decrease")]
    Pointers { place: usize, value: c_int },
    #[error("the matrix is structurally singular: its structural rank is {0}")]
    Singular(usize),
    #[error("{0}({1}) is NaN or infinite")]
    NotFinite(&'static str, usize),
    #[error("the factors overflow in row {0} of the permuted matrix")]
    Overflow(usize),
    #[error("{0} is null or misaligned")]
    Unusable(&'static str),
    #[error("{0} must be separate arrays")]
    Overlap(&'static str),
    #[error("N, NZ, JCN, IFPTR and IW are not as a successful factorization left them")]
    Corrupt,
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    #[error("{0}")]
    Internal(Fault),
}

impl Error {
    pub fn code(&self) -> c_int {
        match self {
            Self::Order(_) => -1,
            Self::Length { .. } | Self::Pointers { .. } => -2,
            Self::Singular(_) => -3,
            Self::NotFinite(..) | Self::Overflow(_) => -901,
            Self::Unusable(_) | Self::Overlap(_) => -902,
            // The first two come only from MI11B, which has no INFO.
            Self::Corrupt | Self::OutOfMemory(_) | Self::Internal(_) => -999,
        }
    }
}

/// INFO(2) to INFO(6).
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub out_of_range: c_int,
    pub duplicates: c_int,
    pub zeros: c_int,
    pub entries: c_int,
    pub raised_pivots: c_int,
}

impl Counts {
    /// The whole of INFO. Its code is that of `outcome`, or 1 if there is something to warn of.
    pub fn info(self, outcome: &Result<(), Error>) -> [c_int; 6] {
        let Self { out_of_range, duplicates, zeros, entries, raised_pivots } = self;
        let warning = c_int::from([out_of_range, duplicates, zeros, raised_pivots] != [0; 4]);
        let code = outcome.as_ref().map_or_else(Error::code, |()| warning);
        [code, out_of_range, duplicates, zeros, entries, raised_pivots]
    }
}

impl Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kinds = [
            ("out-of-range indices ignored", self.out_of_range),
            ("duplicate entries summed", self.duplicates),
            ("zero entries ignored", self.zeros),
            ("pivots increased", self.raised_pivots),
        ];
        let mut found = kinds.into_iter().filter(|&(_, count)| count > 0).enumerate();
        found.try_for_each(|(k, (kind, count))| {
            write!(f, "{}{kind}: {count}", if k > 0 { ", " } else { "" })
        })
    }
}

fn precision<T>() -> &'static str {
    if size_of::<T>() == size_of::<f64>() { "D" } else { "" }
}

/// Prints MI11A's error or warning, unless `unit` is zero or negative.
pub(super) fn print<T>(unit: c_int, code: c_int, cause: impl Display) {
    if unit > 0 {
        let (kind, precision) = (if code < 0 { "Error" } else { "Warning" }, precision::<T>());
        output::line(unit, format_args!("{kind} from MI11A{precision}, INFO(1) = {code}: {cause}"));
    }
}

/// MI11B has no unit to print on, so its errors go to standard error.
pub(super) fn print_application_error<T>(error: &Error) {
    output::line(0, format_args!("Error from MI11B{}: {error}", precision::<T>()));
}

//! How a call ends, as a stable code.

use std::fmt;

/// How a call ended. The codes are those of `harrow.h` and never change: zero is success, a
/// positive code is a warning and a negative one an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(i32)]
pub enum Status {
    /// After a solve, the true residual is within the tolerance.
    Success = 0,
    /// x is as accurate as rounding allows, but its residual is above the tolerance.
    RoundingLimit = 1,
    /// b had a part in the given null space, and x solves the system without that part.
    Projected = 2,
    /// `max_iterations` was reached.
    IterationLimit = -1,
    /// The residual stopped falling, or grew.
    Stagnated = -2,
    /// The Krylov method could not go on.
    Breakdown = -3,
    /// The progress callback stopped the solve.
    Cancelled = -4,
    /// The matrix was found to be singular, and b is not in its range.
    Inconsistent = -5,
    /// An option is unknown or has a bad value.
    BadOption = -10,
    /// The arrays do not describe a matrix.
    BadMatrix = -11,
    /// Some other argument is wrong.
    BadArgument = -12,
    /// The input holds NaN or infinity, or a result overflowed.
    NotFinite = -13,
    /// The chosen method cannot take this matrix, or cannot do what was asked.
    Unsuitable = -14,
    /// A handle was used before a successful set-up.
    NotSetUp = -15,
    /// An allocation failed.
    OutOfMemory = -20,
    /// A factorization needs more than `memory_limit`.
    MemoryLimit = -21,
    /// A fault in Harrow itself.
    Internal = -99,
}

impl Status {
    /// The number that C and Fortran see.
    pub const fn code(self) -> i32 {
        self as i32
    }

    /// A fixed lower-case name, such as `iteration_limit`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Success => "success",
            Self::RoundingLimit => "rounding_limit",
            Self::Projected => "projected",
            Self::IterationLimit => "iteration_limit",
            Self::Stagnated => "stagnated",
            Self::Breakdown => "breakdown",
            Self::Cancelled => "cancelled",
            Self::Inconsistent => "inconsistent",
            Self::BadOption => "bad_option",
            Self::BadMatrix => "bad_matrix",
            Self::BadArgument => "bad_argument",
            Self::NotFinite => "not_finite",
            Self::Unsuitable => "unsuitable",
            Self::NotSetUp => "not_set_up",
            Self::OutOfMemory => "out_of_memory",
            Self::MemoryLimit => "memory_limit",
            Self::Internal => "internal",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().replace('_', " "))
    }
}

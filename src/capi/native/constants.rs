//! The header's constants. cbindgen needs them as literals.

use std::ffi::c_int;

use crate::Status;

/// Format: compressed sparse rows. `outer` holds n + 1 offsets, and `inner` the columns.
pub const HARROW_CSR: c_int = 0;
/// Format: compressed sparse columns. `outer` holds n + 1 offsets, and `inner` the rows.
pub const HARROW_CSC: c_int = 1;
/// Format: `outer` holds the row of each entry, and `inner` its column.
pub const HARROW_COORDINATE: c_int = 2;
/// Added to a format: indices, offsets, pivots and blocks count from one.
pub const HARROW_ONE_BASED: c_int = 4;
/// Added to a format: the arrays hold the diagonal and one triangle of a symmetric matrix.
pub const HARROW_TRIANGLE: c_int = 8;

/// After a solve, the true residual is within the tolerance.
pub const HARROW_SUCCESS: c_int = 0;
/// x is as accurate as rounding allows, but its residual is above the tolerance.
pub const HARROW_ROUNDING_LIMIT: c_int = 1;
/// b had a part in the given null space, and x solves the system without that part.
pub const HARROW_PROJECTED: c_int = 2;
/// `max_iterations` was reached. After this and the next four, x is the best that was found.
pub const HARROW_ITERATION_LIMIT: c_int = -1;
/// The residual stopped falling, or grew.
pub const HARROW_STAGNATED: c_int = -2;
/// The Krylov method could not go on.
pub const HARROW_BREAKDOWN: c_int = -3;
/// The progress callback stopped the solve.
pub const HARROW_CANCELLED: c_int = -4;
/// The matrix was found to be singular, and b is not in its range.
pub const HARROW_INCONSISTENT: c_int = -5;
/// An option is unknown or has a bad value.
pub const HARROW_BAD_OPTION: c_int = -10;
/// The arrays do not describe a matrix.
pub const HARROW_BAD_MATRIX: c_int = -11;
/// Some other argument is wrong.
pub const HARROW_BAD_ARGUMENT: c_int = -12;
/// The input holds NaN or infinity, or a result overflowed.
pub const HARROW_NOT_FINITE: c_int = -13;
/// The chosen method cannot take this matrix, or cannot do what was asked.
pub const HARROW_UNSUITABLE: c_int = -14;
/// The solver has had no successful set-up in this precision.
pub const HARROW_NOT_SET_UP: c_int = -15;
/// An allocation failed.
pub const HARROW_OUT_OF_MEMORY: c_int = -20;
/// A factorization needs more than `memory_limit`.
pub const HARROW_MEMORY_LIMIT: c_int = -21;
/// A fault in Harrow itself.
pub const HARROW_INTERNAL: c_int = -99;

const _: () = assert!(
    HARROW_SUCCESS == Status::Success.code()
        && HARROW_ROUNDING_LIMIT == Status::RoundingLimit.code()
        && HARROW_PROJECTED == Status::Projected.code()
        && HARROW_ITERATION_LIMIT == Status::IterationLimit.code()
        && HARROW_STAGNATED == Status::Stagnated.code()
        && HARROW_BREAKDOWN == Status::Breakdown.code()
        && HARROW_CANCELLED == Status::Cancelled.code()
        && HARROW_INCONSISTENT == Status::Inconsistent.code()
        && HARROW_BAD_OPTION == Status::BadOption.code()
        && HARROW_BAD_MATRIX == Status::BadMatrix.code()
        && HARROW_BAD_ARGUMENT == Status::BadArgument.code()
        && HARROW_NOT_FINITE == Status::NotFinite.code()
        && HARROW_UNSUITABLE == Status::Unsuitable.code()
        && HARROW_NOT_SET_UP == Status::NotSetUp.code()
        && HARROW_OUT_OF_MEMORY == Status::OutOfMemory.code()
        && HARROW_MEMORY_LIMIT == Status::MemoryLimit.code()
        && HARROW_INTERNAL == Status::Internal.code()
);

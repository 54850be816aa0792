//! The values of `info.flag`, each with its message.

use std::ffi::c_int;
use std::fmt::{self, Display, Write};

use crate::kernels::OutOfMemory;

/// The controls' own codes, -100 to -119, are beside their checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flag {
    IndexOutOfRange = -1,
    MissingDiagonal = -2,
    DiagonalNotPositive = -3,
    NoPtr = -4,
    NoCol = -5,
    NoVal = -6,
    PtrOutOfRange = -7,
    Duplicate = -8,
    OrderBelowOne = -9,
    OutOfMemory = -10,
    CoarseningFailed = -12,
    PreconditionerGrowth = -14,
    NotSetUp = -15,
    DenseLu = -17,
    SparseLu = -18,
    NotConverged = -200,
    Breakdown = -201,
    GrowthInSolve = -202,
    ConversionOutOfMemory = -301,
    ConversionOrderBelowOne = -302,
    AllOutOfRange = -303,
    FirstPtr = -304,
    DescendingPtr = -305,
    NotFinite = -901,
    NullArgument = -902,
    BadOptions = -903,
    BadArgument = -904,
    InternalFault = -999,

    StMethodChanged = 1,
    CoarseningOutOfMemory = 10,
    CoarseningEnded = 12,
    CoarseningStagnated = 13,
    TooManyLevels = 20,
    DefaultTolerance = 30,
    RoundingLimit = 31,
}

impl Flag {
    pub fn because(self, cause: impl Display) -> Failure {
        Failure::new(self as c_int, cause)
    }
}

/// An error on its way to `info` and the error unit.
#[derive(Debug)]
pub(super) struct Failure {
    pub flag: c_int,
    pub out_of_memory: bool,
    /// Of a zero pivot of the dense LU, counted from one.
    pub pivot: c_int,
    pub cause: Cause,
}

impl Failure {
    pub fn new(flag: c_int, cause: impl Display) -> Self {
        Self { flag, out_of_memory: false, pivot: 0, cause: Cause::new(&cause) }
    }

    pub fn out_of_memory(flag: Flag, cause: impl Display) -> Self {
        Self { out_of_memory: true, ..flag.because(cause) }
    }

    pub fn null(argument: &str) -> Self {
        Flag::NullArgument.because(format_args!("{argument} is null"))
    }
}

impl From<OutOfMemory> for Failure {
    fn from(error: OutOfMemory) -> Self {
        Self::out_of_memory(Flag::OutOfMemory, error)
    }
}

/// Text that loses its end, instead of aborting, when there is no memory for it.
#[derive(Debug, Default)]
pub(super) struct Cause(String);

impl Cause {
    pub fn new(text: &dyn Display) -> Self {
        let mut cause = Self::default();
        let _ = write!(cause, "{text}");
        cause
    }

    pub fn as_str(&self) -> &str {
        if self.0.is_empty() { "out of memory" } else { &self.0 }
    }
}

impl Write for Cause {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.try_reserve(text.len()).map_err(|_| fmt::Error)?;
        self.0.push_str(text);
        Ok(())
    }
}

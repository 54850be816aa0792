//! Printing, as the controls direct.

use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::fmt::Display;

use super::flags::{Cause, Failure, Flag};
use super::types::{Control, saturated};
use crate::capi::output;

/// Writes a line, given by its start and length, to a Fortran unit.
pub(super) type Writer = unsafe extern "C" fn(unit: c_int, text: *const c_char, len: c_int);

/// Who is calling: the name that messages begin with, and for Fortran the way to its units.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub routine: &'static str,
    pub writer: Option<Writer>,
}

/// The messages of one call.
pub(super) struct Messages {
    caller: Caller,
    error_unit: Option<c_int>,
    diagnostic_unit: Option<c_int>,
    last_warning: Cell<c_int>,
}

impl Messages {
    pub fn new<R>(caller: Caller, control: &Control<R>) -> Self {
        let unit = |wanted: bool, unit: c_int| (wanted && unit >= 0).then_some(unit);
        Self {
            caller,
            error_unit: unit(control.print_level != 0, control.error),
            diagnostic_unit: unit(control.print_level == 2, control.print),
            last_warning: Cell::new(0),
        }
    }

    /// The flag of a call that has not failed. Issue the graver of two warnings last.
    pub fn last_warning(&self) -> c_int {
        self.last_warning.get()
    }

    pub fn error(&self, failure: &Failure) {
        let (flag, cause) = (failure.flag, failure.cause.as_str());
        self.write(self.error_unit, &format_args!("error {flag}: {cause}"));
    }

    pub fn warning(&self, flag: Flag, cause: impl Display) {
        self.last_warning.set(flag as c_int);
        self.write(self.error_unit, &format_args!("warning {}: {cause}", flag as c_int));
    }

    pub fn diagnostic(&self, text: impl Display) {
        self.write(self.diagnostic_unit, &text);
    }

    fn write(&self, unit: Option<c_int>, text: &dyn Display) {
        let Some(unit) = unit else { return };
        let line = format_args!("{}: {text}", self.caller.routine);
        match self.caller.writer {
            None => output::line(unit, line),
            Some(writer) => {
                let line = Cause::new(&line);
                let line = line.as_str();
                // SAFETY: the Fortran module's writer reads this many characters and keeps none.
                unsafe { writer(unit, line.as_ptr().cast(), saturated(line.len())) };
            }
        }
    }
}

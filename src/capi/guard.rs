//! What stands between the host and our code at every entry point.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::kernels::float_mode::DefaultFloatMode;

/// A panic that was stopped at the boundary. It is always a bug of ours.
#[derive(Debug)]
pub(crate) struct Fault(Box<dyn Any + Send>);

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let owned = || self.0.downcast_ref::<String>().map(String::as_str);
        let cause = self.0.downcast_ref::<&str>().copied().or_else(owned);
        write!(f, "internal fault in Harrow: {}", cause.unwrap_or("cause unknown"))
    }
}

/// Runs `work` in the default floating-point mode and stops any panic.
///
/// Even comparing or printing a caller's real can trap in the host's mode, so do both in `work`.
pub(crate) fn run<R>(work: impl FnOnce() -> R) -> Result<R, Fault> {
    run_with_mode(|_| work())
}

/// As `run`, for work that calls back into the host through `DefaultFloatMode::as_host`.
pub(crate) fn run_with_mode<R>(work: impl FnOnce(&DefaultFloatMode) -> R) -> Result<R, Fault> {
    /// A call of its own, so that the compiler cannot move arithmetic across the change of mode.
    #[inline(never)]
    fn catch<R>(work: impl FnOnce() -> R) -> Result<R, Fault> {
        catch_unwind(AssertUnwindSafe(work)).map_err(Fault)
    }
    #[cfg(target_os = "linux")]
    super::static_link::refer_to_thread_functions();
    let mode = DefaultFloatMode::enter();
    catch(|| work(&mode))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_fault_that_names_its_cause() {
        let row = std::hint::black_box(7);
        assert_eq!(run(|| row).unwrap(), 7);
        let fault = run(|| assert!(row < 7, "row {row}")).unwrap_err();
        assert_eq!(fault.to_string(), "internal fault in Harrow: row 7");
    }
}

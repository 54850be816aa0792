//! What `keep` stands for, and how set-up makes it.

use std::any::Any;
use std::sync::{Arc, Mutex};

use super::flags::{Failure, Flag};
use super::matrix::Matrix;
use super::messages::Messages;
use super::preconditioner::{Choice, Preconditioner};
use super::types::{Control, Info, saturated};
use crate::amg::Size;
use crate::capi::dump;
use crate::kernels::{Operator, Real, threads};
use crate::krylov::Workspace;

/// A matrix with fewer entries than this starts no thread.
const SMALL: usize = 20_000;

/// A solver of either precision, so that a call in the wrong one is an error and not a crash.
#[derive(Clone)]
pub(super) struct Keep(Arc<dyn Any + Send + Sync>);

impl Keep {
    pub fn new<T: Real>(solver: Solver<T>) -> Self {
        Self(Arc::new(solver))
    }

    pub fn solver<T: Real>(keep: Option<&Self>) -> Result<&Solver<T>, Failure> {
        let refuse = |cause| Flag::NotSetUp.because(cause);
        let keep = keep.ok_or_else(|| refuse("keep is not from a successful set-up"))?;
        keep.0.downcast_ref().ok_or_else(|| refuse("keep was set up in the other precision"))
    }
}

pub(super) struct Solver<T: Real> {
    pub a: Arc<dyn Operator<T>>,
    pub preconditioner: Preconditioner<T>,
    /// `None` is the default count.
    pub threads: Option<usize>,
    /// Whether `dump` wrote its matrix.
    pub is_dumped: bool,
    /// The sizes, as every call reports them.
    pub sizes: Info<T>,
    /// Of the arrays that Fortran passes again to each solve.
    pub fingerprint: Option<u64>,
    /// One for each host thread that has been in a call at the same time.
    pub spare_scratch: Mutex<Vec<Scratch<T>>>,
}

/// Memory that is kept from one call to the next.
#[derive(Default)]
pub(super) struct Scratch<T> {
    pub rhs: Vec<T>,
    pub workspace: Workspace<T>,
}

impl<T: Real> Solver<T> {
    /// # Safety
    /// As `Matrix::assemble`.
    pub unsafe fn new(
        matrix: &Matrix<T>,
        control: &Control<T>,
        messages: &Messages,
        info: &mut Info<T>,
    ) -> Result<Self, Failure> {
        let choice = Choice::new(control)?;
        // SAFETY: the caller vouches for the arrays.
        let is_dumped = dump::matrix(&unsafe { matrix.arrays(control.base()) }?, false);
        // SAFETY: as above.
        let assemble = || unsafe { matrix.assemble(control, messages) };
        let a = Arc::new(threads::with_count(choice.threads(), assemble)?);
        let threads = if a.entry_count() < SMALL { Some(1) } else { choice.threads() };
        let preconditioner = threads::with_count(threads, || choice.build(&a, control, messages))?;

        let levels = preconditioner.sizes(&a)?;
        print_levels(&levels, messages);
        let Size { rows, entries } = levels[levels.len() - 1];
        info.clevels = saturated(levels.len() - 1);
        (info.cpoints, info.cnnz) = (saturated(rows), saturated(entries));
        let a = threads::with_count(threads, || preconditioner.operator(&a))?;
        Ok(Self {
            a,
            preconditioner,
            threads,
            is_dumped,
            sizes: *info,
            fingerprint: None,
            spare_scratch: Mutex::default(),
        })
    }
}

fn print_levels(levels: &[Size], messages: &Messages) {
    messages.diagnostic("level        rows      entries");
    let (mut grid, mut operator) = (0.0, 0.0);
    for (level, &Size { rows, entries }) in levels.iter().enumerate() {
        messages.diagnostic(format_args!("{level:5} {rows:11} {entries:12}"));
        grid += rows as f64 / levels[0].rows as f64;
        operator += entries as f64 / levels[0].entries as f64;
    }
    messages
        .diagnostic(format_args!("grid complexity {grid:.2}, operator complexity {operator:.2}"));
}

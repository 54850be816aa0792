//! Giving each rank's solver its rows.

use std::ffi::c_int;

use crate::capi::native::arguments::{input, size};
use crate::capi::native::constants::{HARROW_COORDINATE, HARROW_CSR, HARROW_ONE_BASED};
use crate::capi::native::engine::Engine;
use crate::capi::native::handle::{Handle, Precision};
use crate::capi::native::message::answer;
use crate::kernels::memory;
use crate::mpi::{Rows, Solver};
use crate::{Error, Real, Status};

struct Arrays<T> {
    format: c_int,
    n: i64,
    block: i64,
    rows: i64,
    entries: i64,
    outer: *const i64,
    columns: *const i64,
    values: *const T,
}

/// Whether the format is by coordinates, and the length of `outer`.
fn layout(format: c_int, rows: usize, entries: usize) -> Result<(bool, usize), Error> {
    match format & !HARROW_ONE_BASED {
        HARROW_CSR => Ok((false, rows + usize::from(rows > 0))),
        HARROW_COORDINATE => Ok((true, entries)),
        _ => {
            let cause = "under MPI the format is HARROW_CSR or HARROW_COORDINATE, of whole rows";
            Err(Status::BadArgument.because(cause))
        }
    }
}

impl<T: Real> Arrays<T> {
    /// # Safety
    /// The contract of every export.
    unsafe fn checked<'a>(&self) -> Result<Rows<'a, T>, Error> {
        let (count, entries) = (size("rows", self.rows)?, size("entries", self.entries)?);
        let (coordinates, outer_len) = layout(self.format, count, entries)?;
        let (order, block) = (size("n", self.n)?, size("block", self.block)?);
        let base = usize::from(self.format & HARROW_ONE_BASED != 0);
        // SAFETY: the caller vouches for these lengths.
        unsafe {
            let outer = input("outer", self.outer, outer_len)?;
            let columns = input("columns", self.columns, entries)?;
            let values = input("values", self.values, entries)?;
            Ok(Rows { order, block, count, base, coordinates, outer, columns, values })
        }
    }
}

/// # Safety
/// The contract of every export.
unsafe fn set_up<T: Precision>(solver: *mut Handle, arrays: Arrays<T>) -> c_int {
    answer(|| {
        // SAFETY: the caller vouches for it.
        let handle = unsafe { Handle::exclusive(solver) }?;
        handle.clear();
        let Handle { ranks: Some(ranks), hints, options, .. } = &*handle else {
            return Err(Status::BadArgument.because("the solver is not from harrow_mpi_create"));
        };
        // SAFETY: the caller vouches for them.
        let started = unsafe { arrays.checked() }.and_then(|rows| {
            hints.lend(rows.count, rows.base, &rows.options_for_ilu(options), |hints| {
                Solver::on(ranks, Ok((&rows, hints)), options)
            })
        });
        // The other ranks are waiting to hear of a fault in this one's arguments.
        let solver = started.unwrap_or_else(|error| Solver::on(ranks, Err(error), options))?;
        handle.base = usize::from(arrays.format & HARROW_ONE_BASED != 0);
        *T::slot_mut(handle) = Some(Engine::Distributed(solver));
        Ok(())
    })
}

/// `harrow_update_d` and its kin, for the rows of the set-up.
///
/// # Safety
/// The contract of every export.
pub(in crate::capi) unsafe fn update<I: Copy + Into<i64> + 'static, T: Precision>(
    handle: &mut Handle,
    (format, n, entries): (c_int, i64, i64),
    [outer, columns]: [*const I; 2],
    values: *const T,
) -> Result<(), Error> {
    let rows = handle.agree_later(handle.solver::<T>())?.rows();
    let Some(Engine::Distributed(solver)) = T::slot_mut(handle) else {
        unreachable!("only harrow_mpi_setup sets up a solver that ranks share")
    };
    let widened = |name, indices: *const I, len| {
        // SAFETY: the caller vouches for the length.
        let indices = unsafe { input(name, indices, len) }?;
        Ok::<_, Error>(memory::collect(indices.iter().map(|&index| index.into()))?)
    };
    let indices = size("entries", entries).and_then(|entries| {
        let outer = widened("outer", outer, layout(format, rows, entries)?.1)?;
        Ok([outer, widened("inner", columns, entries)?])
    });
    let [outer, columns]: [Vec<i64>; 2] = match indices {
        Ok(indices) => indices,
        Err(error) => return solver.update(Err(error)),
    };
    let (rows, outer, columns) = (rows as i64, outer.as_ptr(), columns.as_ptr());
    let arrays = Arrays { format, n, block: 0, rows, entries, outer, columns, values };
    // SAFETY: the indices have the lengths that are read, and the caller vouches for the values.
    solver.update(unsafe { arrays.checked() })
}

/// Copies this rank's `rows` rows of a matrix of order `n`, and builds the preconditioner.
///
/// If `block` is 0, each rank has one range of rows, in the order of the ranks. Otherwise blocks of
/// `block` rows are dealt to the ranks in turn, from rank 0. A rank may have no rows, and null
/// arrays then. `format` is HARROW_CSR, where `outer` holds rows + 1 offsets into this rank's
/// arrays, or HARROW_COORDINATE, where it holds global rows; add HARROW_ONE_BASED as needed.
/// `columns` are global, and they and `values` have `entries` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_mpi_setup_d(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    block: i64,
    rows: i64,
    entries: i64,
    outer: *const i64,
    columns: *const i64,
    values: *const f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { set_up(solver, Arrays { format, n, block, rows, entries, outer, columns, values }) }
}

/// As `harrow_mpi_setup_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_mpi_setup_s(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    block: i64,
    rows: i64,
    entries: i64,
    outer: *const i64,
    columns: *const i64,
    values: *const f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { set_up(solver, Arrays { format, n, block, rows, entries, outer, columns, values }) }
}

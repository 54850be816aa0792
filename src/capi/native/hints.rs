//! What the host tells a solver before its set-up.

use std::ffi::{c_char, c_int};

use super::arguments::{input, size, words};
use super::handle::Handle;
use super::message::answer;
use crate::kernels::memory;
use crate::{Error, Hints, Options, Real, Status};

/// Copies, in the host's numbering, which is not known until the set-up.
#[derive(Default)]
pub(crate) struct HeldHints {
    null_space: Vectors,
    near_null_space: Vectors,
    /// Each vector is a point.
    coordinates: Vectors,
    pivots: [Vec<i32>; 2],
    blocks: Vec<(i64, String)>,
}

#[derive(Default)]
struct Vectors {
    order: usize,
    values: Vec<f64>,
}

impl Vectors {
    fn for_order<T: Real>(&self, name: &str, order: usize) -> Result<Vec<T>, Error> {
        if !self.values.is_empty() && self.order != order {
            let cause = format!("{name} has vectors of length {}, not {order}", self.order);
            return Err(Status::BadArgument.because(cause));
        }
        Ok(memory::collect(self.values.iter().map(|&value| T::from_f64(value)))?)
    }
}

impl HeldHints {
    /// Calls `set_up` with the hints for a matrix of this order, whose rows count from `base`.
    pub fn lend<T: Real, R>(
        &self,
        order: usize,
        base: usize,
        options: &Options,
        set_up: impl FnOnce(&Hints<T>) -> R,
    ) -> Result<R, Error> {
        let null_space = self.null_space.for_order("the null space", order)?;
        let near_null_space = self.near_null_space.for_order("the near-null space", order)?;
        let from_zero = |&index: &i32| (index as usize).wrapping_sub(base);
        let [rows, columns] = self.pivots.each_ref().map(|side| side.iter().map(from_zero));
        let (rows, columns) = (memory::collect(rows)?, memory::collect(columns)?);
        let blocks = self.block_options(order, base, options)?;
        let hints = Hints::default().null_space(&null_space).near_null_space(&near_null_space);
        let (dimension, points) = (self.coordinates.order, &self.coordinates);
        let points = points.for_order("the points", dimension)?;
        let hints = if points.is_empty() { hints } else { hints.coordinates(dimension, &points) };
        let hints = if rows.is_empty() { hints } else { hints.pivots(&rows, &columns) };
        Ok(set_up(&hints.blocks(&blocks)))
    }

    fn block_options(
        &self,
        order: usize,
        base: usize,
        all: &Options,
    ) -> Result<Vec<Options>, Error> {
        let count = if self.blocks.is_empty() { 0 } else { order.div_ceil(all.block_rows) };
        let mut blocks = memory::filled(count, *all)?;
        for (block, words) in &self.blocks {
            let Some(options) = blocks.get_mut((*block as usize).wrapping_sub(base)) else {
                return Err(Status::BadArgument.because(format_args!(
                    "block {block} has options, but the {count} blocks are numbered from {base}"
                )));
            };
            options.set(words)?;
        }
        Ok(blocks)
    }
}

/// # Safety
/// The contract of every export.
unsafe fn hold<T: Real>(
    solver: *mut Handle,
    (n, count, vectors): (i64, i64, *const T),
    place: fn(&mut HeldHints) -> &mut Vectors,
) -> c_int {
    answer(|| {
        let order = size("n", n)?;
        let len = order.saturating_mul(size("count", count)?);
        // SAFETY: the caller vouches for both.
        let (handle, vectors) =
            unsafe { (Handle::exclusive(solver)?, input("vectors", vectors, len)?) };
        let values = memory::collect(vectors.iter().map(|value| value.to_f64()))?;
        *place(&mut handle.hints) = Vectors { order, values };
        Ok(())
    })
}

/// Gives the set-ups that follow `count` independent vectors v of length `n` with Av = 0, one after
/// another. A count of zero removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_null_space_d(
    solver: *mut Handle,
    n: i64,
    count: i64,
    vectors: *const f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { hold(solver, (n, count, vectors), |hints| &mut hints.null_space) }
}

/// As `harrow_set_null_space_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_null_space_s(
    solver: *mut Handle,
    n: i64,
    count: i64,
    vectors: *const f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { hold(solver, (n, count, vectors), |hints| &mut hints.null_space) }
}

/// As `harrow_set_null_space_d`, for vectors that aggregation should represent exactly: in
/// elasticity, the rigid-body modes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_near_null_space_d(
    solver: *mut Handle,
    n: i64,
    count: i64,
    vectors: *const f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { hold(solver, (n, count, vectors), |hints| &mut hints.near_null_space) }
}

/// As `harrow_set_near_null_space_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_near_null_space_s(
    solver: *mut Handle,
    n: i64,
    count: i64,
    vectors: *const f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { hold(solver, (n, count, vectors), |hints| &mut hints.near_null_space) }
}

/// Gives the set-ups that follow the `count` nodes of an elasticity problem, from which they build
/// its rigid-body modes: for each node in turn, its `dimension` coordinates, which is 2 or 3. If
/// supports have removed single components, give a point for each unknown. A count of zero removes
/// them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_coordinates_d(
    solver: *mut Handle,
    dimension: i64,
    count: i64,
    points: *const f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { hold_points(solver, (dimension, count, points)) }
}

/// As `harrow_set_coordinates_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_coordinates_s(
    solver: *mut Handle,
    dimension: i64,
    count: i64,
    points: *const f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { hold_points(solver, (dimension, count, points)) }
}

/// # Safety
/// The contract of every export.
unsafe fn hold_points<T: Real>(solver: *mut Handle, given: (i64, i64, *const T)) -> c_int {
    match given {
        // SAFETY: the caller vouches for both.
        (2 | 3, ..) | (_, 0, _) => unsafe { hold(solver, given, |hints| &mut hints.coordinates) },
        (dimension, ..) => answer(|| {
            let cause = format!("a point must have 2 or 3 coordinates, not {dimension}");
            Err::<(), _>(Status::BadArgument.because(cause))
        }),
    }
}

/// Gives the set-ups that follow the row and column of each of ILU's `n` pivots, numbered as the
/// matrix is. An `n` of zero removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_pivots(
    solver: *mut Handle,
    n: i64,
    rows: *const i32,
    columns: *const i32,
) -> c_int {
    answer(|| {
        let n = size("n", n)?;
        // SAFETY: the contract of every export.
        let (handle, rows, columns) = unsafe {
            (Handle::exclusive(solver)?, input("rows", rows, n)?, input("columns", columns, n)?)
        };
        handle.hints.pivots = [memory::copied(rows)?, memory::copied(columns)?];
        Ok(())
    })
}

/// Changes `fill`, `drop`, `pivoting` or `modified` for one of ILU's blocks of `block_rows` rows,
/// in the set-ups that follow. Blocks are numbered from the matrix's base. Null or "" returns the
/// block to the solver's own options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_block_options(
    solver: *mut Handle,
    block: i64,
    options: *const c_char,
) -> c_int {
    answer(|| {
        // SAFETY: the contract of every export.
        let (handle, options) = unsafe { (Handle::exclusive(solver)?, words(options)) };
        options.parse::<Options>()?;
        let blocks = &mut handle.hints.blocks;
        if options.is_empty() {
            blocks.retain(|(other, _)| *other != block);
            return Ok(());
        }
        let kept = String::from_utf8(memory::copied(options.as_bytes())?).unwrap_or_default();
        Ok(memory::push(blocks, (block, kept))?)
    })
}

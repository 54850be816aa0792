//! A step of damped Jacobi on the tentative prolongation.

use std::hint::select_unpredictable;

use super::aggregates::{Aggregates, NONE, Strength};
use crate::kernels::{Accumulator, Csr, OutOfMemory, Real, Row, Square, memory, vector};

/// The damping is this over the spectral radius of D⁻¹A.
const DAMPING: f64 = 4.0 / 3.0;

/// The filtered matrix has a radius of two at most and mostly less. On the gallery this takes a
/// sixth fewer iterations than 4/3 over that bound.
const FILTERED_DAMPING: f64 = 0.8;

/// (I − ωD⁻¹Ã) times the aggregates' indicators, where Ã keeps the entries that a row depends on
/// and adds the others to its diagonal.
pub(super) fn filtered<T: Real, W: Real>(
    strength: &Strength<'_, T>,
    aggregates: &Aggregates,
) -> Result<Csr<W>, OutOfMemory> {
    let (a, of) = (strength.a, &aggregates.of[..]);
    let damping = T::from_f64(FILTERED_DAMPING);
    let new_places = || memory::zeroed(aggregates.count);
    Csr::from_rows_with(
        (a.rows(), aggregates.count),
        a.entry_count(),
        new_places,
        |places, i, out| {
            if of[i] == NONE {
                return Ok(());
            }
            let (row, limit) = (a.row(i), -strength.limit(i));
            let kept = |value: T| select_unpredictable(value < limit, value, T::ZERO);
            let (kept_sum, row_sum) = row
                .values
                .iter()
                .fold((T::ZERO, T::ZERO), |sums, &v| (sums.0 + kept(v), sums.1 + v));
            // Where the row sums to less than zero, the weights are made to sum to one.
            let lumped = row_sum.larger(T::ZERO) - kept_sum;
            let (own, factor) = if kept_sum < T::ZERO {
                (T::ONE - damping, -damping / lumped)
            } else {
                (T::ONE, T::ZERO)
            };
            let term = |(j, value): (usize, T)| {
                let is_kept = (value < limit) & (of[j] != NONE);
                let weight = select_unpredictable(
                    j == i,
                    own,
                    select_unpredictable(is_kept, factor * value, T::ZERO),
                );
                (select_unpredictable(is_kept, of[j], of[i]) as usize, W::from_f64(weight.to_f64()))
            };
            out.reserve(row.len())?;
            out.extend(row.entries().map(term));
            out.merge(places);
            Ok(())
        },
    )
}

/// (I − ωD⁻¹A) times `tentative`. Nothing is filtered, since that would spoil the modes.
pub(super) fn smoothed<T: Real, W: Real>(
    a: &Square<'_, T>,
    tentative: &Csr<f64>,
    radius: f64,
) -> Result<Csr<W>, OutOfMemory> {
    let damping = DAMPING / radius;
    let work = a.entry_count() * tentative.entry_count().div_ceil(a.rows().max(1));
    let new_scratch = || Ok((Accumulator::<f64>::new(tentative.cols())?, Vec::new()));
    Csr::from_rows_with(
        (a.rows(), tentative.cols()),
        work,
        new_scratch,
        |(sum, weights), i, out| {
            let (row, diagonal) = (a.row(i), a.diagonal()[i].to_f64());
            if diagonal <= 0.0 {
                return Ok(());
            }
            memory::lengthen(weights, row.len())?;
            for (weight, (j, value)) in weights.iter_mut().zip(row.entries()) {
                *weight = f64::from(j == i) - damping * (value.to_f64() / diagonal);
            }
            let jacobi = Row { columns: row.columns, values: &weights[..row.len()] };
            sum.add_product(jacobi, tentative.view())?;
            sum.write_to(0, out).map(drop)
        },
    )
}

/// The largest eigenvalue of D⁻¹A, by the power method on D^(-1/2) A D^(-1/2). Columns beyond
/// the rows are left out.
pub(super) fn spectral_radius<T: Real>(a: &Square<'_, T>) -> Result<f64, OutOfMemory> {
    const STEPS: usize = 8;
    /// The method approaches from below.
    const MARGIN: f64 = 1.1;
    let root = |&d: &T| if d > T::ZERO { T::ONE / d.sqrt() } else { T::ZERO };
    let scaling = memory::collect(a.diagonal().iter().map(root))?;
    let scattered = |i: u32| {
        T::from_f64(f64::from(
            i.wrapping_mul(0x9e37_79b9).swap_bytes().wrapping_mul(0x85eb_ca6b) as i32
        ))
    };
    let mut y = memory::collect((1..=a.rows() as u32).map(scattered))?;
    let mut x = memory::zeroed::<T>(a.cols())?;
    for _ in 0..STEPS {
        let shrink = T::from_f64(1.0 / vector::norm(&y).max(1e-30));
        vector::update_from_two(&mut x[..y.len()], &y, &scaling, |_, y, scaling| {
            shrink * y * scaling
        });
        a.multiply_with(&x, &mut y, |i, _, ax| scaling[i] * ax);
    }
    Ok((MARGIN * vector::norm(&y)).max(1.0))
}

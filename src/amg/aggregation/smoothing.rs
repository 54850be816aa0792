//! A step of damped Jacobi on the tentative prolongation.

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
    // Each aggregate's place in the row being formed, from one, and that row's sums.
    let new_scratch = || Ok((memory::zeroed::<u32>(aggregates.count)?, Vec::new()));
    let shape = (a.rows(), aggregates.count);
    Csr::from_rows_with(shape, a.entry_count(), new_scratch, |(places, sums), i, out| {
        if of[i] == NONE {
            return Ok(());
        }
        let (row, limit) = (a.row(i), -strength.limit(i));
        memory::lengthen::<(u32, T)>(sums, row.len())?;
        let (places, sums) = (&mut places[..], &mut sums[..]);
        let (mut own_sum, mut kept_sum, mut row_sum, mut len) = (T::ZERO, T::ZERO, T::ZERO, 0);
        for (j, value) in row.entries() {
            row_sum += value;
            if value < limit {
                kept_sum += value;
                if of[j] == of[i] {
                    own_sum += value;
                } else if let Some(place) = places.get_mut(of[j] as usize) {
                    if *place == 0 {
                        sums[len] = (of[j], value);
                        len += 1;
                        *place = len as u32;
                    } else {
                        sums[*place as usize - 1].1 += value;
                    }
                }
            }
        }
        // Where the row sums to less than zero, the weights are made to sum to one.
        let factor = -damping / (row_sum.larger(T::ZERO) - kept_sum);
        let own = if kept_sum < T::ZERO { T::ONE - damping + factor * own_sum } else { T::ONE };
        out.reserve(len + 1)?;
        out.push(of[i] as usize, W::from_f64(own.to_f64()));
        out.extend(sums[..len].iter().map(|&(aggregate, sum)| {
            places[aggregate as usize] = 0;
            (aggregate as usize, W::from_f64((factor * sum).to_f64()))
        }));
        Ok(())
    })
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

//! A step of damped Jacobi on the tentative prolongation.

use super::aggregates::{Aggregates, NONE, Strength};
use crate::amg::tune;
use crate::kernels::simd::vectorised;
use crate::kernels::{Accumulator, Csr, OutOfMemory, Real, Split, memory, vector};

/// The damping is this over the spectral radius of D⁻¹A.
const DAMPING: f64 = 4.0 / 3.0;

/// (I − ωD⁻¹Ã) times the aggregates' indicators, where Ã keeps the entries that a row depends on
/// and adds the others to its diagonal. Its spectral radius is at most about two.
pub(super) fn filtered<T: Real, W: Real>(
    strength: &Strength<'_, T>,
    aggregates: &Aggregates,
) -> Result<Csr<W>, OutOfMemory> {
    let (a, of) = (strength.a, &aggregates.of[..]);
    let damping = T::from_f64(tune("OMEGA", DAMPING / 2.0));
    let filter = T::from_f64(tune("FILTER", 1.0));
    let trunc = T::from_f64(tune("TRUNC", 0.0));
    let new_sum = || Accumulator::<T>::new(aggregates.count);
    Csr::from_rows_with((a.rows(), aggregates.count), a.entry_count(), new_sum, |sum, i, out| {
        if of[i] == NONE {
            return Ok(());
        }
        let limit = -strength.limit(i) * filter;
        let is_kept = |j: usize, value: T| (value < limit) & (of[j] != NONE);
        let (mut kept, mut lumped) = (T::ZERO, a.diagonal()[i]);
        a.off_diagonal(i).for_each(|(_, value)| {
            kept -= if value < limit { value } else { T::ZERO };
            lumped += if value < limit { T::ZERO } else { value };
        });
        // Where the row sums to less than zero, the weights are made to sum to one.
        let factor = if kept > T::ZERO { -damping / lumped.larger(kept) } else { T::ZERO };
        sum.add(of[i] as usize, if kept > T::ZERO { T::ONE - damping } else { T::ONE })?;
        for (j, value) in a.off_diagonal(i) {
            let kept = is_kept(j, value);
            let (column, term) = if kept { (of[j], factor * value) } else { (of[i], T::ZERO) };
            sum.add(column as usize, term)?;
        }
        sum.write_to(out)?;
        if trunc > T::ZERO {
            let values = out.open_row().1;
            let (total, most) =
                values.iter().fold((W::ZERO, W::ZERO), |(t, m), &v| (t + v, m.larger(v)));
            out.retain(|_, v| v >= W::from_f64(trunc.to_f64()) * most);
            let values = out.open_row().1;
            let f = total / values.iter().copied().sum::<W>();
            values.iter_mut().for_each(|v| *v *= f);
        }
        Ok(())
    })
}

/// (I − ωD⁻¹A) times `tentative`. Nothing is filtered, since that would spoil the modes.
pub(super) fn smoothed<T: Real, W: Real>(
    a: &Split<T>,
    tentative: &Csr<f64>,
) -> Result<Csr<W>, OutOfMemory> {
    let damping = DAMPING / spectral_radius(a)?;
    let work = a.entry_count() * tentative.entry_count().div_ceil(a.rows());
    let new_sum = || Accumulator::<f64>::new(tentative.cols());
    Csr::from_rows_with((a.rows(), tentative.cols()), work, new_sum, |sum, i, out| {
        let diagonal = a.diagonal()[i].to_f64();
        if diagonal > 0.0 {
            vectorised!({
                sum.add_row(1.0 - damping, tentative, i)?;
                for (j, value) in a.off_diagonal(i) {
                    sum.add_row(-damping * (value.to_f64() / diagonal), tentative, j)?;
                }
                Ok::<_, OutOfMemory>(())
            })?;
        }
        sum.write_to(out)
    })
}

/// The largest eigenvalue of D⁻¹A, by the power method on D^(-1/2) A D^(-1/2).
fn spectral_radius<T: Real>(a: &Split<T>) -> Result<f64, OutOfMemory> {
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
    let mut x = memory::zeroed::<T>(a.rows())?;
    for _ in 0..STEPS {
        let shrink = T::from_f64(1.0 / vector::norm(&y).max(1e-30));
        vector::update_from_two(&mut x, &y, &scaling, |_, y, scaling| shrink * y * scaling);
        a.multiply_with(&x, &mut y, |i, _, ax| scaling[i] * ax);
    }
    Ok((MARGIN * vector::norm(&y)).max(1.0))
}

//! Direct interpolation.

use super::splitting::Point;
use super::strength::Strength;
use crate::kernels::{Csr, OutOfMemory, Real, memory};

/// The coarse number of an F point.
const NONE: u32 = u32::MAX;

/// An F point i takes from each strong C neighbour j the weight −α aᵢⱼ / d, where α is the sum of
/// the row's negative entries over the sum of those aᵢⱼ, and d is the sum of its positive entries,
/// aᵢᵢ among them.
pub(super) fn direct<T: Real, W: Real>(
    strength: &Strength<'_, T>,
    points: &[Point],
    truncation: f64,
) -> Result<Csr<W>, OutOfMemory> {
    let (a, mut coarse_count) = (strength.a, 0);
    let numbers = memory::collect(points.iter().map(|&point| {
        coarse_count += u32::from(point == Point::Coarse);
        if point == Point::Coarse { coarse_count - 1 } else { NONE }
    }))?;
    let shape = (a.rows(), coarse_count as usize);
    let new_sources = || Ok(Vec::new());
    Csr::from_rows_with(shape, a.entry_count(), new_sources, |sources, i, out| {
        out.reserve(a.row_len(i) + 1)?;
        if numbers[i] != NONE {
            out.push(numbers[i] as usize, W::ONE);
            return Ok(());
        }
        let (is_strong, mut negative, mut positive) = (strength.test(i), T::ZERO, T::ZERO);
        memory::lengthen::<(u32, T)>(sources, a.row(i).len())?;
        let (mut sources, mut len) = (&mut sources[..], 0);
        for (j, value) in strength.entries(i) {
            negative += T::ZERO.smaller(value);
            positive += T::ZERO.larger(value);
            if is_strong(value) && numbers[j] != NONE {
                sources[len] = (numbers[j], value);
                len += 1;
            }
        }
        if truncation > 0.0 {
            // The weights are proportional to the entries, and α restores their sum.
            let least =
                sources[..len].iter().fold(T::ZERO, |least, source| least.smaller(source.1));
            for k in 0..std::mem::take(&mut len) {
                let value = sources[k].1;
                sources[len] = sources[k];
                len += usize::from(value < T::from_f64(truncation) * least || value == least);
            }
        }
        sources = &mut sources[..len];
        let total: T = sources.iter().map(|source| source.1).sum();
        let row_sum = negative / positive;
        let weight = |value: T| W::from_f64((-row_sum * (value / total)).to_f64());
        out.extend(sources.iter().map(|&(j, value)| (j as usize, weight(value))));
        Ok(())
    })
}

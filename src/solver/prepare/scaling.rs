//! The row scaling that makes a matrix symmetric, as when each equation was divided by its cell's
//! volume or by its diagonal entry.
//!
//! If sᵢaᵢⱼ = sⱼaⱼᵢ, the ratios aᵢⱼ / aⱼᵢ give s along any spanning tree. Every entry then checks it.

use crate::kernels::{OutOfMemory, Real, Square, memory};

/// Two entries agree within this many roundings, which gather along the paths of the tree.
const ROUNDINGS: f64 = 1024.0;

/// These rows are checked as soon as they are reached, so that most matrices are rejected at once.
const EARLY_ROWS: usize = 64;

/// So much further than the usual limit may the scales of a few outlying rows reach.
const OUTLYING: f64 = 1e4;

/// Scales that make `a` symmetric with a positive diagonal, if there are any.
///
/// Advection at constant speed has them too, growing exponentially with the flow. They are refused
/// when they span so much that the small rows would be lost in the rounding of the large,
/// unless all but a few lie close together, as for a random medium.
pub(super) fn symmetrising_scales<T: Real>(
    a: &Square<'_, T>,
) -> Result<Option<Vec<T>>, OutOfMemory> {
    let (n, epsilon) = (a.rows(), T::EPSILON.to_f64());
    let diagonal = |i: usize| a.diagonal()[i].to_f64();
    let mirror = |i: usize, j: usize| {
        let row = a.row(j);
        row.columns.binary_search(&(i as u32)).map_or(0.0, |k| row.values[k].to_f64())
    };
    // An entry that is mostly the noise of its assembly cannot give a ratio.
    let is_sound = |i: usize, value: f64| value.abs() > ROUNDINGS * epsilon * diagonal(i).abs();
    let agrees = |scales: &[f64], i: usize| {
        a.off_diagonal(i).filter(|&(j, _)| scales[j] != 0.0).all(|(j, value)| {
            let (own, other) = (scales[i] * value.to_f64(), scales[j] * mirror(i, j));
            let least_diagonal = (scales[i] * diagonal(i)).min(scales[j] * diagonal(j));
            (own - other).abs() <= ROUNDINGS * epsilon * own.abs().max(least_diagonal)
        })
    };

    // Zero stands for a row that has not been reached.
    let (mut scales, mut queue) = (memory::zeroed::<f64>(n)?, memory::with_capacity::<u32>(n)?);
    let (mut next, mut least, mut greatest) = (0, 1.0_f64, 1.0_f64);
    for root in 0..n {
        if scales[root] == 0.0 {
            scales[root] = diagonal(root).signum();
            queue.push(root as u32);
        }
        while let Some(i) = queue.get(next).map(|&i| i as usize) {
            for (j, value) in a.row(i).entries().map(|(j, value)| (j, value.to_f64())) {
                if scales[j] == 0.0 && is_sound(i, value) && is_sound(j, mirror(i, j)) {
                    scales[j] = scales[i] * (value / mirror(i, j));
                    (least, greatest) = (least.min(scales[j].abs()), greatest.max(scales[j].abs()));
                    if 16.0 * epsilon * greatest > OUTLYING * least {
                        return Ok(None);
                    }
                    queue.push(j as u32);
                }
            }
            let is_usable = scales[i] * diagonal(i) > 0.0
                && T::from_f64(scales[i] * diagonal(i) / epsilon).is_finite();
            if !is_usable || (next < EARLY_ROWS && !agrees(&scales, i)) {
                return Ok(None);
            }
            next += 1;
        }
    }
    let is_lossy =
        16.0 * epsilon * greatest > least && usual_range(&scales).powi(2) * epsilon > 1.0;
    if is_lossy || a.row_parts().find_first(|i| (!agrees(&scales, i)).then_some(())).is_some() {
        return Ok(None);
    }
    memory::collect(scales.into_iter().map(T::from_f64)).map(Some)
}

/// The range of scales that would have the same deviation if their logarithms were spread evenly.
fn usual_range(scales: &[f64]) -> f64 {
    let (logs, count) = (scales.iter().map(|scale| scale.abs().ln()), scales.len() as f64);
    let mean = logs.clone().sum::<f64>() / count;
    (12.0 * logs.map(|log| (log - mean).powi(2)).sum::<f64>() / count).sqrt().exp()
}

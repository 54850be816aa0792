//! Dense vector operations. Sums are accumulated in double precision whatever the vectors hold.

use super::Real;
use super::simd::vectorised;
use super::threads::Parts;

/// Independent partial sums: enough to fill the widest registers and hide an addition's latency.
const LANES: usize = 16;

pub(super) fn parts(len: usize) -> Parts {
    Parts::new(len, len)
}

/// The sum of `term(x[i], y[i])` over one part.
#[inline(always)]
pub(super) fn sum_pairs<T: Real>(x: &[T], y: &[T], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((x_groups, x_rest), (y_groups, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (x, y) in x_groups.iter().zip(y_groups) {
        for lane in 0..LANES {
            sums[lane] += term(x[lane].to_f64(), y[lane].to_f64());
        }
    }
    let rest = x_rest.iter().zip(y_rest).map(|(x, y)| term(x.to_f64(), y.to_f64()));
    sums.into_iter().chain(rest).fold(0.0, |sum, term| sum + term)
}

fn sum<T: Real>(x: &[T], y: &[T], term: impl Fn(f64, f64) -> f64 + Sync) -> f64 {
    assert_eq!(x.len(), y.len());
    let part = |range: std::ops::Range<usize>, ()| {
        vectorised!(sum_pairs(&x[range.clone()], &y[range], &term))
    };
    parts(x.len()).reduce((), 0.0, |a, b| a + b, part)
}

/// `y[i] = update(y[i], x[i])`.
pub(crate) fn update<T: Real, X: Real>(y: &mut [T], x: &[X], update: impl Fn(T, X) -> T + Sync) {
    assert_eq!(x.len(), y.len());
    parts(y.len()).for_each(y, |range, y| {
        vectorised!(y.iter_mut().zip(&x[range]).for_each(|(y, &x)| *y = update(*y, x)));
    });
}

/// `y[i] = update(y[i], u[i], v[i])`.
pub(crate) fn update_from_two<T: Real>(
    y: &mut [T],
    u: &[T],
    v: &[T],
    update: impl Fn(T, T, T) -> T + Sync,
) {
    assert!(u.len() == y.len() && v.len() == y.len());
    parts(y.len()).for_each(y, |range, y| {
        let inputs = u[range.clone()].iter().zip(&v[range]);
        vectorised!(y.iter_mut().zip(inputs).for_each(|(y, (&u, &v))| *y = update(*y, u, v)));
    });
}

/// xᵀy.
pub(crate) fn dot<T: Real>(x: &[T], y: &[T]) -> f64 {
    sum(x, y, |x, y| x * y)
}

/// ‖x‖₂, without overflow or underflow in the squares. NaN if `x` holds one.
pub(crate) fn norm<T: Real>(x: &[T]) -> f64 {
    norm_from_squares(x, dot(x, x))
}

/// ‖x‖₂ given xᵀx, which is recomputed with scaling if it may have overflowed or underflowed.
pub(crate) fn norm_from_squares<T: Real>(x: &[T], squares: f64) -> f64 {
    if squares.is_nan() || (1e-280..f64::INFINITY).contains(&squares) {
        return squares.sqrt();
    }
    let largest = max_abs(x);
    if largest == 0.0 || largest.is_infinite() {
        return largest;
    }
    largest * sum(x, x, |x, _| (x / largest) * (x / largest)).sqrt()
}

/// The largest magnitude in `x`, ignoring NaN.
pub(crate) fn max_abs<T: Real>(x: &[T]) -> f64 {
    parts(x.len()).reduce((), 0.0, f64::max, |range, ()| vectorised!(max_abs_of_part(&x[range])))
}

#[inline(always)]
pub(super) fn max_abs_of_part<T: Real>(x: &[T]) -> f64 {
    let (groups, rest) = x.as_chunks::<LANES>();
    let mut largest = [T::ZERO; LANES];
    for x in groups {
        for lane in 0..LANES {
            largest[lane] = largest[lane].larger(x[lane].abs());
        }
    }
    largest.iter().chain(rest).fold(T::ZERO, |largest, x| largest.larger(x.abs())).to_f64()
}

/// The index of the first NaN or infinity.
pub(crate) fn first_non_finite<T: Real>(x: &[T]) -> Option<usize> {
    // Zero times a finite number is zero, and this sum is much faster than a search.
    let all_finite = sum(x, x, |x, _| x * 0.0) == 0.0;
    if all_finite { None } else { x.iter().position(|x| !x.is_finite()) }
}

/// y = value.
pub(crate) fn fill<T: Real>(y: &mut [T], value: T) {
    parts(y.len()).for_each(y, |_, y| y.fill(value));
}

/// y = x.
pub(crate) fn copy<T: Real>(y: &mut [T], x: &[T]) {
    assert_eq!(x.len(), y.len());
    parts(y.len()).for_each(y, |range, y| y.copy_from_slice(&x[range]));
}

/// `y[i] = factor * x[indices[i]]`.
pub(crate) fn gather<T: Real>(y: &mut [T], x: &[T], indices: &[u32], factor: T) {
    parts(y.len()).for_each(y, |range, y| {
        y.iter_mut().zip(&indices[range]).for_each(|(y, &i)| *y = factor * x[i as usize]);
    });
}

/// y = αy.
pub(crate) fn scale<T: Real>(y: &mut [T], alpha: T) {
    parts(y.len()).for_each(y, |_, y| vectorised!(y.iter_mut().for_each(|y| *y *= alpha)));
}

/// y += αx.
pub(crate) fn add_scaled<T: Real>(y: &mut [T], alpha: T, x: &[T]) {
    update(y, x, |y, x| y + alpha * x);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, assert_close, same_bits_everywhere};

    #[test]
    fn dot_matches_the_plain_sum() {
        for len in [0, 1, 17, 200_001] {
            let mut random = Random::new(len as u64);
            let (x, y) = (random.vector::<f64>(len), random.vector::<f64>(len));
            let plain: f64 = x.iter().zip(&y).map(|(x, y)| x * y).sum();
            assert_close(&same_bits_everywhere(|| vec![dot(&x, &y)]), &[plain], 1e-11);
        }
    }

    #[test]
    fn norm_survives_extreme_scales() {
        for scale in [1e-300, 1.0, 1e300] {
            assert_close(&[norm(&[3.0 * scale, 4.0 * scale]) / scale], &[5.0], 1e-15);
        }
        assert!(norm(&[0.0, f64::NAN]).is_nan());
        assert_eq!(norm(&[0.0_f32; 3]), 0.0);
    }

    #[test]
    fn finds_the_first_value_that_is_not_finite() {
        assert_eq!(first_non_finite(&[1.0, f64::MAX, f64::INFINITY, f64::NAN]), Some(2));
        assert_eq!(first_non_finite(&[f32::MAX; 40]), None);
    }
}

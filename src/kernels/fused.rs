//! Vector passes that do several things while the data are in cache. As in `vector`, sums are
//! accumulated in double precision.

use std::array::from_fn;
use std::ops::Range;

use super::Real;
use super::simd::vectorised;
use super::vector::{parts, sum_pairs};

/// The most columns that `project` and `add_combination` take at once.
pub(crate) const BLOCK: usize = 32;

/// Columns that are read together: enough streams to keep memory busy, few enough for registers.
const GROUP: usize = 4;

/// Cuts a part into stretches that stay in cache from one loop over them to the next.
#[inline(always)]
fn tiles(part: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    const TILE: usize = 1 << 14;
    part.clone().step_by(TILE).map(move |start| start..part.end.min(start + TILE))
}

fn add<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|k| a[k] + b[k])
}

fn add_pairs<const N: usize>(a: [[f64; 2]; N], b: [[f64; 2]; N]) -> [[f64; 2]; N] {
    from_fn(|k| add(a[k], b[k]))
}

/// Adds `terms` of one group of lanes to running `sums`.
macro_rules! each_lane {
    ($lanes:expr, |$lane:ident| $($sum:expr => $term:expr),+) => {
        $(for $lane in 0..$lanes { $sum[$lane] += $term; })+
    };
}

/// xᵀy and Σ|xᵢyᵢ| over one tile.
#[inline(always)]
fn product_of_tile<T: Real>(x: &[T], y: &[T]) -> [f64; 2] {
    const LANES: usize = 16;
    let ((xs, x_rest), (ys, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let (mut value, mut size) = ([0.0; LANES], [0.0; LANES]);
    for (x, y) in xs.iter().zip(ys) {
        each_lane!(LANES, |k|
            value => x[k].to_f64() * y[k].to_f64(),
            size => (x[k].to_f64() * y[k].to_f64()).abs());
    }
    let rest = x_rest.iter().zip(y_rest).map(|(x, y)| x.to_f64() * y.to_f64());
    rest.fold([total(value), total(size)], |sums, term| add(sums, [term, term.abs()]))
}

/// Out of line, so that the loop before it is vectorised along the lanes and not across the sums.
#[inline(never)]
fn total<const LANES: usize>(lanes: [f64; LANES]) -> f64 {
    lanes.iter().sum()
}

/// For each pair, xᵀy and Σ|xᵢyᵢ|, the size against which cancellation in it shows.
pub(crate) fn products<T: Real, const N: usize>(pairs: [[&[T]; 2]; N]) -> [[f64; 2]; N] {
    parts(pairs[0][0].len()).reduce((), [[0.0; 2]; N], add_pairs, |part, ()| {
        tiles(part).fold([[0.0; 2]; N], |sums, tile| {
            let product = |[x, y]: [&[T]; 2]| {
                vectorised!(product_of_tile(&x[tile.clone()], &y[tile.clone()]))
            };
            add_pairs(sums, pairs.map(product))
        })
    })
}

/// Lets `update` rewrite each tile of y, and returns yᵀy. It follows the inner products that gave
/// its weights.
fn update_tiles<T: Real>(y: &mut [T], update: &(dyn Fn(Range<usize>, &mut [T]) + Sync)) -> f64 {
    let squares = parts(y.len()).backward().reduce(y, [0.0], add, |part, y| {
        tiles(part.clone()).fold([0.0], |[sum], tile| {
            let y = &mut y[tile.start - part.start..tile.end - part.start];
            update(tile, y);
            [sum + vectorised!(sum_pairs(y, y, |y, _| y * y))]
        })
    });
    squares[0]
}

/// y = αy + βx. Returns yᵀy.
pub(crate) fn combine_and_square<T: Real>(y: &mut [T], alpha: f64, beta: f64, x: &[T]) -> f64 {
    assert_eq!(x.len(), y.len());
    update_tiles(y, &|tile, y| {
        vectorised!(for (y, x) in y.iter_mut().zip(&x[tile]) {
            *y = T::from_f64(alpha * y.to_f64() + beta * x.to_f64());
        })
    })
}

/// y = αy, for an α that need not be representable in y's precision.
pub(crate) fn scale<T: Real>(y: &mut [T], alpha: f64) {
    parts(y.len()).for_each(y, |_, y| {
        vectorised!(y.iter_mut().for_each(|y| *y = T::from_f64(alpha * y.to_f64())));
    });
}

/// One tile of a group of columns. A short group repeats its last column, which costs no traffic.
fn tile_of_group<'a, T>(group: &[&'a [T]], tile: &Range<usize>) -> [&'a [T]; GROUP] {
    from_fn(|k| &group[k.min(group.len() - 1)][tile.clone()])
}

#[inline(always)]
fn project_tile<T: Real>(columns: [&[T]; GROUP], u: &[T], w: &[T]) -> [[f64; 2]; GROUP] {
    const LANES: usize = 8;
    let (us, ws) = (u.as_chunks::<LANES>().0, w.as_chunks::<LANES>().0);
    let [a, b, c, d] = columns.map(|column| column.as_chunks::<LANES>().0);
    let [mut au, mut aw, mut bu, mut bw, mut cu, mut cw, mut du, mut dw] = [[0.0; LANES]; 8];
    for (((((u, w), a), b), c), d) in us.iter().zip(ws).zip(a).zip(b).zip(c).zip(d) {
        each_lane!(LANES, |k|
            au => a[k].to_f64() * u[k].to_f64(), aw => a[k].to_f64() * w[k].to_f64(),
            bu => b[k].to_f64() * u[k].to_f64(), bw => b[k].to_f64() * w[k].to_f64(),
            cu => c[k].to_f64() * u[k].to_f64(), cw => c[k].to_f64() * w[k].to_f64(),
            du => d[k].to_f64() * u[k].to_f64(), dw => d[k].to_f64() * w[k].to_f64());
    }
    let sums = [[au, aw], [bu, bw], [cu, cw], [du, dw]].map(|pair| pair.map(total));
    (us.len() * LANES..u.len()).fold(sums, |sums, i| {
        add_pairs(sums, columns.map(|v| [u[i], w[i]].map(|x| v[i].to_f64() * x.to_f64())))
    })
}

/// vᵀu and vᵀw for each of at most `BLOCK` columns v, which are read once.
pub(crate) fn project<T: Real>(columns: &[&[T]], u: &[T], w: &[T]) -> [[f64; 2]; BLOCK] {
    assert!(columns.len() <= BLOCK && u.len() == w.len());
    parts(w.len()).reduce((), [[0.0; 2]; BLOCK], add_pairs, |part, ()| {
        let mut sums = [[0.0; 2]; BLOCK];
        for tile in tiles(part) {
            let (u, w) = (&u[tile.clone()], &w[tile.clone()]);
            for (group, sums) in columns.chunks(GROUP).zip(sums.as_chunks_mut::<GROUP>().0) {
                let group = tile_of_group(group, &tile);
                *sums = add_pairs(*sums, vectorised!(project_tile(group, u, w)));
            }
        }
        sums
    })
}

/// y += Σ weights[k] columns[k]. Returns yᵀy.
pub(crate) fn add_combination<T: Real>(y: &mut [T], columns: &[&[T]], weights: &[T]) -> f64 {
    assert_eq!(columns.len(), weights.len());
    update_tiles(y, &|tile, y| {
        for (group, weights) in columns.chunks(GROUP).zip(weights.chunks(GROUP)) {
            let [a, b, c, d] = tile_of_group(group, &tile);
            let [p, q, r, s] = from_fn(|k| weights.get(k).copied().unwrap_or(T::ZERO));
            vectorised!(
                for ((((y, &a), &b), &c), &d) in y.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *y += (p * a + q * b) + (r * c + s * d);
                }
            );
        }
    })
}

/// Entry `i` of the pseudo-random vector `seed`: either sign, and of magnitude from ½ to 1½.
#[inline(always)]
fn random_weight(seed: usize, i: usize) -> f64 {
    let z = (i as u32).wrapping_add((seed as u32).wrapping_mul(0x9e37_79b9)).wrapping_add(1);
    let z = (z ^ (z >> 16)).wrapping_mul(0x85eb_ca6b);
    let z = (z ^ (z >> 13)).wrapping_mul(0xc2b2_ae35);
    let uniform = f64::from((z ^ (z >> 16)) as i32) / f64::from(i32::MAX);
    uniform + 0.5_f64.copysign(uniform)
}

/// y = x with each entry times a pseudo-random weight, so that nothing cancels by design in Ay.
pub(crate) fn scramble<T: Real>(y: &mut [T], x: &[T], seed: usize) {
    parts(y.len()).for_each(y, |part, y| {
        vectorised!(for ((y, x), i) in y.iter_mut().zip(&x[part.clone()]).zip(part) {
            *y = T::from_f64(random_weight(seed, i) * x.to_f64());
        })
    });
}

/// The products of x with N fixed pseudo-random vectors. Each is typically of the size of ‖x‖₂.
pub(crate) fn sketch<T: Real, const N: usize>(x: &[T]) -> [f64; N] {
    parts(x.len()).reduce((), [0.0; N], add, |part, ()| {
        let entries = || x[part.clone()].iter().zip(part.clone());
        from_fn(|seed| entries().map(|(x, i)| random_weight(seed, i) * x.to_f64()).sum())
    })
}

/// Σ min(|xᵢ|, α|boundᵢ|)² / unit²: how much of x lies within the bounds.
pub(crate) fn squares_within<T: Real>(x: &[T], alpha: f64, bound: &[T], unit: f64) -> f64 {
    let term = |x: f64, bound: f64| {
        let within = x.abs().min(alpha * bound.abs()) / unit;
        within * within
    };
    let part = |part: Range<usize>, ()| [sum_pairs(&x[part.clone()], &bound[part], term)];
    parts(x.len()).reduce((), [0.0], add, part)[0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, assert_close, same_bits_everywhere};

    fn dot(x: &[f64], y: &[f64]) -> f64 {
        x.iter().zip(y).map(|(x, y)| x * y).sum()
    }

    #[test]
    fn block_passes_match_plain_loops() {
        for (len, count) in [(1, 1), (37, BLOCK), (70_003, 6)] {
            let mut random = Random::new(len as u64);
            let columns: Vec<Vec<f64>> = (0..count).map(|_| random.vector(len)).collect();
            let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
            let [u, w, weights] = [len, len, count].map(|len| random.vector::<f64>(len));

            let plain: Vec<f64> = columns.iter().flat_map(|v| [dot(v, &u), dot(v, &w)]).collect();
            let projected = same_bits_everywhere(|| project(&columns, &u, &w)[..count].concat());
            assert_close(&projected, &plain, 1e-11);

            let row = |i: usize| columns.iter().map(|v| v[i]).collect::<Vec<_>>();
            let plain: Vec<f64> = (0..len).map(|i| w[i] + dot(&row(i), &weights)).collect();
            let combined = same_bits_everywhere(|| {
                let mut y = w.clone();
                let squares = add_combination(&mut y, &columns, &weights);
                [y, vec![squares]].concat()
            });
            assert_close(&combined[..len], &plain, 1e-14);
            assert_close(&combined[len..], &[dot(&plain, &plain)], 1e-12);
        }
    }

    #[test]
    fn sums_cover_parts_of_several_tiles() {
        let len = 2_200_001;
        let (x, mut y) = (vec![-2.0_f32; len], vec![3.0_f32; len]);
        let n = len as f64;
        assert_eq!(products([[&x, &y], [&y, &y]]), [[-6.0 * n, 6.0 * n], [9.0 * n, 9.0 * n]]);
        assert_eq!(combine_and_square(&mut y, 2.0, 0.5, &x), 25.0 * n);
    }

    #[test]
    fn a_sketch_has_the_size_of_the_norm() {
        let sketches: [f64; 64] = sketch(&[1.0_f32; 10_000]);
        let typical = (dot(&sketches, &sketches) / 64.0).sqrt();
        assert!((70.0..140.0).contains(&typical), "{typical}");
    }
}

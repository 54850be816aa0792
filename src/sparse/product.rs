//! Products of sparse matrices, row by row.

use std::ops::Range;

use super::{Csr, Split};
use crate::kernels::simd::vectorised;
use crate::kernels::{Accumulator, OutOfMemory, Real, RowWriter, build_rows, memory};

/// About the number of multiplications in a product of matrices with these sizes.
fn work(left_entries: usize, right_entries: usize, right_rows: usize) -> usize {
    left_entries.saturating_mul(right_entries.div_ceil(right_rows.max(1)))
}

/// AB, without the entries that cancel exactly.
pub(crate) fn product<T: Real>(a: &Csr<T>, b: &Csr<T>) -> Result<Csr<T>, OutOfMemory> {
    assert_eq!(a.cols(), b.rows());
    let work = work(a.entry_count(), b.entry_count(), b.rows());
    let new_sum = || Accumulator::new(b.cols());
    Csr::from_rows_with((a.rows(), b.cols()), work, new_sum, |sum, i, out| {
        a.row(i).entries().try_for_each(|(k, value)| sum.add_row(value, b, k))?;
        sum.write_to(out)
    })
}

/// RAP, without the entries that cancel exactly. Each row of RA is used as soon as it is made, so
/// no intermediate matrix is stored. A may have more columns than rows, with a row of P for each.
pub(crate) fn galerkin<T: Real, W: Real>(
    r: &Csr<W>,
    a: &Split<T>,
    p: &Csr<W>,
) -> Result<Split<T>, OutOfMemory> {
    assert!(r.cols() == a.rows() && a.cols() == p.rows());
    let write_rows = |(ra, rap): &mut (Accumulator<T>, Accumulator<T>),
                      rows: Range<usize>,
                      diagonal: &mut [T],
                      out: &mut [RowWriter<T>; 2]| {
        vectorised!({
            for (row, diagonal) in rows.zip(diagonal) {
                for (i, weight) in r.row(row).entries() {
                    ra.add_split_row(T::from_f64(weight.to_f64()), a, i)?;
                }
                ra.multiply_into(p, rap)?;
                *diagonal = rap.write_around(row, out)?;
            }
            Ok::<_, OutOfMemory>(())
        })
    };
    let mut diagonal = memory::zeroed(r.rows())?;
    let work = work(r.entry_count(), a.entry_count(), a.rows());
    let sums = || Ok((Accumulator::new(a.cols())?, Accumulator::new(p.cols())?));
    let [lower, upper] =
        build_rows((r.rows(), p.cols()), work, &mut diagonal[..], sums, write_rows)?;
    Ok(Split::new(lower, diagonal, upper))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sparse::transpose;
    use crate::testing::*;

    #[test]
    fn products_match_the_dense_ones() {
        for (seed, n, m, density) in [(1, 1, 1, 1.0), (2, 40, 9, 0.1), (3, 150, 70, 0.3)] {
            let mut random = Random::new(seed);
            // Small whole numbers make sums cancel on the way.
            let mut whole = |cols| -> Dense {
                let rows = random.dense(n, cols, density).into_iter();
                rows.map(|row| row.iter().map(|x| (2.0 * x).round()).collect()).collect()
            };
            let (a, p) = (whole(n), whole(m));
            let ap = times(&a, &p);
            assert_eq!(dense(&product::<f64>(&sparse(&a), &sparse(&p)).unwrap()), ap);
            let rap = same_bits_everywhere(|| {
                let p = sparse::<f32>(&p);
                let rap = galerkin(&transpose(&p).unwrap(), &split::<f64>(&a), &p).unwrap();
                assert!(!rap.lower().values().contains(&0.0));
                dense(&rap.to_csr().unwrap()).concat()
            });
            assert_eq!(rap, times(&transposed(&p), &ap).concat());
        }
    }
}

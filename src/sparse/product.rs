//! Products of sparse matrices, row by row.

use std::ops::Range;

use super::{Csr, Square};
use crate::kernels::{Accumulator, OutOfMemory, Real, Row, RowWriter, View, build_rows, memory};

/// A sum over so many columns stays in the second-level cache, so its band is not worth finding.
const CACHED_COLUMNS: usize = 1 << 15;

/// About the number of multiplications in a product of matrices with these sizes.
fn work(left_entries: usize, right_entries: usize, right_rows: usize) -> usize {
    left_entries.saturating_mul(right_entries.div_ceil(right_rows.max(1)))
}

/// AB, without the entries that cancel exactly.
pub(crate) fn product<T: Real>(a: View<'_, T>, b: View<'_, T>) -> Result<Csr<T>, OutOfMemory> {
    assert_eq!(a.cols(), b.rows());
    let work = work(a.entry_count(), b.entry_count(), b.rows());
    let new_sum = || Accumulator::<T>::new(b.cols());
    Csr::from_rows_with((a.rows(), b.cols()), work, new_sum, |sum, i, out| {
        sum.add_product(a.row(i), b)?;
        sum.write_to(0, out).map(drop)
    })
}

/// RAP for R = Pᵀ, without the entries that cancel exactly. Each row of RA is used as soon as it is
/// made, and is not stored. A may have more columns than rows, with a row of P for each.
pub(crate) fn galerkin<T: Real, W: Real>(
    r: &Csr<W>,
    a: &Square<'_, T>,
    p: &Csr<W>,
) -> Result<Square<'static, T>, OutOfMemory> {
    assert!(r.cols() == a.rows() && a.cols() == p.rows());
    type Sums<T> = (Accumulator<T>, RowWriter<T>, Accumulator<T>);
    let write_rows = |(ra, ra_row, rap): &mut Sums<T>,
                      rows: Range<usize>,
                      diagonal: &mut [T],
                      [out]: &mut [RowWriter<T>; 1]| {
        let (a, p) = (a.view(), p.view());
        for (row, diagonal) in rows.zip(diagonal) {
            ra_row.clear();
            ra.add_product(r.row(row), a)?;
            ra.write_to(0, ra_row)?;
            let (columns, values) = ra_row.open_row();
            rap.add_product(Row { columns, values }, p)?;
            *diagonal = rap.write_to(row, out)?;
            out.end_row();
        }
        Ok::<_, OutOfMemory>(())
    };
    let mut diagonal = memory::zeroed(r.rows())?;
    let work = work(r.entry_count(), a.entry_count(), a.rows());
    let (mut fine, mut coarse) = (a.cols(), p.cols());
    if fine > CACHED_COLUMNS {
        fine = fine.min(r.view().width_of(1)? + 2 * a.bandwidth());
        coarse = p.view().width_of(fine)?;
    }
    let sums = || {
        let (ra, rap) =
            (Accumulator::banded(a.cols(), fine)?, Accumulator::banded(p.cols(), coarse)?);
        Ok((ra, RowWriter::default(), rap))
    };
    let [matrix] = build_rows((r.rows(), p.cols()), work, &mut diagonal[..], sums, write_rows)?;
    Ok(Square::with_diagonal(matrix, diagonal))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sparse::transpose;
    use crate::testing::*;

    #[test]
    fn a_narrow_band_gives_the_plain_product() {
        let n = 3 * CACHED_COLUMNS;
        let banded = |cols: usize, places: &(dyn Fn(usize) -> [usize; 3] + Sync)| {
            let matrix = Csr::from_rows((n, cols), n, |i, out| {
                out.reserve(3)?;
                places(i)
                    .into_iter()
                    .for_each(|j| out.push_if(j < cols, j, ((i ^ j) % 5 + 1) as f64));
                Ok(())
            });
            matrix.unwrap()
        };
        // The widths fall on either side of powers of two.
        for reach in [3, 100, 200, 900] {
            let a = banded(n, &|i| [i.wrapping_sub(reach), i, i + reach]);
            let p = banded(n / 2, &|i| [(i / 2).wrapping_sub(reach / 3), i / 2, i / 2 + 1]);
            let r = transpose(&p).unwrap();
            let plain = product(product(r.view(), a.view()).unwrap().view(), p.view()).unwrap();
            let rap = galerkin(&r, &Square::new(a).unwrap(), &p).unwrap();
            assert!(rap == Square::new(plain).unwrap());
        }
    }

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
            assert_eq!(dense(&product::<f64>(sparse(&a).view(), sparse(&p).view()).unwrap()), ap);
            let rap = same_bits_everywhere(|| {
                let p = sparse::<f32>(&p);
                let rap = galerkin(&transpose(&p).unwrap(), &square::<f64>(&a), &p).unwrap();
                assert!(!rap.values().contains(&0.0));
                dense(&rap.into_csr().unwrap()).concat()
            });
            assert_eq!(rap, times(&transposed(&p), &ap).concat());
        }
    }
}

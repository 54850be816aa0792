//! Scalings that bring a matrix's entries to about one, whatever the units of its rows and unknowns,
//! and a matching that brings large ones to the diagonal.

use crate::kernels::{OutOfMemory, Real, View, memory};
use crate::sparse::matching::{Matching, maximum_product};

/// Scaling by the diagonal will do if it leaves no entry above this. A definite matrix has none above
/// four, and the pivots' threshold lets entries grow a hundredfold anyway.
const LARGEST_SCALED: f64 = 32.0;

/// A pattern with this share of its entries mirrored keeps its rows. A matching would double its
/// fill, and the pivots that it lacks are found within the fronts.
const MOSTLY_SYMMETRIC: f64 = 0.7;

/// All the scales are powers of two, so they change no digit.
#[derive(Debug)]
pub(super) struct Scaling {
    /// The row that is brought to each place, or nothing if the rows stay.
    pub matched_rows: Vec<u32>,
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Scaling {
    /// The scaling of a `symmetric` matrix keeps it so. A diagonal entry counts as at least its `noise`.
    pub fn new<T: Real>(
        a: View<'_, T>,
        symmetric: bool,
        noise: &[f64],
    ) -> Result<Self, OutOfMemory> {
        let keeps_rows = symmetric || mirrored_share(a.pattern()) >= MOSTLY_SYMMETRIC;
        if let Some(scaling) = Self::by_diagonal(a, (symmetric, keeps_rows), noise)?
            && scaling.is_enough_for(a)
        {
            return Ok(scaling);
        }
        let Matching { row_of_column, row_scales: mut rows, column_scales: mut columns } =
            maximum_product(&a.try_clone()?)?;
        for (row, column) in rows.iter_mut().zip(&mut columns) {
            // The geometric mean keeps every entry within one (Duff and Pralet, 2005).
            let mean = row.sqrt() * column.sqrt();
            let scales = if symmetric { [mean, mean] } else { [*row, *column] };
            [*row, *column] = scales.map(power_of_two_near);
        }
        Ok(Self {
            matched_rows: if keeps_rows { Vec::new() } else { row_of_column },
            rows,
            columns,
        })
    }

    /// Makes the diagonal one. Where it is zero, as for a constraint, the largest entries become one.
    fn by_diagonal<T: Real>(
        a: View<'_, T>,
        (symmetric, may_lack_diagonal): (bool, bool),
        noise: &[f64],
    ) -> Result<Option<Self>, OutOfMemory> {
        let n = a.rows();
        let mut scales = memory::zeroed::<f64>(n)?;
        a.row_parts().for_each(&mut scales[..], |rows, scales| {
            for (i, scale) in rows.zip(scales) {
                let diagonal = a.row(i).entries().find(|&(j, _)| j == i);
                let size = diagonal.map_or(0.0, |entry| entry.1.to_f64().abs());
                let size = size.max(noise.get(i).copied().unwrap_or(0.0));
                *scale = if size > 0.0 { power_of_two_near(size.sqrt().recip()) } else { 0.0 };
            }
        });
        let (mut rows, mut columns) = (memory::copied(&scales)?, memory::copied(&scales)?);
        if scales.contains(&0.0) {
            if !may_lack_diagonal {
                return Ok(None);
            }
            let mut largest = memory::zeroed::<[f64; 2]>(n)?;
            for i in (0..n).filter(|&i| !symmetric || scales[i] == 0.0) {
                for (j, value) in a.row(i).entries() {
                    largest[i][0] = largest[i][0].max(value.to_f64().abs() * scales[j]);
                    largest[j][1] = largest[j][1].max(value.to_f64().abs() * scales[i]);
                }
            }
            for i in (0..n).filter(|&i| scales[i] == 0.0) {
                let sizes = [largest[i][0], largest[i][usize::from(!symmetric)]];
                if sizes.contains(&0.0) && a.row(i).len() > 0 {
                    return Ok(None);
                }
                let scale =
                    |size: f64| if size > 0.0 { power_of_two_near(size.recip()) } else { 1.0 };
                [rows[i], columns[i]] = sizes.map(scale);
            }
        }
        Ok(Some(Self { matched_rows: Vec::new(), rows, columns }))
    }

    fn is_enough_for<T: Real>(&self, a: View<'_, T>) -> bool {
        let has_large_entry = |i: usize| {
            let size =
                |(j, value): (usize, T)| value.to_f64().abs() * self.rows[i] * self.columns[j];
            a.row(i).entries().map(size).any(|size| size > LARGEST_SCALED).then_some(())
        };
        a.row_parts().find_first(has_large_entry).is_none()
    }

    /// The row that is brought to `place`.
    #[inline(always)]
    pub fn row_at(&self, place: usize) -> usize {
        self.matched_rows.get(place).map_or(place, |&row| row as usize)
    }
}

/// The power of two within a factor of √2.
fn power_of_two_near(size: f64) -> f64 {
    crate::kernels::power_of_two_below(size * std::f64::consts::SQRT_2)
}

/// The share of the entries off the diagonal that have a mirror, from a sample.
fn mirrored_share(a: View<'_, ()>) -> f64 {
    const ROWS: usize = 200;
    const ENTRIES: usize = 8;
    let (mut seen, mut mirrored) = (0, 0);
    for i in (0..a.rows()).step_by(a.rows() / ROWS + 1) {
        for j in a.row(i).indices().step_by(a.row(i).len() / ENTRIES + 1).filter(|&j| j != i) {
            seen += 1;
            mirrored += u32::from(a.row(j).columns.contains(&(i as u32)));
        }
    }
    if seen == 0 { 1.0 } else { f64::from(mirrored) / f64::from(seen) }
}

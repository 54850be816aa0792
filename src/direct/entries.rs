//! The caller's matrix as the fronts see it: scaled, and numbered by steps. It is read in place.

use super::analysis::Analysis;
use super::multifrontal::Entries;
use super::noise::{TRIALS, trial_errors};
use super::ordering::NONE;
use super::scaling::Scaling;
use crate::kernels::{Real, Row, View};

pub(super) struct Scaled<'a, T> {
    pub analysis: &'a Analysis,
    pub scaling: &'a Scaling,
    pub by_rows: View<'a, T>,
    /// Aᵀ and the step of each row of A, unless A is symmetric.
    pub by_columns: Option<(View<'a, T>, &'a [u32])>,
    /// The rounding noise that each row came with, if that is known, and the least once it is scaled.
    pub noise: (&'a [f64], f64),
}

impl<T: Real> Scaled<'_, T> {
    /// A column or row of A with its scale, and the steps and scales of what crosses it.
    #[inline(always)]
    fn line(&self, side: usize, step: usize) -> (Row<'_, T>, f64, &[u32], &[f64]) {
        let (Scaling { rows, columns, .. }, j) =
            (self.scaling, self.analysis.unknowns[step] as usize);
        match &self.by_columns {
            Some((transposed, steps)) if side == 0 => (transposed.row(j), columns[j], steps, rows),
            _ => {
                let i = self.scaling.row_at(j);
                (self.by_rows.row(i), rows[i], &self.analysis.steps, columns)
            }
        }
    }
}

impl<T: Real, S: Real> Entries<S> for Scaled<'_, T> {
    fn later_neighbours(
        &self,
        step: usize,
        end: usize,
        met: &mut Vec<[u32; 2]>,
        places: &mut [u32],
    ) {
        for side in 0..1 + usize::from(self.by_columns.is_some()) {
            let (line, _, steps, _) = self.line(side, step);
            for other in line.indices().map(|k| steps[k]) {
                if (other as usize >= end) & (places[other as usize] == NONE) {
                    places[other as usize] = 0;
                    met.push([other; 2]);
                }
            }
        }
    }

    fn add_column(&self, side: usize, step: usize, places: &[u32], column: &mut [S]) {
        let (line, scale, steps, scales) = self.line(side, step);
        for (k, value) in line.entries().filter(|&(k, _)| steps[k] as usize >= step) {
            let row = places[steps[k] as usize] - places[step];
            column[row as usize] += S::from_f64(value.to_f64() * scale * scales[k]);
        }
        let j = self.analysis.unknowns[step] as usize;
        let (i, (given, least)) = (self.scaling.row_at(j), self.noise);
        let scaled = |noise: &f64| noise * self.scaling.rows[i] * self.scaling.columns[j];
        let errors = trial_errors(step, given.get(i).map_or(least, scaled).max(least));
        *column.last_chunk_mut::<TRIALS>().expect("each column ends with the trials") = errors;
    }
}

//! Sliced storage, for products that run at the speed of memory.
//!
//! Sixteen rows form a slice, stored a step at a time: one entry of each row, padded with zeros.
//! Each slice takes the cheapest of four forms that fits it.

mod build;
mod product;

use super::threads::Parts;
use super::{Action, Csr, Operator, OutOfMemory, Real};

const LANES: usize = 16;

/// Unchecked products rely on what `build` ensures: each slice's data is within the arrays, and
/// every column that it names or implies, padding included, is below `cols`.
pub(crate) struct Sliced<T> {
    rows: usize,
    cols: usize,
    entry_count: usize,
    slices: Vec<Slice>,
    values: Vec<T>,
    /// What each slice's form says.
    indices: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Slice {
    values_start: usize,
    indices_start: usize,
    steps: u32,
    form: Form,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    /// Each step is a piece of a diagonal, and has one index: the column of its first lane.
    #[default]
    Diagonals,
    /// The least column, then for each step the distances from it, two to an index: lane k in the
    /// low half of index k, and lane k + 8 in the high half.
    Near,
    /// Each step has the column of each lane.
    Far,
    /// Too uneven to pad: the sixteen row lengths, then the columns and values row by row.
    Ragged,
}

impl<T: Real> Sliced<T> {
    fn parts(&self) -> Parts {
        Parts::new(self.rows, self.values.len())
    }

    /// Calls `visit` with each (column, value) stored for row `i`, padding included.
    #[inline(always)]
    fn for_each_in_row(&self, i: usize, mut visit: impl FnMut(usize, T)) {
        let (slice, lane) = (self.slices[i / LANES], i % LANES);
        let indices = &self.indices[slice.indices_start..];
        let values = &self.values[slice.values_start..];
        if slice.form == Form::Ragged {
            let start: usize = indices[..lane].iter().map(|&len| len as usize).sum();
            let span = start..start + indices[lane] as usize;
            return span.for_each(|k| visit(indices[LANES + k] as usize, values[k]));
        }
        for step in 0..slice.steps as usize {
            let column = match slice.form {
                Form::Diagonals => indices[step] + lane as u32,
                Form::Near => {
                    let pair = indices[1 + step * LANES / 2 + lane % (LANES / 2)];
                    indices[0] + if lane < LANES / 2 { pair & 0xffff } else { pair >> 16 }
                }
                Form::Far | Form::Ragged => indices[step * LANES + lane],
            };
            visit(column as usize, values[step * LANES + lane]);
        }
    }
}

impl<T: Real> Operator<T> for Sliced<T> {
    fn rows(&self) -> usize {
        self.rows
    }

    fn entry_count(&self) -> usize {
        self.entry_count
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.slices) + size_of_val(&*self.values) + size_of_val(&*self.indices)
    }

    fn apply(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        assert!(x.len() >= self.cols && y.len() == self.rows);
        self.parts().for_each(y, |rows, y| self.apply_to_rows(rows, x, y, action));
    }

    /// Rows keep their order, and lose their zeros.
    fn to_csr(&self) -> Result<Csr<T>, OutOfMemory> {
        Csr::from_rows((self.rows, self.cols), self.values.len(), |i, out| {
            out.reserve(self.slices[i / LANES].steps as usize)?;
            self.for_each_in_row(i, |j, value| out.push_if(value != T::ZERO, j, value));
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    /// Bands, scattered entries near and far, and a few long rows.
    fn of_every_form(n: usize, random: &mut Random) -> Csr<f64> {
        let rows: Vec<Vec<usize>> = (0..n)
            .map(|i| match i * 4 / n {
                _ if i % 9001 == 17 => (0..n).step_by(50).collect(),
                0 | 3 => {
                    [i.wrapping_sub(40), i, i + 1, i + 9][..4 - usize::from(i % 7 == 0)].into()
                }
                1 => (0..random.below(6)).map(|k| i + 20 * k + random.below(20)).collect(),
                _ => vec![random.below(100), n - 1 - random.below(100)],
            })
            .collect();
        let values = random.vector::<f64>(1000);
        let matrix = Csr::from_rows((n, n), 0, |i, out| {
            out.reserve(rows[i].len())?;
            rows[i].iter().for_each(|&j| out.push_if(j < n, j, values[(i ^ j) % 1000]));
            Ok(())
        });
        matrix.unwrap()
    }

    fn matches_the_rows<T: Real>(tolerance: f64) {
        let (n, mut random) = (70_003, Random::new(5));
        let a = of_every_form(n, &mut random);
        let sliced = Sliced::<T>::from_csr(&a).unwrap();
        for form in [Form::Diagonals, Form::Near, Form::Far, Form::Ragged] {
            assert!(sliced.slices.iter().any(|slice| slice.form == form), "no {form:?}");
        }
        let plain = a.map(T::from_f64).unwrap();
        assert!(sliced.to_csr().unwrap() == plain);
        let [x, b, scaling] = [0; 3].map(|_| random.vector::<T>(n));
        let relax = Action::Relax { b: &b, scaling: &scaling, weight: T::from_f64(0.7) };
        for action in [Action::Store, Action::Add, Action::Residual { b: &b }, relax] {
            let result = |a: &dyn Operator<T>| {
                let mut y = scaling.clone();
                a.apply(&x, &mut y, action);
                y
            };
            let expected: Vec<f64> = result(&plain).iter().map(|y| y.to_f64()).collect();
            assert_close(&same_bits_everywhere(|| result(&sliced)), &expected, tolerance);
        }
    }

    #[test]
    fn every_form_and_action_matches_the_rows() {
        matches_the_rows::<f64>(1e-14);
        matches_the_rows::<f32>(1e-5);
    }

    #[test]
    fn a_split_matrix_is_scaled_and_joined() {
        let a = Random::new(6).dense(37, 37, 0.3);
        let sliced = Sliced::<f64>::from_split_scaled(&split::<f64>(&a), 4.0).unwrap();
        assert!(sliced.to_csr().unwrap() == sparse::<f64>(&a).map(|value| 4.0 * value).unwrap());
    }
}

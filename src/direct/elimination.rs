//! Gaussian elimination by rows with threshold pivoting, in time proportional to its arithmetic
//! (Gilbert and Peierls, 1988), with the symmetric pruning of Eisenstat and Liu (1992).

use std::ops::Range;

use super::factors::{ENTRY_BYTES, Factors, Step, Triangle};
use super::noise::CarriedErrors;
use super::{Error, check_limit};
use crate::kernels::{Csr, OutOfMemory, memory};

/// The diagonal stays the pivot down to this fraction of the row's largest entry, to limit fill.
const THRESHOLD: f64 = 0.1;

/// Rounding noise reaches this many epsilons.
const NOISE: f64 = 4.0;

/// In `step_of`: a column that has no pivot yet, and one that is left out.
const FREE: u32 = u32::MAX;
const EXCLUDED: u32 = u32::MAX - 1;

pub(super) struct Problem<'a> {
    pub a: &'a Csr<f64>,
    pub scales: &'a [f64],
    pub epsilon: f64,
    pub symmetric: bool,
    pub expected_entries: usize,
    pub limit: usize,
}

/// Factors the principal submatrix on `order`, taking its rows in that order.
pub(super) fn eliminate(problem: &Problem, order: &[usize]) -> Result<Factors, Error> {
    let mut elimination = Elimination::new(problem, order)?;
    for &row in order {
        elimination.find_pattern(row);
        let errors = elimination.reduce(row);
        if let Some(column) = elimination.choose_pivot(row, errors) {
            elimination.store(row, column, errors)?;
            elimination.prune(column);
            let Factors { lower, upper, .. } = &elimination.factors;
            check_limit((lower.values.len() + upper.values.len()) * ENTRY_BYTES, problem.limit)?;
        }
    }
    Ok(elimination.factors)
}

struct Elimination<'a> {
    problem: &'a Problem<'a>,
    factors: Factors,
    /// The step whose pivot is in each column.
    step_of: Vec<u32>,
    /// The column that each row prefers for its pivot, and the row that prefers each column.
    preferred: Vec<u32>,
    preferred_by: Vec<u32>,
    /// For each row of U that has been pruned, the end of the part that a search must follow.
    pruned_end: Vec<Option<usize>>,
    /// The errors and the largest magnitude in each row of U.
    errors: Vec<CarriedErrors>,
    largest: Vec<f64>,
    /// The same trials for each column, on a scale of one, carried through U.
    column_errors: Vec<CarriedErrors>,
    /// The matrix is symmetric, and every pivot so far was on the diagonal and positive.
    definite: bool,
    /// The row in hand: its values, the steps that change it (last first) and its free columns.
    values: Vec<f64>,
    earlier: Vec<u32>,
    free: Vec<u32>,
    /// The last row whose search met each column, and the search's stack of steps and positions.
    met_by: Vec<u32>,
    stack: Vec<(u32, Range<usize>)>,
}

impl<'a> Elimination<'a> {
    fn new(problem: &'a Problem<'a>, order: &[usize]) -> Result<Self, OutOfMemory> {
        let n = problem.a.rows();
        let triangle = || Triangle::new(n, problem.expected_entries / 2);
        let mut step_of = memory::filled(n, EXCLUDED)?;
        order.iter().for_each(|&column| step_of[column] = FREE);
        let steps = memory::with_capacity(n)?;
        Ok(Self {
            problem,
            factors: Factors { steps, lower: triangle()?, upper: triangle()? },
            step_of,
            preferred: memory::collect(0..n as u32)?,
            preferred_by: memory::collect(0..n as u32)?,
            pruned_end: memory::filled(n, None)?,
            errors: memory::with_capacity(n)?,
            largest: memory::with_capacity(n)?,
            column_errors: memory::collect((0..n).map(|j| CarriedErrors::new(j, 1.0)))?,
            definite: problem.symmetric,
            values: memory::zeroed(n)?,
            earlier: memory::with_capacity(n)?,
            free: memory::with_capacity(n)?,
            met_by: memory::filled(n, u32::MAX)?,
            stack: memory::with_capacity(n)?,
        })
    }

    /// A depth-first search through U from the row's own columns.
    fn find_pattern(&mut self, row: usize) {
        self.earlier.clear();
        self.free.clear();
        for column in self.problem.a.row(row).indices() {
            self.meet(row, column);
            while let Some((step, rest)) = self.stack.last_mut() {
                let indices = &self.factors.upper.indices;
                let is_new = |&column: &usize| self.met_by[column] != row as u32;
                if let Some(column) = rest.map(|p| indices[p] as usize).find(is_new) {
                    self.meet(row, column);
                } else {
                    self.earlier.push(*step);
                    self.stack.pop();
                }
            }
        }
    }

    fn meet(&mut self, row: usize, column: usize) {
        if std::mem::replace(&mut self.met_by[column], row as u32) == row as u32 {
            return;
        }
        self.values[column] = 0.0;
        match self.step_of[column] {
            FREE => self.free.push(column as u32),
            EXCLUDED => {}
            step => {
                let span = self.factors.upper.span(step as usize);
                let end = self.pruned_end[step as usize].unwrap_or(span.end);
                self.stack.push((step, span.start..end));
            }
        }
    }

    /// Subtracts the earlier rows, leaving the multipliers in their pivots' columns.
    fn reduce(&mut self, row: usize) -> CarriedErrors {
        self.problem.a.row(row).entries().for_each(|(j, value)| self.values[j] = value);
        let (mut errors, mut subtracted) = (CarriedErrors::default(), 0.0);
        for k in self.earlier.iter().rev().map(|&k| k as usize) {
            let Step { column, pivot, .. } = self.factors.steps[k];
            let multiplier = self.values[column as usize] / pivot;
            self.values[column as usize] = multiplier;
            self.factors.upper.subtract_row(k, multiplier, &mut self.values);
            errors.subtract(multiplier, &self.errors[k]);
            subtracted += multiplier.abs() * self.largest[k];
        }
        let scale = self.problem.scales[row];
        // The entries of a definite matrix cannot grow.
        let scale = if self.definite { scale } else { scale.max(subtracted) };
        errors.subtract(-1.0, &CarriedErrors::new(row, scale));
        errors
    }

    /// `None` if only noise is left of the row.
    fn choose_pivot(&self, row: usize, errors: CarriedErrors) -> Option<usize> {
        let Problem { scales, epsilon, symmetric, .. } = *self.problem;
        // Judging entries as if A were scaled on both sides keeps a definite matrix's own pivots.
        let size = |j: usize| {
            let weighed = symmetric && scales[j] > 0.0;
            self.values[j].abs() * if weighed { (scales[row] / scales[j]).sqrt() } else { 1.0 }
        };
        let candidates = self.free.iter().map(|&j| (j as usize, size(j as usize)));
        let (best, largest) = candidates.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let column = (!self.definite).then(|| &self.column_errors[best]);
        let noise = NOISE * epsilon * errors.size(column);
        let preferred = self.preferred[row] as usize;
        let is_present = self.met_by[preferred] == row as u32;
        if is_present && size(preferred) > noise.max(THRESHOLD * largest) {
            return Some(preferred);
        }
        (largest > noise).then_some(best)
    }

    fn store(&mut self, row: usize, column: usize, errors: CarriedErrors) -> Result<(), Error> {
        let Factors { steps, lower, upper } = &mut self.factors;
        let multiplier = |&k: &u32| (k, self.values[steps[k as usize].column as usize]);
        lower.push_row(self.earlier.iter().map(multiplier))?;
        let others = self.free.iter().filter(|&&j| j as usize != column);
        upper.push_row(others.map(|&j| (j, self.values[j as usize])))?;

        let pivot = self.values[column];
        self.definite &= row == column && pivot > 0.0;
        self.step_of[column] = steps.len() as u32;
        steps.push(Step { row: row as u32, column: column as u32, pivot });
        self.errors.push(errors);
        let sizes = self.free.iter().map(|&j| self.values[j as usize].abs());
        self.largest.push(sizes.fold(0.0, f64::max));
        let carried = self.column_errors[column];
        for (j, value) in upper.row(steps.len() - 1) {
            self.column_errors[j].subtract(value / pivot, &carried);
        }
        // The row that wanted this column gets the one that this row did not take.
        let (spare, robbed) = (self.preferred[row], self.preferred_by[column]);
        self.preferred[robbed as usize] = spare;
        self.preferred_by[spare as usize] = robbed;
        Ok(())
    }

    /// An earlier row that holds the new pivot's column reaches its free columns through the new
    /// row, so searches need follow only its other columns.
    fn prune(&mut self, column: usize) {
        let upper = &mut self.factors.upper;
        for k in self.earlier.iter().map(|&k| k as usize) {
            let span = upper.span(k);
            if self.pruned_end[k].is_some()
                || !upper.indices[span.clone()].contains(&(column as u32))
            {
                continue;
            }
            let mut end = span.start;
            for p in span {
                if self.step_of[upper.indices[p] as usize] != FREE {
                    upper.indices.swap(p, end);
                    upper.values.swap(p, end);
                    end += 1;
                }
            }
            self.pruned_end[k] = Some(end);
        }
    }
}

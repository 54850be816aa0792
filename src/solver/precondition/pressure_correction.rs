//! The constrained pressure residual method (Wallis, 1983), for a pressure that is coupled to fields
//! which are only carried along: multigrid corrects the pressure, and ILU(0) what remains.

use super::multigrid::Cycled;
use super::traits::{Preconditioner, Size, Source};
use crate::ilu::{self, Factors};
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{Action, Csr, Operator, Real, Sliced, Square, memory, vector};
use crate::solver::diagnose::{Fields, MOST_COMPONENTS};
use crate::solver::plan::Multigrid;
use crate::solver::report::{Error, Status};
use crate::sparse::product;

/// Here the unknowns are numbered by node, and A is multiplied by the inverses of its diagonal blocks.
pub(super) struct PressureCorrection<T> {
    /// The caller's unknown for each of ours.
    unknowns: Vec<u32>,
    /// The inverses, which read the caller's rows.
    decoupling: Sliced<T>,
    /// The combination of a node's rows that no other field of that node enters.
    restriction: Sliced<T>,
    /// The pressure's columns.
    columns: Sliced<T>,
    /// The count of fields, and which is the pressure.
    fields: (usize, usize),
    pressure: Box<dyn Preconditioner<T>>,
    incomplete: Factors<T>,
    scratch: Pool<Vec<T>>,
}

type Block = [[f64; MOST_COMPONENTS]; MOST_COMPONENTS];

impl<T: Real> PressureCorrection<T> {
    pub fn new(source: &Source<'_, T>, method: Multigrid) -> Result<Self, Error> {
        let (a, n) = (source.a, source.a.rows());
        let unsuitable =
            |fault| Status::Unsuitable.because(format_args!("cpr cannot be used: {fault}"));
        let Some(fields @ Fields { count, pressure: Some(field), .. }) = Fields::find(a)? else {
            return Err(unsuitable("no field of the matrix is a pressure among others"));
        };
        let (nodes, unknown) = (n / count, |node, field| fields.unknown(n, node, field));
        let mut inverses = memory::with_capacity(n * count)?;
        for node in 0..nodes {
            let entry = |p, q| a.entry(unknown(node, p), unknown(node, q)).to_f64();
            let inverse =
                inverse(count, entry).ok_or_else(|| unsuitable("a node's block is singular"))?;
            inverses.extend(inverse[..count].iter().flat_map(|row| &row[..count]));
        }
        let rows_of = |shape, weights: &(dyn Fn(usize) -> (usize, f64) + Sync)| {
            Csr::from_rows(shape, n * count, |i, out| {
                let (row, scale) = weights(i);
                let entry = |(q, &weight): (usize, &f64)| {
                    (unknown(row / count, q), T::from_f64(scale * weight))
                };
                let entries = inverses[row * count..][..count].iter().enumerate().map(entry);
                out.reserve(count).map(|()| out.extend(entries))
            })
        };
        let decoupling = rows_of((n, n), &|row| (row, 1.0))?;
        // Weights that sum to one keep the pressure's equations nearly symmetric.
        let restriction = rows_of((nodes, n), &|node| {
            let row = node * count + field;
            (
                row,
                1.0 / inverses[row * count..][..count]
                    .iter()
                    .map(|weight| weight.abs())
                    .sum::<f64>(),
            )
        })?;
        let renumbered = |only: Option<usize>| {
            let width = if only.is_some() { nodes } else { n };
            Csr::from_rows((n, width), a.entry_count(), |i, out| {
                out.reserve(a.row(i).len())?;
                out.extend_if(a.row(i).entries().map(|(j, value)| {
                    match (fields.place(n, j), only) {
                        ((node, field), Some(only)) => (field == only, node, value),
                        ((node, field), None) => (true, node * count + field, value),
                    }
                }));
                Ok(())
            })
        };
        let columns = renumbered(Some(field))?;
        let pressure = Square::new(product(restriction.view(), columns.view())?)?;
        if !pressure.diagonal().iter().all(|&entry| entry > T::ZERO && entry.is_finite()) {
            return Err(unsuitable("a node's block is singular"));
        }
        let decoupled = product(decoupling.view(), renumbered(None)?.view())?;
        Ok(Self {
            unknowns: memory::collect((0..n).map(|k| unknown(k / count, k % count) as u32))?,
            decoupling: Sliced::new(decoupling.view(), 1.0)?,
            restriction: Sliced::new(restriction.view(), 1.0)?,
            columns: Sliced::new(columns.view(), 1.0)?,
            fields: (count, field),
            pressure: Cycled::of_block(source, &pressure, method)?,
            incomplete: Factors::new(
                &decoupled,
                &ilu::Settings::default(),
                source.options.memory_limit,
            )?,
            scratch: Pool::default(),
        })
    }
}

/// Gauss-Jordan elimination with partial pivoting.
fn inverse(order: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Block> {
    let padded = |p, q| if p < order && q < order { entry(p, q) } else { 0.0 };
    let mut block: Block = std::array::from_fn(|p| std::array::from_fn(|q| padded(p, q)));
    let mut inverse: Block = std::array::from_fn(|p| std::array::from_fn(|q| f64::from(p == q)));
    for k in 0..order {
        let best = (k..order).max_by(|&p, &q| block[p][k].abs().total_cmp(&block[q][k].abs()))?;
        let scale = Some(1.0 / block[best][k]).filter(|scale| scale.is_finite())?;
        block.swap(k, best);
        inverse.swap(k, best);
        let factors = block.map(|row| row[k]);
        for matrix in [&mut block, &mut inverse] {
            let pivot_row = matrix[k].map(|value| value * scale);
            for (row, factor) in matrix.iter_mut().zip(factors) {
                row.iter_mut().zip(pivot_row).for_each(|(value, above)| *value -= factor * above);
            }
            matrix[k] = pivot_row;
        }
    }
    Some(inverse)
}

impl<T: Real> Preconditioner<T> for PressureCorrection<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        if transposed {
            return Err(Status::Unsuitable.because("cpr has no transpose; try preconditioner=ilu"));
        }
        let (n, (count, field)) = (b.len(), self.fields);
        self.scratch.with(|scratch| {
            let (r, rest) = sized(scratch, 2 * n + n / count)?.split_at_mut(n);
            let (change, pressure) = rest.split_at_mut(n);
            self.restriction.multiply(b, &mut r[..n / count]);
            self.pressure.apply(&r[..n / count], pressure)?;
            self.columns.apply(pressure, x, Action::Residual { b });
            self.decoupling.multiply(x, r);
            self.incomplete.solve(r, change);
            change[field..]
                .iter_mut()
                .step_by(count)
                .zip(&*pressure)
                .for_each(|(sum, &p)| *sum += p);
            match self.unknowns[1] {
                1 => vector::copy(x, change),
                _ => self
                    .unknowns
                    .iter()
                    .zip(&*change)
                    .for_each(|(&i, &value)| x[i as usize] = value),
            }
            Ok(())
        })
    }

    fn description(&self) -> String {
        format!("pressure correction [{}], then ILU(0)", self.pressure.description())
    }

    fn size(&self) -> Size {
        let operators = [&self.decoupling, &self.restriction, &self.columns];
        let bytes =
            self.incomplete.bytes() + operators.iter().map(|own| own.bytes()).sum::<usize>();
        Size::of_parts((bytes, self.incomplete.entry_count()), [self.pressure.size()])
    }

    fn is_single(&self) -> bool {
        self.pressure.is_single()
    }
}

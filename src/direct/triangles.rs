//! The factors of one part of the tree, and substitution with them.

use super::analysis::strict_trapezoid;
use super::panel::{Inverse, Panel};
use crate::kernels::dense::{self, Factored};
use crate::kernels::simd::vectorised;
use crate::kernels::{OutOfMemory, Real, memory};

/// The columns of L, or of Uᵀ, panel by panel.
#[derive(Debug, Default)]
pub(super) struct Triangle<S> {
    /// For each panel, its strict triangle by columns, and then the whole columns below that.
    pub values: Vec<S>,
    /// For each panel, the rows below its triangle: at first as steps, and in the end as places in
    /// the part's own vector.
    pub rows: Vec<u32>,
    /// The step that each place of that vector began as: the pivots, and then later parts' rows.
    pub labels: Vec<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Triangles<S> {
    /// The second is empty if the matrix is symmetric.
    pub sides: [Triangle<S>; 2],
    /// The columns of each panel, and the rows below them.
    pub panels: Vec<[u32; 2]>,
    pub inverses: Vec<Inverse<S>>,
    pub nulls: usize,
}

impl<S: Factored> Triangles<S> {
    /// Stores the eliminated columns of `panel`.
    pub fn push(&mut self, panel: &Panel<'_, S>) -> Result<(), OutOfMemory> {
        let (done, width, below) = (panel.done, panel.width, panel.labels.len() - panel.done);
        memory::push(&mut self.panels, [done as u32, below as u32])?;
        make_room(&mut self.inverses, done)?;
        self.inverses.extend_from_slice(&panel.inverses[..done]);
        self.nulls += panel.nulls;
        for (side, Triangle { values, rows, labels }) in
            self.sides[..panel.sides].iter_mut().enumerate()
        {
            make_room(labels, done)?;
            make_room(rows, below)?;
            make_room(values, strict_trapezoid(done, below))?;
            labels.extend(panel.labels[..done].iter().map(|label| label[side]));
            rows.extend(panel.labels[done..].iter().map(|label| label[side]));
            for j in 0..done {
                values.extend_from_slice(
                    &panel.multipliers[(side * width + j) * width..][j + 1..done],
                );
            }
            vectorised!(for j in 0..done {
                let start = values.len();
                values.resize(start + below, S::ZERO);
                panel.write_multipliers(side, j, done, &mut values[start..]);
            });
        }
        Ok(())
    }
}

/// Only delayed pivots outgrow what the analysis foresaw, and seldom by much.
fn make_room<T>(vector: &mut Vec<T>, more: usize) -> Result<(), OutOfMemory> {
    if vector.capacity() - vector.len() >= more {
        return Ok(());
    }
    memory::reserve_exact(vector, more + vector.len() / 4)
}

impl<S: Real> Triangles<S> {
    /// The length of the part's vector.
    pub fn len(&self) -> usize {
        self.sides[0].labels.len()
    }

    pub fn entry_count(&self) -> usize {
        self.sides.iter().map(|side| side.values.len()).sum::<usize>() + self.inverses.len()
    }

    pub fn bytes(&self) -> usize {
        let of = |side: &Triangle<S>| {
            size_of_val(&*side.values) + size_of_val(&*side.rows) + size_of_val(&*side.labels)
        };
        self.sides.iter().map(of).sum::<usize>()
            + size_of_val(&*self.panels)
            + size_of_val(&*self.inverses)
    }

    /// x = D⁻¹T⁻¹x, where T is the triangle of `side`. `scratch` can hold any panel's rows.
    pub fn forward(&self, side: usize, x: &mut [f64], scratch: &mut [f64]) {
        let (mut values, mut rows) = (&self.sides[side].values[..], &self.sides[side].rows[..]);
        let mut first = 0;
        vectorised!(
            for [width, below] in self.panels.iter().map(|shape| shape.map(|n| n as usize)) {
                let own = &mut x[first..first + width];
                for j in 1..width {
                    let (solved, rest) = own.split_at_mut(j);
                    let column = values.split_off(..width - j).expect("a panel was stored whole");
                    rest.iter_mut().zip(column).for_each(|(x, l)| *x -= l.to_f64() * solved[j - 1]);
                }
                let block = values.split_off(..width * below).expect("a panel was stored whole");
                dense::multiply(block, own, &mut scratch[..below]);
                let rows = rows.split_off(..below).expect("a panel was stored whole");
                rows.iter().zip(&*scratch).for_each(|(&i, sum)| x[i as usize] -= sum);
                first += width;
            }
        );
        let mut from_above = 0.0;
        for (k, Inverse { diagonal, coupling }) in self.inverses.iter().enumerate() {
            let own = x[k];
            x[k] = diagonal.to_f64() * own + std::mem::take(&mut from_above);
            if !coupling.is_zero() {
                x[k] += coupling.to_f64() * x[k + 1];
                from_above = coupling.to_f64() * own;
            }
        }
    }

    /// x = T⁻ᵀx, given the unknowns of later parts.
    pub fn backward(&self, side: usize, x: &mut [f64], scratch: &mut [f64]) {
        #[inline(always)]
        fn last<'a, T>(items: &mut &'a [T], count: usize) -> &'a [T] {
            items.split_off(items.len() - count..).expect("a panel was stored whole")
        }
        let (mut values, mut rows) = (&self.sides[side].values[..], &self.sides[side].rows[..]);
        let mut end = self.inverses.len();
        let shapes = self.panels.iter().rev().map(|shape| shape.map(|n| n as usize));
        vectorised!(for [width, below] in shapes {
            let later = &mut scratch[..below];
            later.iter_mut().zip(last(&mut rows, below)).for_each(|(to, &i)| *to = x[i as usize]);
            let own = &mut x[end - width..end];
            dense::subtract_transposed(last(&mut values, width * below), later, own);
            for j in (1..width).rev() {
                own[j - 1] -= dense::short_dot(last(&mut values, width - j), &own[j..]);
            }
            end -= width;
        });
    }
}

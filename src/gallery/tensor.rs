//! Elements on boxes, whose matrices are sums of Kronecker products of those on a line.

use super::Problem;
use super::grid::{Grid, Point};
use super::rows::{Entries, from_rows};
use crate::kernels::OutOfMemory;

pub(super) fn mass3d(size: usize) -> Result<Problem, OutOfMemory> {
    let line = Line::continuous(size + 1, 1, |_| 1.0)?;
    product(&[&line; 3], 1.0, 0.0)
}

/// A backward Euler step of h² / 4.
pub(super) fn heat3d(size: usize) -> Result<Problem, OutOfMemory> {
    let line = Line::continuous(size + 1, 1, |_| 1.0)?;
    product(&[&line; 3], 1.0, 0.25)
}

/// The layers of elements thicken from a thousandth of their width at z = 0 to cubes at the top.
pub(super) fn stretched3d(size: usize) -> Result<Problem, OutOfMemory> {
    let even = Line::continuous(size + 1, 1, |_| 1.0)?;
    let graded = Line::continuous(size + 1, 1, |k| 1e-3_f64.powf(1.0 - k as f64 / size as f64))?;
    product(&[&even, &even, &graded], 0.0, 1.0)
}

pub(super) fn hierarchical2d(size: usize) -> Result<Problem, OutOfMemory> {
    product(&[&Line::continuous(size, 4, |_| 1.0)?; 2], 0.0, 1.0)
}

pub(super) fn dg2d(size: usize) -> Result<Problem, OutOfMemory> {
    product(&[&Line::discontinuous(size)?; 2], 0.0, 1.0)
}

/// The matrices of ∫ u'v' and ∫ uv on an interval, with u = 0 at both ends.
struct Line {
    stiffness: Problem,
    mass: Problem,
    /// So many unknowns in a row stay together in the numbering of a product.
    block: usize,
}

impl Line {
    /// Hat functions, and in each element the integrated Legendre polynomials of up to `degree`.
    fn continuous(
        elements: usize,
        degree: usize,
        width: impl Fn(usize) -> f64,
    ) -> Result<Self, OutOfMemory> {
        // Each shape function on (-1, 1), as two terms of a Legendre series.
        let series = |k: usize| match k {
            0 => [(0, 0.5), (1, -0.5)],
            _ if k == degree => [(0, 0.5), (1, 0.5)],
            _ => [(k + 1, 1.0), (k - 1, -1.0)].map(|(n, c)| (n, c / (4.0 * k as f64 + 2.0).sqrt())),
        };
        let order = elements * degree - 1;
        let (mut stiffness, mut mass) = (Entries::default(), Entries::default());
        for element in 0..elements {
            let h = width(element);
            let unknown = |k: usize| (element * degree + k).checked_sub(1).filter(|&i| i < order);
            for (k, l) in (0..=degree).flat_map(|k| (0..=degree).map(move |l| (k, l))) {
                let are_hats = k % degree == 0 && l % degree == 0;
                if k == l || are_hats {
                    let slopes = if !are_hats {
                        2.0
                    } else if k == l {
                        1.0
                    } else {
                        -1.0
                    };
                    stiffness.add(unknown(k), unknown(l), slopes / h)?;
                }
                for ((m, a), (n, b)) in
                    series(k).into_iter().flat_map(|a| series(l).map(|b| (a, b)))
                {
                    if m == n {
                        mass.add(unknown(k), unknown(l), a * b * h / (2 * n + 1) as f64)?;
                    }
                }
            }
        }
        Ok(Self { stiffness: stiffness.finish(order)?, mass: mass.finish(order)?, block: 1 })
    }

    /// Legendre polynomials of up to degree 2 in elements of width 1, joined by the symmetric
    /// interior penalty method.
    fn discontinuous(elements: usize) -> Result<Self, OutOfMemory> {
        const PENALTY: f64 = 30.0;
        const STIFFNESS: [f64; 3] = [0.0, 4.0, 12.0];
        const SLOPE_AT_END: [f64; 3] = [0.0, 2.0, 6.0];
        let order = 3 * elements;
        let (mut stiffness, mut mass) = (Entries::default(), Entries::default());
        for i in 0..order {
            stiffness.add(Some(i), Some(i), STIFFNESS[i % 3])?;
            mass.add(Some(i), Some(i), 1.0 / (2 * (i % 3) + 1) as f64)?;
        }
        for vertex in 0..=elements {
            let around = (3 * vertex).saturating_sub(3)..(3 * vertex + 3).min(order);
            let share = 3.0 / around.len() as f64;
            // The jump of a basis function across the vertex, and the mean of its slope there.
            let trace = |i: usize| {
                let parity = [1.0, -1.0, 1.0][i % 3];
                let sign = if i < 3 * vertex { 1.0 } else { -parity };
                (sign, sign * share * SLOPE_AT_END[i % 3])
            };
            for (i, j) in around.clone().flat_map(|i| around.clone().map(move |j| (i, j))) {
                let ((jump_v, slope_v), (jump_u, slope_u)) = (trace(i), trace(j));
                let value = PENALTY * jump_u * jump_v - slope_u * jump_v - slope_v * jump_u;
                stiffness.add(Some(i), Some(j), value)?;
            }
        }
        Ok(Self { stiffness: stiffness.finish(order)?, mass: mass.finish(order)?, block: 3 })
    }
}

/// `of_mass` M + `of_stiffness` K on the product of the lines, which have the same `block`.
fn product(lines: &[&Line], of_mass: f64, of_stiffness: f64) -> Result<Problem, OutOfMemory> {
    let along = |count: &dyn Fn(&Line) -> usize| {
        Grid(std::array::from_fn(|axis| lines.get(axis).map_or(1, |line| count(line))))
    };
    let (blocks, within) =
        (along(&|line| line.mass.order() / line.block), along(&|line| line.block));
    let block = lines[0].block as isize;
    let number = |point: Point| {
        Some(
            blocks.index(point.map(|x| x / block))? * within.len()
                + within.index(point.map(|x| x % block))?,
        )
    };
    from_rows(blocks.len() * within.len(), 27, |i, row| {
        let (outer, inner) = (blocks.point(i / within.len()), within.point(i % within.len()));
        // The last term has no derivative.
        for derived in 0..=lines.len() {
            let weight = if derived < lines.len() { of_stiffness } else { of_mass };
            let factor = |axis: usize| {
                let Some(line) = lines.get(axis) else { return (&[0][..], &[1.0][..]) };
                let a = if axis == derived { &line.stiffness } else { &line.mass };
                let i = (outer[axis] * block + inner[axis]) as usize;
                let span = a.offsets[i]..a.offsets[i + 1];
                (&a.columns[span.clone()], &a.values[span])
            };
            let factors = [0, 1, 2].map(factor);
            for places in Grid(factors.map(|factor| factor.0.len())).points() {
                let point = [0, 1, 2].map(|axis| factors[axis].0[places[axis] as usize] as isize);
                let value: f64 =
                    (0..3).map(|axis| factors[axis].1[places[axis] as usize]).product();
                if let Some(j) = number(point).filter(|_| weight != 0.0) {
                    row.add(j, weight * value);
                }
            }
        }
    })
}

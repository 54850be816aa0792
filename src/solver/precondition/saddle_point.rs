//! Block preconditioners for a saddle point [K G; B C], in any order of its unknowns (Elman,
//! Silvester and Wathen, "Finite elements and fast iterative solvers", 2014).
//!
//! With D the diagonal of K, the matrix L = BD⁻¹G − C stands in for minus the Schur complement.

use std::ops::Range;
use std::sync::Arc;

use super::jacobi::Jacobi;
use super::multigrid::Cycled;
use super::traits::{Preconditioner, Size, Source};
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{Action, Csr, Operator, OutOfMemory, Real, Sliced, Square, memory, vector};
use crate::solver::diagnose::Constraints;
use crate::solver::plan::{Multigrid, Schur};
use crate::solver::ranks::{Ranks, Serial};
use crate::solver::report::{Error, Status};
use crate::sparse::product;

pub(crate) struct SaddlePoint<T> {
    /// The unknowns of K and then those of C, and the place of each unknown among them.
    unknowns: Vec<u32>,
    places: Vec<u32>,
    /// The matrix is multiplied by this, so that K's diagonal is positive.
    sign: T,
    /// Each row of L is multiplied by one of these, so that its diagonal is.
    constraint_signs: Vec<T>,
    g: Arc<dyn Operator<T>>,
    b: Arc<dyn Operator<T>>,
    schur: Schur,
    /// What solves with K, and with L.
    primal: Box<dyn Preconditioner<T>>,
    pressure: Box<dyn Preconditioner<T>>,
    commutator: Option<Commutator<T>>,
    symmetric: bool,
    scratch: Pool<Vec<T>>,
}

/// What the least-squares commutator needs to multiply by BD⁻¹KD⁻¹G − C.
struct Commutator<T> {
    /// D⁻¹KD⁻¹ and −C.
    k: Arc<dyn Operator<T>>,
    c: Arc<dyn Operator<T>>,
}

/// The unknowns that a block's columns stand for. Within a kind, a rank's own come before its ghosts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Primal,
    Constraint,
}

/// What is done differently with the blocks when ranks share them.
pub(crate) trait Blocks<T: Real> {
    fn operator(&mut self, block: Csr<T>, columns: Kind) -> Result<Arc<dyn Operator<T>>, Error>;

    /// `left` times [G; I], which may have more ghosts than G.
    fn schur_product(&mut self, left: &Csr<T>, g: &Csr<T>) -> Result<Csr<T>, Error>;

    /// For K, or for what `schur_product` gave.
    fn multigrid(
        &mut self,
        block: Square<'static, T>,
        kind: Kind,
        method: Multigrid,
    ) -> Result<Box<dyn Preconditioner<T>>, Error>;
}

impl<T: Real> Blocks<T> for &Source<'_, T> {
    fn operator(&mut self, block: Csr<T>, _: Kind) -> Result<Arc<dyn Operator<T>>, Error> {
        Ok(Arc::new(Sliced::new(block.view(), 1.0)?))
    }

    fn schur_product(&mut self, left: &Csr<T>, g: &Csr<T>) -> Result<Csr<T>, Error> {
        Ok(product(left.view(), above_identity(g)?.view())?)
    }

    fn multigrid(
        &mut self,
        block: Square<'static, T>,
        _: Kind,
        method: Multigrid,
    ) -> Result<Box<dyn Preconditioner<T>>, Error> {
        Cycled::of_block(self, &block, method)
    }
}

impl<T: Real> SaddlePoint<T> {
    pub(super) fn new(
        mut source: &Source<'_, T>,
        schur: Schur,
        methods: [Multigrid; 2],
    ) -> Result<Self, Error> {
        let (a, symmetric) = (source.a, source.symmetric);
        let found =
            Constraints::find(a, symmetric).ok_or_else(|| unsuitable("it has no constraints"))?;
        Self::of_blocks(
            (a, a.diagonal(), &Serial),
            (found.sign, symmetric),
            (schur, methods),
            &mut source,
        )
    }

    /// `diagonal` has an entry for each column of `a`, and K's have the given `sign`.
    pub fn of_blocks(
        (a, diagonal, ranks): (&Square<'_, T>, &[T], &dyn Ranks),
        (sign, symmetric): (f64, bool),
        (schur, [primal, pressure]): (Schur, [Multigrid; 2]),
        blocks: &mut dyn Blocks<T>,
    ) -> Result<Self, Error> {
        let (n, width, sign) = (a.rows(), a.cols(), T::from_f64(sign));
        let of_kind = |end: usize, is_primal: bool| {
            (0..end as u32).filter(move |&i| (sign * diagonal[i as usize] > T::ZERO) == is_primal)
        };
        let in_order = |end: usize| {
            let (mut unknowns, mut places) = (memory::with_capacity(end)?, memory::zeroed(end)?);
            unknowns.extend(of_kind(end, true).chain(of_kind(end, false)));
            (0..).zip(&unknowns).for_each(|(place, &i)| places[i as usize] = place);
            Ok::<(Vec<u32>, Vec<u32>), OutOfMemory>((unknowns, places))
        };
        let (unknowns, places) = in_order(n)?;
        let with_ghosts = (width > n).then(|| in_order(width)).transpose()?;
        let column_places = with_ghosts.as_ref().map_or(&places, |both| &both.1);
        // K has m rows and w columns.
        let (m, w) = (of_kind(n, true).count(), of_kind(width, true).count());
        let block = |rows: Range<usize>, columns: Range<usize>, scale: Scale<'_, T>| {
            let work = a.entry_count() / n.max(1) * rows.len();
            Csr::from_rows((rows.len(), columns.len()), work, |k, out| {
                let row = a.row(unknowns[rows.start + k] as usize);
                out.reserve(row.len())?;
                let entries = row.entries().map(|(j, value)| {
                    ((column_places[j] as usize).wrapping_sub(columns.start), value)
                });
                out.extend_if(entries.map(|(j, value)| (j < columns.len(), j, sign * value)));
                let (columns, values) = out.open_row();
                scale(k, columns, values);
                Ok(())
            })
        };
        let reciprocals =
            memory::collect(of_kind(width, true).map(|i| sign / diagonal[i as usize]))?;
        let as_given: Scale<'_, T> = &|_, _, _| ();

        // L = [BD⁻¹, −C] [G; I].
        let left = block(m..n, 0..width, &|_, columns, values| {
            let factor = |j: u32| reciprocals.get(j as usize).copied().unwrap_or(-T::ONE);
            values.iter_mut().zip(columns).for_each(|(value, &j)| *value *= factor(j));
        })?;
        let g = block(0..m, w..width, as_given)?;
        let mut l = blocks.schur_product(&left, &g)?;
        drop(left);
        let constraint_signs = make_diagonal_positive(&mut l)?;
        let (l, g) = (Square::new(l)?, blocks.operator(g, Kind::Constraint)?);
        let mut inverse = |block: Square<'static, T>, kind, method, is_diagonal| match is_diagonal {
            true => Ok(Box::new(Jacobi::new(&block, false)?) as Box<dyn Preconditioner<T>>),
            false => blocks.multigrid(block, kind, method),
        };
        let pressure = inverse(l, Kind::Constraint, pressure, schur == Schur::Diagonal)?;
        let k = Square::new(block(0..m, 0..w, as_given)?)?;
        let primal = inverse(k, Kind::Primal, primal, schur == Schur::Multigrid)?;
        let commutator = if schur == Schur::Commutator {
            let k = block(0..m, 0..w, &|i, columns, values| {
                let factor = |j: u32| reciprocals[j as usize];
                values
                    .iter_mut()
                    .zip(columns)
                    .for_each(|(v, &j)| *v = reciprocals[i] * *v * factor(j));
            })?;
            let k = blocks.operator(k, Kind::Primal)?;
            let c =
                block(m..n, w..width, &|_, _, values| values.iter_mut().for_each(|v| *v = -*v))?;
            Some(Commutator { k, c: blocks.operator(c, Kind::Constraint)? })
        } else {
            None
        };
        let b = blocks.operator(block(m..n, 0..w, as_given)?, Kind::Primal)?;
        // A rank must not run out of memory while its neighbours wait for a halo.
        let scratch = Pool::holding(memory::zeroed(2 * n + m)?)?;
        ranks.agree()?;
        Ok(Self {
            unknowns,
            places,
            sign,
            constraint_signs,
            g,
            b,
            schur,
            primal,
            pressure,
            commutator,
            symmetric,
            scratch,
        })
    }

    /// p ≈ S⁻¹r, for the Schur complement S. `r` is overwritten, and `spare` is for two of K's vectors.
    fn solve_schur(&self, r: &mut [T], p: &mut [T], spare: [&mut [T]; 2]) -> Result<(), Error> {
        vector::update(r, &self.constraint_signs, |r, sign| -sign * r);
        self.pressure.apply(r, p)?;
        let (Some(Commutator { k, c }), [u, v]) = (&self.commutator, spare) else { return Ok(()) };
        self.g.multiply(p, u);
        k.multiply(u, v);
        self.b.multiply(v, r);
        c.apply(p, r, Action::Add);
        vector::update(r, &self.constraint_signs, |r, sign| sign * r);
        self.pressure.apply(r, p)
    }
}

/// Changes the values of a block's row, given its number and its columns.
type Scale<'a, T> = &'a (dyn Fn(usize, &[u32], &mut [T]) + Sync);

fn unsuitable(fault: &str) -> Error {
    Status::Unsuitable.because(format_args!("the matrix is no saddle point: {fault}"))
}

fn above_identity<T: Real>(g: &Csr<T>) -> Result<Csr<T>, OutOfMemory> {
    Csr::from_rows((g.rows() + g.cols(), g.cols()), g.entry_count(), |i, out| {
        match i.checked_sub(g.rows()) {
            None => out.reserve(g.row(i).len()).map(|()| out.extend(g.row(i).entries())),
            Some(j) => out.reserve(1).map(|()| out.push(j, T::ONE)),
        }
    })
}

/// Returns the sign that each row was multiplied by.
fn make_diagonal_positive<T: Real>(l: &mut Csr<T>) -> Result<Vec<T>, Error> {
    let mut signs = memory::filled(l.rows(), T::ONE)?;
    for (i, sign) in signs.iter_mut().enumerate() {
        let diagonal = l.row(i).entries().find(|&(j, value)| j == i && value.is_finite());
        if diagonal.ok_or_else(|| unsuitable("a constraint acts on nothing that it reads"))?.1
            < T::ZERO
        {
            let span = l.span(i);
            l.values_mut()[span].iter_mut().chain([sign]).for_each(|value| *value = -*value);
        }
    }
    Ok(signs)
}

impl<T: Real> Preconditioner<T> for SaddlePoint<T> {
    /// It is block upper triangular. Where K is only a division, the lower factor is applied too.
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        if transposed && !self.symmetric {
            let cause =
                "saddle_point has a transpose only for a symmetric matrix; try preconditioner=ilu";
            return Err(Status::Unsuitable.because(cause));
        }
        let (n, m, is_cheap) = (b.len(), self.g.rows(), self.schur == Schur::Multigrid);
        self.scratch.with(|scratch| {
            let (right, solution) = sized(scratch, 2 * n + m)?.split_at_mut(n);
            let (solution, spare) = solution.split_at_mut(n);
            vector::gather(right, b, &self.unknowns, self.sign);
            // x is free until the end.
            let ((f, g), (u, p), (v, r)) =
                (right.split_at_mut(m), solution.split_at_mut(m), x.split_at_mut(m));
            if is_cheap || transposed {
                self.primal.solve(transposed, f, u)?;
                self.b.apply(u, r, Action::Residual { b: g });
                self.solve_schur(r, p, [v, spare])?;
            } else {
                self.solve_schur(g, p, [v, spare])?;
            }
            if is_cheap || !transposed {
                self.g.apply(p, v, Action::Residual { b: f });
                self.primal.apply(v, u)?;
            }
            vector::gather(x, solution, &self.places, T::ONE);
            Ok(())
        })
    }

    fn description(&self) -> String {
        let (primal, pressure) = (self.primal.description(), self.pressure.description());
        let schur =
            if self.commutator.is_some() { "least-squares commutator" } else { "Schur complement" };
        format!("saddle point [{primal}] with {schur} [{pressure}]")
    }

    fn size(&self) -> Size {
        let operators =
            self.commutator.iter().flat_map(|own| [&own.k, &own.c]).chain([&self.g, &self.b]);
        let own = operators.map(|operator| (operator.bytes(), operator.entry_count()));
        let own = own
            .fold((2 * size_of_val(&*self.places), 0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        Size::of_parts(own, [self.primal.size(), self.pressure.size()])
    }

    fn is_single(&self) -> bool {
        self.primal.is_single() || self.pressure.is_single()
    }
}

//! Block preconditioners for a saddle point [K G; B C], in any order of its unknowns (Elman,
//! Silvester and Wathen, "Finite elements and fast iterative solvers", 2014).
//!
//! With D the diagonal of K, the matrix L = BD⁻¹G − C stands in for minus the Schur complement.

use super::jacobi::Jacobi;
use super::multigrid::Cycled;
use super::traits::{Preconditioner, Size, Source};
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{Action, Csr, Operator, OutOfMemory, Real, Sliced, Square, memory, vector};
use crate::solver::diagnose::Constraints;
use crate::solver::plan::{Multigrid, Schur};
use crate::solver::report::{Error, Status};
use crate::sparse::product;

pub(super) struct SaddlePoint<T> {
    /// The unknowns of K and then those of C, and the place of each unknown among them.
    unknowns: Vec<u32>,
    places: Vec<u32>,
    /// The matrix is multiplied by this, so that K's diagonal is positive.
    sign: T,
    /// Each row of L is multiplied by one of these, so that its diagonal is.
    constraint_signs: Vec<T>,
    g: Sliced<T>,
    b: Sliced<T>,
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
    k: Sliced<T>,
    c: Sliced<T>,
}

impl<T: Real> SaddlePoint<T> {
    pub fn new(
        source: &Source<'_, T>,
        schur: Schur,
        [primal, pressure]: [Multigrid; 2],
    ) -> Result<Self, Error> {
        let (a, n, symmetric) = (source.a, source.a.rows(), source.symmetric);
        let found =
            Constraints::find(a, symmetric).ok_or_else(|| unsuitable("it has no constraints"))?;
        let (m, sign) = (n - found.count, T::from_f64(found.sign));
        let of_kind =
            |kind: bool| (0..n as u32).filter(move |&i| found.includes(a, i as usize) == kind);
        let mut unknowns = memory::with_capacity(n)?;
        unknowns.extend(of_kind(false).chain(of_kind(true)));
        let mut places = memory::zeroed(n)?;
        (0..).zip(&unknowns).for_each(|(place, &i)| places[i as usize] = place);
        let block = |rows: std::ops::Range<usize>,
                     columns: std::ops::Range<usize>,
                     scale: Scale<'_, T>| {
            Csr::from_rows(
                (rows.len(), columns.len()),
                a.entry_count() / n * rows.len(),
                |k, out| {
                    let row = a.row(unknowns[rows.start + k] as usize);
                    out.reserve(row.len())?;
                    let entries = row.entries().map(|(j, value)| {
                        ((places[j] as usize).wrapping_sub(columns.start), value)
                    });
                    out.extend_if(entries.map(|(j, value)| (j < columns.len(), j, sign * value)));
                    let (columns, values) = out.open_row();
                    scale(k, columns, values);
                    Ok(())
                },
            )
        };
        let reciprocals = unknowns[..m].iter().map(|&i| sign / a.diagonal()[i as usize]);
        let reciprocals = memory::collect(reciprocals)?;
        let as_given: Scale<'_, T> = &|_, _, _| ();

        // L = [BD⁻¹, −C] [G; I].
        let left = block(m..n, 0..n, &|_, columns, values| {
            let factor = |j: u32| reciprocals.get(j as usize).copied().unwrap_or(-T::ONE);
            values.iter_mut().zip(columns).for_each(|(value, &j)| *value *= factor(j));
        })?;
        let g = block(0..m, m..n, as_given)?;
        let mut l = product(left.view(), above_identity(&g)?.view())?;
        drop(left);
        let constraint_signs = make_diagonal_positive(&mut l)?;
        let (l, g) = (Square::new(l)?, Sliced::new(g.view(), 1.0)?);
        let pressure = match schur {
            Schur::Diagonal => Box::new(Jacobi::new(&l, false)?),
            Schur::Multigrid | Schur::Commutator => Cycled::of_block(source, &l, pressure)?,
        };
        drop(l);

        let k = Square::new(block(0..m, 0..m, as_given)?)?;
        let primal = match schur {
            Schur::Multigrid => Box::new(Jacobi::new(&k, false)?),
            Schur::Diagonal | Schur::Commutator => Cycled::of_block(source, &k, primal)?,
        };
        drop(k);
        let commutator = if schur == Schur::Commutator {
            let k = block(0..m, 0..m, &|i, columns, values| {
                let factor = |j: u32| reciprocals[j as usize];
                values
                    .iter_mut()
                    .zip(columns)
                    .for_each(|(v, &j)| *v = reciprocals[i] * *v * factor(j));
            })?;
            let c = block(m..n, m..n, &|_, _, values| values.iter_mut().for_each(|v| *v = -*v))?;
            Some(Commutator { k: Sliced::new(k.view(), 1.0)?, c: Sliced::new(c.view(), 1.0)? })
        } else {
            None
        };
        let b = Sliced::new(block(m..n, 0..m, as_given)?.view(), 1.0)?;
        let scratch = Pool::default();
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

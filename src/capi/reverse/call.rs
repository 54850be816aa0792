//! One call of an iterating routine.

use std::ffi::c_int;

use super::report::{self, BAD_TOLERANCE, Error, ROUNDING};
use super::routine::{Controls, Routine};
use super::saved::Saved;
use crate::capi::dump;
use crate::kernels::{Real, vector};
use crate::krylov::{Alone, Columns, Machine, Method, R, Request, Stop, Table, Vectors};

/// The arguments, with their sizes checked. M is zero except in MI24.
pub(super) struct Call<'a, T> {
    pub routine: Routine,
    pub iact: &'a mut c_int,
    pub n: usize,
    pub m: usize,
    pub w: &'a mut [T],
    pub ldw: usize,
    pub h: Table<'a, T>,
    pub locy: &'a mut [c_int],
    pub locz: &'a mut [c_int],
    pub resid: &'a mut T,
    pub icntl: &'a [c_int],
    pub cntl: &'a [T],
    pub info: &'a mut [c_int],
    pub isave: &'a mut [c_int],
    pub rsave: &'a mut [T],
}

impl<T: Real> Call<'_, T> {
    /// Goes on with the solve until the caller has something to do.
    pub fn advance(self) -> Result<(), Error> {
        let Self { routine, n, m, icntl, info, .. } = self;
        let Controls { settings, bad_tolerance, not_finite } =
            Controls::read(routine, [n, m], icntl, self.cntl);
        if let Some(place) = not_finite {
            return Err(Error::Control(place));
        }
        let side = if let Method::Gmres { side, .. } = settings.method { side as u64 } else { 0 };
        let preconditioning = u64::from(settings.preconditioned) * (1 + side);
        let mut saved = Saved {
            isave: self.isave,
            rsave: self.rsave,
            keeps_b: routine.spare_columns() > 0,
            identity: [routine as u64, n as u64, m as u64, preconditioning],
        };
        let first = *self.iact == 0;
        let mut machine = if first {
            dump::rhs(&self.w[..n]);
            Machine::new(&settings)
        } else {
            saved.load(&settings).ok_or(Error::Saved)?
        };
        if let (true, Some(value)) = (first, bad_tolerance) {
            let cause = format_args!("CNTL(1) = {value:.3e} is not in (u, 1), so sqrt(u) is used");
            report::print::<T>(routine, icntl[1], BAD_TOLERANCE, cause);
        }

        let mut vectors = lend(routine, self.w, [n, self.ldw], self.h, first);
        // A caller who tests is shown x at each restart of GMRES, and each iteration of the others.
        let shown = if routine == Routine::Mi24 { Request::Checked } else { Request::Iterated };
        let request = loop {
            let request = machine.step(&settings, &mut vectors).expect("nothing is allocated");
            let is_pause = matches!(request, Request::Checked | Request::Iterated);
            if !is_pause || settings.caller_tests && request == shown {
                break request;
            }
        };
        saved.store(machine);

        *self.resid = T::from_f64(machine.residual());
        let code = if bad_tolerance.is_some() { BAD_TOLERANCE } else { 0 };
        info.copy_from_slice(&[code, machine.iterations() as c_int, 0, 0]);
        *self.iact = match request {
            Request::Apply(operation) => {
                // MI25's caller always forms two products, so one may have to go to waste.
                let second = operation.transposed.unwrap_or((WASTE, R));
                let pairs = [(operation.y, operation.z), second];
                for ((locy, locz), (y, z)) in self.locy.iter_mut().zip(self.locz).zip(pairs) {
                    (*locy, *locz) = (routine.place(y), routine.place(z));
                }
                routine.action(operation.operator)
            }
            Request::Checked | Request::Iterated | Request::Finished(Stop::Converged) => 1,
            Request::Finished(Stop::Rounding) => {
                info[0] = ROUNDING;
                report::print::<T>(routine, icntl[1], ROUNDING, Stop::Rounding);
                1
            }
            Request::Finished(stop) => return Err(Error::Stopped(stop)),
        };
        Ok(())
    }
}

/// A column of BiCG's that is free whenever the machine itself asks for a product.
const WASTE: usize = 5;

/// Divides W into r, x, as many as fit of b and the best x, and the method's other columns.
fn lend<'a, T: Real>(
    routine: Routine,
    mut w: &'a mut [T],
    [n, ldw]: [usize; 2],
    table: Table<'a, T>,
    first_call: bool,
) -> Vectors<'a, T> {
    let mut next = || &mut w.split_off_mut(..ldw).expect("W has these columns")[..n];
    let (r, x) = (next(), next());
    let mut b = (routine.spare_columns() > 0).then(&mut next);
    let best = (routine.spare_columns() > 1).then(next);
    if let (true, Some(b)) = (first_call, &mut b) {
        vector::copy(b, r);
    }
    Vectors {
        b: b.map(|b| &*b),
        x,
        columns: Columns::Lent { first: r, rest: w, stride: ldw },
        spare: best.map(|first| Columns::Lent { first, rest: &mut [], stride: ldw }),
        table,
        ranks: &Alone,
    }
}

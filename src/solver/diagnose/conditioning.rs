//! Whether a matrix is so well conditioned that its diagonal is preconditioner enough.

use std::ops::ControlFlow;

use super::rows::Rows;
use crate::kernels::{OutOfMemory, Real, Square, fused, memory, vector};
use crate::krylov::{self, Method, Settings, Stop, Workspace};
use crate::solver::ranks::Ranks;

/// The trial must gain this factor at each product, which makes 70 products for eight digits. A
/// set-up and solve by multigrid take as long as about 100.
const PACE: f64 = 0.77;
const PRODUCTS: usize = 12;

/// A diffusion that is shifted by less has a condition number over 100, and cannot keep the pace.
const LEAST_SHIFT: f64 = 0.02;

/// Gershgorin's discs promise the pace up to this weight off the diagonal.
const DOMINATED: f64 = 0.75;

/// A's diagonal is positive.
pub(crate) fn is_easy<T: Real>(
    (a, ranks): (&Square<'_, T>, &dyn Ranks),
    rows: &Rows,
    symmetric: bool,
) -> Result<bool, OutOfMemory> {
    if rows.off_diagonal <= DOMINATED {
        return Ok(true);
    } else if rows.shift[0] < LEAST_SHIFT && !rows.is_rough() {
        return Ok(false);
    }
    let scales = memory::collect(a.diagonal().iter().map(|&entry| T::ONE / entry.sqrt()))?;
    let (mut b, mut x) = (memory::zeroed(a.rows())?, memory::filled(a.rows(), T::ONE)?);
    // Noise alone would hide the few smooth modes that make a matrix hard.
    fused::scramble(&mut b, &x, 0);
    vector::add_scaled(&mut b, T::ONE, &x);
    let (method, products) = if symmetric { (Method::Cg, 1) } else { (Method::BiCgStab, 2) };
    let settings = Settings {
        preconditioned: false,
        ..Settings::new(method, PACE.powi(PRODUCTS as i32), PRODUCTS / products)
    };
    let (scaled, first) = (memory::zeroed(a.cols())?, ranks.norm(&b));
    let trial = &mut Trial { a, ranks, scales, scaled, first, products };
    Ok(krylov::solve(trial, &settings, &b, &mut x, &mut Workspace::default())?.stop
        == Stop::Converged)
}

/// A with a unit diagonal, so that the units of its unknowns do not matter.
struct Trial<'a, T: Clone> {
    a: &'a Square<'a, T>,
    ranks: &'a dyn Ranks,
    scales: Vec<T>,
    scaled: Vec<T>,
    first: f64,
    /// In each iteration.
    products: usize,
}

impl<T: Real> krylov::System<T> for Trial<'_, T> {
    type Error = OutOfMemory;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), OutOfMemory> {
        let Self { a, ranks, scales, scaled, .. } = self;
        vector::update_from_two(&mut scaled[..z.len()], z, scales, |_, z, scale| z * scale);
        ranks.fill_ghosts(z.len(), scaled);
        a.multiply_with(scaled, y, |i, _, product| scales[i] * product);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), OutOfMemory> {
        vector::copy(y, z);
        Ok(())
    }

    /// A trial that is far behind the pace is not worth finishing.
    fn progress(
        &mut self,
        iteration: usize,
        residual: f64,
    ) -> Result<ControlFlow<()>, OutOfMemory> {
        let done = (iteration * self.products) as i32;
        let is_behind = done >= 3 && residual > 1.5 * PACE.powi(done) * self.first;
        Ok(if is_behind { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn sum(&self, values: &mut [f64]) {
        self.ranks.sum(values);
    }

    fn max(&self, values: &mut [f64]) {
        self.ranks.max(values);
    }
}

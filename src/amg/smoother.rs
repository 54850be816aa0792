//! The smoothers.
//!
//! Damped Jacobi, ℓ1-Jacobi and Chebyshev are all steps x ← x + ωS(b − Ax), with their own diagonal
//! S and weights ω. Such a step cannot work in place, so x moves between two vectors.

use std::f64::consts::PI;

use super::level::Level;
use super::workspace::Stack;
use super::{Smoother, Smoothing};
use crate::ilu;
use crate::kernels::{Action, Direction, Real, Sweeps, interleaved, vector};

/// Higher degrees repeat the polynomial of this one, since longer products of its factors would
/// lose single precision's digits.
const HIGHEST_DEGREE: usize = 6;

/// For each degree, where the part of the spectrum that the polynomial damps begins.
const LOWEST_DAMPED: [f64; HIGHEST_DEGREE] = [0.333, 0.18, 0.116, 0.082, 0.062, 0.049];

impl Smoothing {
    /// Whether `post_smooth` leaves x in the other vector.
    pub(super) fn moves_x(self) -> bool {
        !matches!(self.smoother, Smoother::GaussSeidel | Smoother::Ilu) && self.sweeps % 2 == 1
    }
}

impl<T: Real> Level<T> {
    /// Smooths from x = 0, and leaves the residual in `r`.
    pub fn pre_smooth(
        &self,
        smoothing: Smoothing,
        b: &[T],
        x: &mut [T],
        r: &mut [T],
        mut stack: Stack<'_, T>,
    ) {
        match (smoothing.smoother, smoothing.sweeps) {
            (_, 0) => {
                vector::fill(x, T::ZERO);
                vector::copy(r, b);
            }
            (Smoother::GaussSeidel, count) => {
                let direction = Direction::Backward;
                self.sweep(Sweeps { direction, count, from_zero: true, residual: true }, b, x, r);
            }
            (Smoother::Ilu, count) => {
                self.incomplete().solve(b, x);
                self.correct_by_ilu(count - 1, b, x, r, stack.take(b.len()));
                self.a.apply(x, r, Action::Residual { b });
            }
            _ => {
                self.relax_from_zero(smoothing, b, x, r);
                self.a.apply_to_all(x, r, Action::Residual { b });
            }
        }
    }

    /// Smooths `x`. The result is in `other` if `smoothing.moves_x()`, and otherwise in `x`.
    pub fn post_smooth(
        &self,
        smoothing: Smoothing,
        b: &[T],
        x: &mut [T],
        other: &mut [T],
        mut stack: Stack<'_, T>,
    ) {
        match (smoothing.smoother, smoothing.sweeps) {
            (_, 0) => {}
            (Smoother::GaussSeidel, count) => {
                let direction = Direction::Forward;
                let sweeps = Sweeps { direction, count, from_zero: false, residual: false };
                self.sweep(sweeps, b, x, other);
            }
            (Smoother::Ilu, count) => self.correct_by_ilu(count, b, x, other, stack.take(b.len())),
            _ => self.relax(smoothing, 0, b, x, other),
        }
    }

    fn incomplete(&self) -> &ilu::Factors<T> {
        self.ilu.as_ref().expect("the level was stored for ILU")
    }

    fn correct_by_ilu(&self, count: usize, b: &[T], x: &mut [T], r: &mut [T], change: &mut [T]) {
        for _ in 0..count {
            self.a.apply(x, r, Action::Residual { b });
            self.incomplete().solve(r, change);
            vector::add_scaled(x, T::ONE, change);
        }
    }

    pub fn sweep(&self, sweeps: Sweeps, b: &[T], x: &mut [T], t: &mut [T]) {
        let sweeper = self.sweeper.as_ref().expect("the level was stored for Gauss-Seidel");
        sweeper.sweep(sweeps, &self.inverse_diagonal, b, x, t);
    }

    /// At least one step from zero, ending in `x`.
    pub fn relax_from_zero(&self, smoothing: Smoothing, b: &[T], x: &mut [T], other: &mut [T]) {
        let (first, second) = if smoothing.moves_x() { (x, other) } else { (other, x) };
        let (scaling, weight) = self.step(smoothing, 0);
        if b.len() == scaling.len() {
            vector::update_from_two(first, scaling, b, |_, scaling, b| weight * scaling * b);
        } else {
            interleaved::scale_rows(first, b, |i| weight * scaling[i]);
        }
        self.relax(smoothing, 1, b, first, second);
    }

    /// The steps from `first` on.
    fn relax<'a>(
        &self,
        smoothing: Smoothing,
        first: usize,
        b: &[T],
        mut x: &'a mut [T],
        mut other: &'a mut [T],
    ) {
        for step in first..smoothing.sweeps {
            let (scaling, weight) = self.step(smoothing, step);
            self.a.apply_to_all(x, other, Action::Relax { b, scaling, weight });
            std::mem::swap(&mut x, &mut other);
        }
    }

    /// S and ω.
    fn step(&self, smoothing: Smoothing, step: usize) -> (&[T], T) {
        match smoothing.smoother {
            Smoother::Jacobi { damping } => (&self.inverse_diagonal, T::from_f64(damping)),
            Smoother::Chebyshev => {
                let done = step - step % HIGHEST_DEGREE;
                let root =
                    chebyshev_root((smoothing.sweeps - done).min(HIGHEST_DEGREE), step - done);
                (&self.inverse_l1, T::from_f64(1.0 / root))
            }
            _ => (&self.inverse_l1, T::ONE),
        }
    }
}

/// A root in (0, 1) of the Chebyshev polynomial that is smallest on the upper part of that
/// interval. Large and small roots alternate, which keeps the partial products small.
fn chebyshev_root(degree: usize, step: usize) -> f64 {
    let lowest = LOWEST_DAMPED[degree - 1];
    let k = if step.is_multiple_of(2) { step / 2 } else { degree - 1 - step / 2 };
    let cosine = (PI * (k as f64 + 0.5) / degree as f64).cos();
    0.5 * (1.0 + lowest) + 0.5 * (1.0 - lowest) * cosine
}

//! What the choice of methods needs to know of the whole matrix.

use super::collective::Outcome;
use super::comm::Comm;
use super::share::Matrix;
use crate::Status;
use crate::kernels::{Real, memory};
use crate::solver::diagnose::Facts;
use crate::solver::input::{KeptHints, NullSpaceRule};
use crate::solver::prepare::NullSpace;

/// Differences up to this many roundings count as none.
const ROUNDINGS: f64 = 32.0;

#[derive(Clone, Copy)]
pub(super) struct Survey {
    pub order: usize,
    pub entries: usize,
    pub symmetric: bool,
    /// The diagonal was negative, so the methods work on −A. The rest describes that.
    pub negated: bool,
    pub positive_diagonal: bool,
    /// Every row sums to zero.
    pub floats: bool,
}

impl Survey {
    /// Negates a matrix whose diagonal is negative.
    ///
    /// Symmetry is tested as xᵀAy = yᵀAx for pseudo-random x and y. They are functions of the ids,
    /// so no entry has to meet its mirror image.
    pub fn new<T: Real>(comm: &Comm, matrix: &mut Matrix<T>) -> Outcome<Self> {
        let (a, epsilon) = (&matrix.a, T::EPSILON.to_f64());
        let probes = memory::collect(matrix.columns.ids().map(probe))?;
        let add = |a: [f64; 5], b: [f64; 5]| std::array::from_fn(|k| a[k] + b[k]);
        let of_row = |i: usize| {
            let [x, y] = probes[i].map(f64::from);
            let (mut skew, mut sum, mut size) = (0.0, 0.0, 0.0);
            for (j, value) in a.row(i).entries() {
                let ([other_x, other_y], value) = (probes[j].map(f64::from), value.to_f64());
                skew += value * (x * other_y - y * other_x);
                (sum, size) = (sum + value, size + value.abs());
            }
            let (diagonal, floats) =
                (a.diagonal()[i], sum.abs() <= 0.5 * ROUNDINGS * epsilon * size);
            [
                skew,
                skew.abs(),
                (diagonal > T::ZERO).into(),
                (diagonal < T::ZERO).into(),
                floats.into(),
            ]
        };
        let sums = a
            .row_parts()
            .reduce((), [0.0; 5], add, |rows, ()| rows.map(of_row).fold([0.0; 5], add));
        let [skew, size, positive, negative, floating] = comm.sums(sums)?;
        let [order, entries] = comm.totals([a.rows(), a.entry_count()])?;

        // The entries' own roundings cancel as a random walk does, and those of our sum may not.
        let noise = ROUNDINGS * size * (epsilon / (order as f64).sqrt() + f64::EPSILON);
        let negated = negative == order as f64;
        if negated {
            matrix.a.negate()?;
        }
        Ok(Self {
            order,
            entries,
            symmetric: skew.abs() <= noise,
            negated,
            positive_diagonal: negated || positive == order as f64,
            floats: floating == order as f64,
        })
    }

    pub fn facts(self) -> Facts {
        let Self { order, entries, symmetric, positive_diagonal, .. } = self;
        Facts {
            order,
            entries,
            symmetric,
            positive_diagonal,
            distributed: true,
            ..Facts::default()
        }
    }

    /// This rank's `rows` of the constants, if they are the null space.
    pub fn null_space<T: Real>(
        self,
        comm: &Comm,
        rows: usize,
        hints: &KeptHints<T>,
        rule: NullSpaceRule,
    ) -> Outcome<Option<NullSpace<T>>> {
        let is_singular = rule != NullSpaceRule::None && self.floats && self.symmetric;
        let declared = rule == NullSpaceRule::Constant;
        let refusal = if comm.any(!hints.null_space.is_empty())? {
            "under MPI the only null space is the constants: null_space=constant"
        } else if declared && !is_singular {
            "under MPI, null_space=constant needs a symmetric matrix whose rows sum to zero"
        } else {
            let constants = || NullSpace::constants(rows, self.order, declared);
            return Ok(is_singular.then(constants).transpose()?);
        };
        Err(Status::Unsuitable.because(refusal).into())
    }
}

/// Two numbers between −1 and 1, so short that their products are exact in double precision.
fn probe(id: u64) -> [f32; 2] {
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = mix(mix(mix(id + 1)));
    [bits >> 48, bits >> 32].map(|half| f32::from(half as i16) / 32768.0)
}

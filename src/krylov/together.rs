//! Several solves in step, so that each pass over the matrix or the preconditioner serves them all.
//! Each takes just the steps that it would take alone.

use std::array::from_fn;
use std::ops::ControlFlow::{Break, Continue};

use super::driver::{Solve, System};
use super::run::Operator;
use super::settings::Outcome;
use crate::kernels::{Real, SEVERAL, Several, SeveralMut};

/// Systems that share their operators. No method that needs a transpose is run on them.
pub(crate) trait Joint<T>: System<T> + Sized {
    /// y = `operator` z, for each system that is given.
    fn apply_several(
        systems: [Option<&mut Self>; SEVERAL],
        operator: Operator,
        z: Several<'_, T>,
        y: SeveralMut<'_, T>,
    ) -> Result<(), Self::Error>;
}

pub(crate) fn solve_together<T: Real, S: Joint<T>>(
    mut solves: [Option<Solve<'_, T, S>>; SEVERAL],
) -> Result<[Option<Outcome>; SEVERAL], S::Error> {
    let (mut requests, mut outcomes) = ([None; SEVERAL], [None; SEVERAL]);
    loop {
        for k in 0..SEVERAL {
            match solves[k]
                .as_mut()
                .filter(|_| requests[k].is_none())
                .map(Solve::advance)
                .transpose()?
            {
                Some(Continue(operation)) => requests[k] = Some(operation),
                Some(Break(outcome)) => (outcomes[k], solves[k]) = (Some(outcome), None),
                None => {}
            }
        }
        // Products come first, which lets a solve that checks its residual catch up.
        let asked = requests.iter().flatten().map(|operation| operation.operator);
        let Some(operator) = asked.min_by_key(|&operator| operator != Operator::Matrix) else {
            return Ok(outcomes);
        };
        let (mut systems, mut z, mut y): (_, Several<'_, T>, SeveralMut<'_, T>) =
            (from_fn(|_| None), Default::default(), Default::default());
        for (k, solve) in solves.iter_mut().enumerate() {
            let operation = requests[k].take_if(|operation| operation.operator == operator);
            if let Some((solve, operation)) = solve.as_mut().zip(operation) {
                let system;
                (system, z[k], y[k]) = solve.operands(operation);
                systems[k] = Some(system);
            }
        }
        S::apply_several(systems, operator, z, y)?;
    }
}

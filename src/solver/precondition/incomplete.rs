//! ILU as the options say.

use super::traits::{Preconditioner, Size, Source};
use crate::ilu::{self, Factors, Fill, Pivoting};
use crate::kernels::{OutOfMemory, Real, memory};
use crate::solver::input::Options;
use crate::solver::report::Error;

pub(super) struct Incomplete<T> {
    factors: Factors<T>,
    description: String,
}

impl<T: Real> Incomplete<T> {
    pub fn new(source: &Source<'_, T>) -> Result<Self, Error> {
        let (settings, Options { block_rows, memory_limit, .. }) =
            (&settings(source)?, *source.options);
        let pivots = source.hints.pivots.as_ref().map(|sides| sides.each_ref().map(Vec::as_slice));
        let plan = ilu::Plan { block_rows, settings, pivots, memory_limit };
        let factors = Factors::in_blocks(&source.a.try_clone()?, &plan)?;
        Ok(Self { description: describe(settings, factors.modified_pivots().len()), factors })
    }
}

impl<T: Real> Preconditioner<T> for Incomplete<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        match transposed {
            false => self.factors.solve(b, x),
            true => self.factors.solve_transposed(b, x),
        }
        Ok(())
    }

    fn description(&self) -> String {
        self.description.clone()
    }

    fn size(&self) -> Size {
        Size {
            bytes: self.factors.bytes(),
            factor_entries: Some(self.factors.entry_count()),
            modified_pivots: self.factors.modified_pivots().iter().sum(),
            ..Size::default()
        }
    }

    fn incomplete_factors(&self) -> Option<&Factors<T>> {
        Some(&self.factors)
    }
}

/// The settings for all of ILU's blocks, or for each.
fn settings<T: Real>(source: &Source<'_, T>) -> Result<Vec<ilu::Settings>, OutOfMemory> {
    let Source { a, options, hints, .. } = *source;
    let usual_pivoting = match (&hints.pivots, a.diagonal().contains(&T::ZERO)) {
        (Some(_), _) => Pivoting::User,
        (None, true) => Pivoting::Complete,
        (None, false) => Pivoting::None,
    };
    let of_block = |options: &Options| {
        let level = u32::try_from(options.fill.unwrap_or(0)).map_or(Fill::COMPLETE, Fill::Level);
        ilu::Settings {
            fill: options.drop.map_or(level, Fill::Drop),
            pivoting: options.pivoting.unwrap_or(usual_pivoting),
            modified: options.modified,
        }
    };
    let blocks =
        if hints.blocks.is_empty() { std::slice::from_ref(options) } else { &hints.blocks };
    memory::collect(blocks.iter().map(of_block))
}

fn describe(settings: &[ilu::Settings], blocks: usize) -> String {
    let [ilu::Settings { fill, pivoting, modified }] = *settings else {
        return format!("ILU of {blocks} blocks, each with its own settings");
    };
    let mut text = String::from(if modified { "modified " } else { "" });
    text += &match fill {
        Fill::COMPLETE => "ILU with complete fill".into(),
        Fill::Level(level) => format!("ILU({level})"),
        Fill::Drop(tolerance) => format!("ILU with drop tolerance {tolerance:e}"),
    };
    if pivoting != Pivoting::None {
        text += &format!(", {pivoting:?} pivoting").to_lowercase();
    }
    if blocks > 1 {
        text += &format!(", {blocks} blocks");
    }
    text
}

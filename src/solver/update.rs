//! Whether a new matrix is so like the old that its coarsening can be kept.

use super::iterate::{Built, Session};
use super::plan::{Budget, Plan};
use super::precondition;
use super::prepare::Prepared;
use super::report::{Error, Status};
use crate::kernels::{OutOfMemory, Real, Square, memory};

/// Enough rows to notice a change in one per cent of them.
const SAMPLES: usize = 1024;

/// The entries that are read of each.
const LONGEST: usize = 128;

/// Aggregation takes a connection for strong from a quarter of the strongest. Turning half of a
/// row's connections from strong to weak moves it by more than this, of a possible 2.
const ANOTHER_ROW: f32 = 0.25;

/// So many such rows in a hundred make another matrix.
const PER_CENT: usize = 2;

/// The shapes of some rows: their columns, and their entries over their ℓ1 norms.
#[derive(Default)]
struct Character {
    entries: Vec<(u32, f32)>,
    ends: Vec<usize>,
}

impl Character {
    fn of<T: Real>(a: &Square<'_, T>) -> Result<Self, OutOfMemory> {
        let (n, mut this) = (a.rows() as u64, Self::default());
        // Steps of the golden ratio fall in with no grid.
        let place = |k: u64| (((k.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) * n) >> 32) as usize;
        for i in (0..n.min(SAMPLES as u64)).map(place) {
            let row = || a.row(i).entries().take(LONGEST).map(|(j, v)| (j as u32, v.to_f64()));
            let norm: f64 = row().map(|(_, value)| value.abs()).sum();
            let start = this.entries.len();
            row().try_for_each(|(j, v)| memory::push(&mut this.entries, (j, (v / norm) as f32)))?;
            this.entries[start..].sort_unstable_by_key(|entry| entry.0);
            memory::push(&mut this.ends, this.entries.len())?;
        }
        Ok(this)
    }

    fn row(&self, k: usize) -> &[(u32, f32)] {
        &self.entries[k.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[k]]
    }

    fn resembles(&self, other: &Self) -> bool {
        let differs = |&k: &usize| {
            let (old, new) = (self.row(k), other.row(k));
            let shared = |&(j, value): &(u32, f32)| {
                let twin = new.binary_search_by_key(&j, |entry| entry.0).map_or(0.0, |k| new[k].1);
                if twin * value > 0.0 { twin.abs().min(value.abs()) } else { 0.0 }
            };
            let distance = 2.0 * (1.0 - old.iter().map(shared).sum::<f32>());
            distance > ANOTHER_ROW && !(old.is_empty() && new.is_empty())
        };
        100 * (0..self.ends.len()).filter(differs).count() <= PER_CENT * self.ends.len()
    }
}

/// What a solver remembers of its matrices for the next update.
pub(crate) struct Lineage {
    /// What the last matrix called for, before any failure.
    opening: Plan,
    latest: Character,
    /// The matrix that the coarsening was made for, if that is an earlier one.
    coarsened: Option<Character>,
}

impl Lineage {
    /// `free` is the matrix without its fixed rows.
    pub fn new<T: Real>(free: &Square<'_, T>, opening: &Plan) -> Result<Self, OutOfMemory> {
        Ok(Self { opening: opening.clone(), latest: Character::of(free)?, coarsened: None })
    }

    /// Whether the coarsening of the `old` method suits the new matrix. If so, it remembers the
    /// matrix that this was made for.
    pub fn follows<T>(&mut self, old: &Self, built: &Built<T>) -> Result<bool, OutOfMemory> {
        let coarsened = built.probation.and(old.coarsened.as_ref()).unwrap_or(&old.latest);
        if !(self.opening.is_same_method(&old.opening) && coarsened.resembles(&self.latest)) {
            return Ok(false);
        }
        let (entries, ends) =
            (memory::copied(&coarsened.entries)?, memory::copied(&coarsened.ends)?);
        self.coarsened = Some(Character { entries, ends });
        Ok(true)
    }

    /// The `old` multigrid for the new matrix, if that has the same character. Any other method is
    /// planned afresh: one that took over from multigrid would otherwise stay for good.
    pub(super) fn inherit<T: Real>(
        &mut self,
        (old, session): (&Self, &Session<T>),
        prepared: &Prepared<'_, T>,
        nullity: usize,
    ) -> Result<Option<Built<T>>, Error> {
        let built = session.built();
        if !self.follows(old, &built)? {
            return Ok(None);
        }
        // Coarse levels that were singular cannot correct what was their null space.
        let may_keep = nullity == session.system.nullity();
        let updated = match precondition::update(&*built.preconditioner, prepared, may_keep) {
            Ok(Some(updated)) => updated,
            Err(error) if error.status() == Status::OutOfMemory => return Err(error),
            _ => return Ok(None),
        };
        let probation = Some(probation(session));
        Ok(Some(Built { probation, ..Built::new(built.plan, updated.into()) }))
    }
}

/// When a coarsening that is kept from `session` is given up. A new one costs about ten iterations.
pub(crate) fn probation<T: Real>(session: &Session<T>) -> Budget {
    let usual = session.usual_iterations().unwrap_or(40);
    Budget { window: (usual / 2).max(10), patience: usual + usual / 2 + 10 }
}

//! Errors that every rank shares, and the exchanges of a set-up.
//!
//! Each exchange here begins with a roll call. A rank that fails returns to `together`, which
//! answers the others' next roll call with its error, and so they all return that. The exchanges
//! within an iteration have no roll call, so nothing there may fail on one rank alone.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::comm::{Comm, LONGEST_MESSAGE, Peer};
use crate::kernels::OutOfMemory;
use crate::kernels::memory::{self, Zeroable};
use crate::solver::ranks::Ranks;
use crate::{Error, Options, Status};

pub(crate) enum Failure {
    /// The other ranks may not know.
    Local(Error),
    /// Every rank is returning this.
    Shared(Error),
}

pub(crate) type Outcome<R> = Result<R, Failure>;

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error: Error = error.into();
        if error.is_shared { Self::Shared(error) } else { Self::Local(error) }
    }
}

impl Ranks for Comm {
    fn sum(&self, values: &mut [f64]) {
        Comm::sum(self, values);
    }

    fn max(&self, values: &mut [f64]) {
        Comm::max(self, values);
    }

    fn agree(&self) -> Result<(), Error> {
        let Some(mut error) = self.roll_call(None) else { return Ok(()) };
        error.is_shared = true;
        Err(error)
    }
}

/// How one rank can fail by itself. Anything else is a fault of ours.
const LOCAL_FAILURES: [Status; 8] = [
    Status::BadOption,
    Status::BadMatrix,
    Status::BadArgument,
    Status::NotFinite,
    Status::Unsuitable,
    Status::NotSetUp,
    Status::OutOfMemory,
    Status::MemoryLimit,
];

/// Whom a delivery went to and came from.
pub(super) struct Route {
    pub to: Vec<Peer>,
    pub from: Vec<Peer>,
}

impl Comm {
    /// Runs `work` on every rank. If it fails on any, all get the error of the lowest.
    pub fn together<R>(&self, work: impl FnOnce() -> Outcome<R>) -> Result<R, Error> {
        self.check_alive()?;
        let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
            let owned = || panic.downcast_ref::<String>().map(String::as_str);
            let cause = panic.downcast_ref::<&str>().copied().or_else(owned).unwrap_or_default();
            Err(Status::Internal.because(format_args!("internal fault in Harrow: {cause}")).into())
        });
        match outcome {
            Ok(result) => self.roll_call(None).map_or(Ok(result), Err),
            Err(Failure::Local(error)) => Err(self.roll_call(Some(&error)).unwrap_or(error)),
            Err(Failure::Shared(error)) => Err(error.status().because(error)),
        }
    }

    /// The error of the lowest rank that has one. It names that rank unless all have the same.
    fn roll_call(&self, error: Option<&Error>) -> Option<Error> {
        let mut height = [error.map_or(0, |_| self.size - self.rank) as f64];
        self.max(&mut height);
        let root = (height[0] > 0.0).then(|| self.size - height[0] as usize)?;
        let mut code = [error.map_or(0, |error| error.status().code() as u8)];
        self.broadcast(root, &mut code);
        let status = LOCAL_FAILURES.into_iter().find(|status| status.code() as u8 == code[0]);
        let own = error.map(Error::to_string).unwrap_or_default();
        let place = if self.all_have(&own) { String::new() } else { format!("on rank {root}: ") };
        Some(status.unwrap_or(Status::Internal).because(place + &self.text_of(root, &own)))
    }

    fn all_have(&self, text: &str) -> bool {
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        let hash = (hasher.finish() >> 11) as f64;
        let mut extremes = [hash, -hash];
        self.max(&mut extremes);
        extremes[0] == -extremes[1]
    }

    /// Fails if another rank has.
    pub(super) fn check(&self) -> Outcome<()> {
        self.roll_call(None).map_or(Ok(()), |error| Err(Failure::Shared(error)))
    }

    fn text_of(&self, root: usize, text: &str) -> String {
        let mut bytes = [0; 1024];
        bytes.iter_mut().zip(text.bytes()).for_each(|(to, byte)| *to = byte);
        self.broadcast(root, &mut bytes);
        String::from_utf8_lossy(&bytes).trim_end_matches('\0').into()
    }

    /// The `text` that rank `root` has.
    pub(super) fn share_text(&self, root: usize, text: &str) -> Outcome<String> {
        self.check().map(|()| self.text_of(root, text))
    }

    pub(super) fn sums<const N: usize>(&self, mut values: [f64; N]) -> Outcome<[f64; N]> {
        self.check()?;
        self.sum(&mut values);
        Ok(values)
    }

    pub(super) fn maxima<const N: usize>(&self, mut values: [f64; N]) -> Outcome<[f64; N]> {
        self.check()?;
        self.max(&mut values);
        Ok(values)
    }

    pub(super) fn totals<const N: usize>(&self, counts: [usize; N]) -> Outcome<[usize; N]> {
        Ok(self.sums(counts.map(|count| count as f64))?.map(|total| total as usize))
    }

    pub(super) fn any(&self, holds: bool) -> Outcome<bool> {
        Ok(self.totals([holds.into()])?[0] > 0)
    }

    /// Fails with `status` unless `text` is the same on every rank.
    pub(super) fn require_same(&self, status: Status, text: &str) -> Outcome<()> {
        self.check()?;
        if self.all_have(text) {
            return Ok(());
        }
        let first = self.share_text(0, text)?;
        if first != text {
            let apart = |text: &str, other: &str| {
                let words = text.split(' ').filter(|word| other.split(' ').all(|its| its != *word));
                words.collect::<Vec<_>>().join(" ")
            };
            let (own, first) = (apart(text, &first), apart(&first, text));
            let cause = format!("the ranks disagree: this has \"{own}\", and rank 0 \"{first}\"");
            return Err(status.because(cause).into());
        }
        self.check()
    }

    /// Only `threads` may differ.
    pub fn require_same_options(&self, options: &Options) -> Outcome<()> {
        self.require_same(Status::BadOption, &Options { threads: None, ..*options }.to_string())
    }

    /// What each rank has for us, where `each` is what we have for them.
    pub(super) fn swap_counts(&self, each: &[u64]) -> Outcome<Vec<u64>> {
        let mut from_each = memory::zeroed(self.size)?;
        self.check()?;
        self.all_to_all(each, &mut from_each);
        Ok(from_each)
    }

    /// Sends each item to its rank, and returns those that arrive, in the order of their senders.
    /// The `destinations` ascend.
    pub(super) fn deliver<V: Zeroable>(
        &self,
        items: &[V],
        destinations: impl Iterator<Item = usize>,
    ) -> Outcome<(Vec<V>, Route)> {
        let mut counts = memory::zeroed::<u64>(self.size)?;
        destinations.for_each(|rank| counts[rank] += 1);
        if counts.iter().any(|&count| count as usize > LONGEST_MESSAGE / size_of::<V>()) {
            let cause = "two ranks share more than one MPI message can hold; use more ranks";
            return Err(Status::Unsuitable.because(cause).into());
        }
        let route = Route { from: peers(&self.swap_counts(&counts)?)?, to: peers(&counts)? };
        let mut arrived = memory::zeroed(route.from.last().map_or(0, |peer| peer.span.end))?;
        self.check()?;
        self.trade((items, &route.to), (&mut arrived, &route.from), &mut || ());
        Ok((arrived, route))
    }
}

fn peers(counts: &[u64]) -> Result<Vec<Peer>, OutOfMemory> {
    let mut end = 0;
    memory::collect(counts.iter().enumerate().filter(|(_, count)| **count > 0).map(
        |(rank, &count)| {
            end += count as usize;
            Peer { rank, span: end - count as usize..end }
        },
    ))
}

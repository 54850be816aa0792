//! Errors that every rank shares, and the exchanges of a set-up.
//!
//! Every reduction is also a roll call. A rank that fails returns to `together`, which answers the
//! others' next reduction with its error, and so they all return that. Halos have no roll call, so a
//! preconditioner that fails between two of them defers its error and carries on.

use std::any::Any;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::comm::{Comm, LONGEST_MESSAGE, Peer, Record};
use crate::kernels::OutOfMemory;
use crate::kernels::memory::{self, Zeroable};
use crate::solver::ranks::Ranks;
use crate::{Error, Options, Status};

pub(crate) type Outcome<R> = Result<R, Error>;

pub(super) fn locked<V>(mutex: &Mutex<V>) -> MutexGuard<'_, V> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a reduction whose caller cannot return an error. `together` catches it.
pub(super) fn or_unwind(outcome: Outcome<()>) {
    outcome.unwrap_or_else(|error| resume_unwind(Box::new(error)));
}

impl Ranks for Comm {
    fn sum(&self, values: &mut [f64]) {
        or_unwind(self.add(values));
    }

    fn max(&self, values: &mut [f64]) {
        or_unwind(self.maximise(values));
    }

    fn combined_norm(&self, mut share: f64) -> f64 {
        or_unwind(self.combine([0, 1], std::slice::from_mut(&mut share)));
        share
    }

    fn agree(&self) -> Result<(), Error> {
        self.check()
    }

    fn expect_size(&self, size: Option<f64>) {
        *locked(&self.expected_size) = size;
    }
}

/// Runs `work`, and turns a panic into an error.
fn caught<R>(work: impl FnOnce() -> Outcome<R>) -> Outcome<R> {
    let describe = |panic: Box<dyn Any + Send>| {
        let owned = || panic.downcast_ref::<String>().map(String::as_str);
        let cause = panic.downcast_ref::<&str>().copied().or_else(owned).unwrap_or_default();
        Status::Internal.because(format_args!("internal fault in Harrow: {cause}"))
    };
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|panic| Err(panic.downcast().map_or_else(describe, |error| *error)))
}

fn hash(text: &str) -> f64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    (hasher.finish() >> 11) as f64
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
        self.failing_together(|| work().and_then(|result| self.check().map(|()| result)))
    }

    /// As `together`, for `work` that cannot fail after its last reduction.
    pub fn failing_together<R>(&self, work: impl FnOnce() -> Outcome<R>) -> Result<R, Error> {
        self.check_alive()?;
        caught(work).map_err(|mut error| {
            self.expect_size(None);
            self.buffers.interleave(false);
            if !error.is_shared {
                self.defer(error);
                error = self.check().expect_err("this rank has failed");
            }
            error.is_shared = false;
            error
        })
    }

    /// Keeps the first error for the next reduction.
    fn defer(&self, error: Error) {
        locked(&self.deferred).get_or_insert(error);
    }

    /// Runs `work`, which does not communicate, between two exchanges that have no roll call. Returns
    /// whether it succeeded.
    pub(super) fn shielded(&self, work: impl FnOnce() -> Outcome<()>) -> bool {
        caught(work).map_err(|error| self.defer(error)).is_ok()
    }

    /// Adds the first `sums` values over the ranks, joins the next as `norms`, and takes the maxima
    /// of the rest. It fails if any rank has.
    fn combine(&self, [sums, norms]: [usize; 2], values: &mut [f64]) -> Outcome<()> {
        let error = locked(&self.deferred).take();
        let alarm = error.as_ref().map_or(0, |_| self.size - self.rank) as f64;
        let mut own = Record { alarm, sums: sums as f64, norms: norms as f64, ..Record::default() };
        own.values[..values.len()].copy_from_slice(values);
        let all = self.join(&own);
        values.copy_from_slice(&all.values[..values.len()]);
        if all.alarm > 0.0 {
            Err(self.error_of(self.size - all.alarm as usize, error))
        } else {
            Ok(())
        }
    }

    pub(super) fn add(&self, values: &mut [f64]) -> Outcome<()> {
        if values.len() > Record::ROOM {
            return self.check().map(|()| self.plain_sum(values));
        }
        self.combine([values.len(), 0], values)
    }

    pub(super) fn maximise(&self, values: &mut [f64]) -> Outcome<()> {
        if values.len() > Record::ROOM {
            return self.check().map(|()| self.plain_max(values));
        }
        self.combine([0, 0], values)
    }

    /// The error of rank `root`. It names that rank unless all have the same.
    fn error_of(&self, root: usize, error: Option<Error>) -> Error {
        let mut code = [error.as_ref().map_or(0, |error| error.status().code() as u8)];
        self.broadcast(root, &mut code);
        let status = LOCAL_FAILURES.into_iter().find(|status| status.code() as u8 == code[0]);
        let own = error.map(|error| error.to_string()).unwrap_or_default();
        let mut extremes = [hash(&own), -hash(&own)];
        self.plain_max(&mut extremes);
        let place =
            if extremes[0] == -extremes[1] { String::new() } else { format!("on rank {root}: ") };
        let mut error =
            status.unwrap_or(Status::Internal).because(place + &self.text_of(root, &own));
        error.is_shared = true;
        error
    }

    /// Fails if another rank has.
    pub(super) fn check(&self) -> Outcome<()> {
        self.combine([0, 0], &mut [])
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
        self.add(&mut values).map(|()| values)
    }

    pub(super) fn maxima<const N: usize>(&self, mut values: [f64; N]) -> Outcome<[f64; N]> {
        self.maximise(&mut values).map(|()| values)
    }

    pub(super) fn totals<const N: usize>(&self, counts: [usize; N]) -> Outcome<[usize; N]> {
        Ok(self.sums(counts.map(|count| count as f64))?.map(|total| total as usize))
    }

    pub(super) fn any(&self, holds: bool) -> Outcome<bool> {
        Ok(self.totals([holds.into()])?[0] > 0)
    }

    /// The rank that has the most `rows`, or the first of them.
    pub(super) fn fullest(&self, rows: usize) -> Outcome<usize> {
        let [most] = self.maxima([rows as f64])?;
        let [first] =
            self.maxima([if rows as f64 == most { -(self.rank as f64) } else { f64::MIN }])?;
        Ok(-first as usize)
    }

    /// Fails with `status` unless `text` is the same on every rank. The same reduction gives the
    /// greatest of the ranks' `number`.
    pub(super) fn require_same(&self, status: Status, text: &str, number: f64) -> Outcome<f64> {
        let [most, least, number] = self.maxima([hash(text), -hash(text), number])?;
        if most == -least {
            return Ok(number);
        }
        let first = self.share_text(0, text)?;
        if first != text {
            let apart = |text: &str, other: &str| {
                let words = text.split(' ').filter(|word| other.split(' ').all(|its| its != *word));
                words.collect::<Vec<_>>().join(" ")
            };
            let (own, first) = (apart(text, &first), apart(&first, text));
            let cause = format!("the ranks disagree: this has \"{own}\", and rank 0 \"{first}\"");
            return Err(status.because(cause));
        }
        self.check().map(|()| number)
    }

    /// Only `threads` may differ.
    pub fn require_same_options(&self, options: &Options) -> Outcome<()> {
        self.require_same(
            Status::BadOption,
            &Options { threads: None, ..*options }.to_string(),
            0.0,
        )
        .map(drop)
    }

    /// Sends each item to its rank, and returns those that arrive, in the order of their senders.
    /// The `destinations` ascend.
    pub(super) fn deliver<V: Zeroable>(
        &self,
        items: &[V],
        destinations: impl Iterator<Item = usize>,
    ) -> Outcome<(Vec<V>, Route)> {
        self.deliver_runs(items, destinations.map(|rank| (rank, 1)))
    }

    /// The same, given the (rank, length) of each run of items.
    pub(super) fn deliver_runs<V: Zeroable>(
        &self,
        items: &[V],
        runs: impl Iterator<Item = (usize, usize)>,
    ) -> Outcome<(Vec<V>, Route)> {
        let mut counts = Vec::<[u64; 2]>::new();
        for (rank, len) in runs.filter(|run| run.1 > 0) {
            match counts.last_mut() {
                Some([last, count]) if *last == rank as u64 => *count += len as u64,
                _ => memory::push(&mut counts, [rank as u64, len as u64])?,
            }
        }
        if counts.iter().any(|&[_, count]| count as usize > LONGEST_MESSAGE / size_of::<V>()) {
            let cause = "two ranks share more than one MPI message can hold; use more ranks";
            return Err(Status::Unsuitable.because(cause));
        }
        self.check()?;
        let mut heard = self.announce(&counts)?;
        heard.sort_unstable();
        let route = Route { from: peers(&heard)?, to: peers(&counts)? };
        let mut arrived = memory::zeroed(route.from.last().map_or(0, |peer| peer.span.end))?;
        self.check()?;
        self.trade((items, &route.to), (&mut arrived, &route.from), &mut || ());
        Ok((arrived, route))
    }
}

fn peers(counts: &[[u64; 2]]) -> Result<Vec<Peer>, OutOfMemory> {
    let mut end = 0;
    memory::collect(counts.iter().map(|&[rank, count]| {
        end += count as usize;
        Peer { rank: rank as usize, span: end - count as usize..end }
    }))
}

//! Our duplicate of the host's communicator, and every call to MPI.

use std::ffi::{c_int, c_void};
use std::mem::zeroed;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use ::mpi::environment::{Threading, is_finalized, is_initialized, threading_support};
use ::mpi::ffi::{self, MPI_Comm, MPI_Datatype, MPI_Op, MPI_Request};
use ::mpi::traits::Communicator;

use super::buffers::Buffers;
use crate::kernels::OutOfMemory;
use crate::kernels::memory::{self, Zeroable};
use crate::{Error, Status};

/// Messages are counted in words of this many bytes, with an `int`.
const WORD: usize = 4;
pub(super) const LONGEST_MESSAGE: usize = c_int::MAX as usize * WORD;

pub(crate) struct Comm {
    raw: MPI_Comm,
    pub(super) rank: usize,
    pub(super) size: usize,
    requests: Mutex<Vec<MPI_Request>>,
    /// The type of a `Record`, and the operation that joins two.
    record: (MPI_Datatype, MPI_Op),
    /// A failure within a preconditioner, which the next reduction tells the other ranks of.
    pub(super) deferred: Mutex<Option<Error>>,
    /// What `Ranks::expect_size` has promised.
    pub(super) expected_size: Mutex<Option<f64>>,
    pub(super) buffers: Buffers,
}

/// Every reduction that a failure can come before has this one form. A rank that has failed need
/// not know which of them its peers have reached.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Record {
    /// Zero, or the more the lower the rank that has failed.
    pub alarm: f64,
    /// So many values are added, so many more are joined as 2-norms, and the rest are maxima.
    pub sums: f64,
    pub norms: f64,
    pub values: [f64; Record::ROOM],
}

impl Record {
    pub const ROOM: usize = 29;

    /// It commutes, so every rank gets the same bits.
    fn join(&mut self, other: &Self) {
        self.alarm = self.alarm.max(other.alarm);
        let (sums, norms) = (self.sums as usize, self.norms as usize);
        for (k, (own, &its)) in self.values.iter_mut().zip(&other.values).enumerate() {
            *own = match k {
                _ if k < sums => *own + its,
                _ if k < sums + norms => own.max(its).hypot(own.min(its)),
                _ => own.max(its),
            };
        }
    }
}

unsafe extern "C" fn join_records(
    from: *mut c_void,
    to: *mut c_void,
    len: *mut c_int,
    _: *mut MPI_Datatype,
) {
    let (from, to) = (from.cast::<Record>(), to.cast::<Record>());
    // SAFETY: MPI passes two arrays of `len` records, which its buffers may not align.
    unsafe {
        for k in 0..*len as usize {
            let mut record = to.add(k).read_unaligned();
            record.join(&from.add(k).read_unaligned());
            to.add(k).write_unaligned(record);
        }
    }
}

/// Tags.
const DATA: c_int = 0;
const COUNT: c_int = 1;

// SAFETY: handles mean the same on every thread. Which threads may call MPI is the host's concern.
unsafe impl Send for Comm {}
// SAFETY: as above.
unsafe impl Sync for Comm {}

/// Another rank, and its part of a buffer.
pub(super) struct Peer {
    pub rank: usize,
    pub span: Range<usize>,
}

/// MPI returns an error only if the host has asked it to, and cannot be used after one.
fn succeed(code: c_int) {
    assert!(code == 0, "MPI returned the error code {code}");
}

fn require_mpi() -> Result<(), Error> {
    if is_initialized() && !is_finalized() {
        return Ok(());
    }
    Err(Status::BadArgument
        .because("MPI is not running: call this between MPI_Init and MPI_Finalize"))
}

impl Comm {
    /// # Safety
    /// `host` is a live communicator, or the null one.
    pub unsafe fn duplicate(host: MPI_Comm) -> Result<Self, Error> {
        require_mpi()?;
        let mut is_inter = 0;
        // SAFETY: MPI is running, and the caller vouches for a handle that is not null.
        unsafe {
            if host == ffi::RSMPI_COMM_NULL || host == zeroed() {
                return Err(Status::BadArgument.because("the communicator is null"));
            }
            succeed(ffi::MPI_Comm_test_inter(host, &mut is_inter));
            if is_inter != 0 {
                return Err(
                    Status::BadArgument.because("an inter-communicator cannot hold a matrix")
                );
            }
            let mut raw = host;
            succeed(ffi::MPI_Comm_dup(host, &mut raw));
            Ok(Self::owning(raw))
        }
    }

    /// # Safety
    /// `raw` is a live communicator that nobody else will free.
    unsafe fn owning(raw: MPI_Comm) -> Self {
        let (mut rank, mut size) = (0, 0);
        // SAFETY: MPI is running, and a record is so many doubles.
        let record = unsafe {
            succeed(ffi::MPI_Comm_rank(raw, &mut rank));
            succeed(ffi::MPI_Comm_size(raw, &mut size));
            let (mut kind, mut join) = (ffi::RSMPI_DOUBLE, ffi::RSMPI_SUM);
            let doubles = (size_of::<Record>() / size_of::<f64>()) as c_int;
            succeed(ffi::MPI_Type_contiguous(doubles, ffi::RSMPI_DOUBLE, &mut kind));
            succeed(ffi::MPI_Type_commit(&mut kind));
            succeed(ffi::MPI_Op_create(Some(join_records), 1, &mut join));
            (kind, join)
        };
        let (requests, deferred, expected_size, buffers) = Default::default();
        Self {
            raw,
            rank: rank as usize,
            size: size as usize,
            requests,
            record,
            deferred,
            expected_size,
            buffers,
        }
    }

    /// A communicator for the ranks that are members, which the others take no part in.
    pub(super) fn subset(&self, is_member: bool) -> Option<Self> {
        let mut raw = self.raw;
        // SAFETY: ours is live, and the new one is ours alone.
        unsafe {
            let colour = if is_member { 0 } else { ffi::RSMPI_UNDEFINED };
            succeed(ffi::MPI_Comm_split(self.raw, colour, 0, &mut raw));
            is_member.then(|| Self::owning(raw))
        }
    }

    /// # Safety
    /// As for `duplicate`, of a Fortran handle.
    pub unsafe fn duplicate_fortran(host: c_int) -> Result<Self, Error> {
        require_mpi()?;
        // SAFETY: MPI is running, and the caller vouches for the handle.
        unsafe { Self::duplicate(ffi::RSMPI_Comm_f2c(host)) }
    }

    pub(super) fn duplicate_of(host: &impl Communicator) -> Result<Self, Error> {
        // SAFETY: a communicator that is borrowed is live.
        unsafe { Self::duplicate(host.as_raw()) }
    }

    /// Whether it can still be used, which it cannot after `MPI_Finalize`.
    pub(super) fn check_alive(&self) -> Result<(), Error> {
        require_mpi()
    }

    /// Whether the host has told MPI that the process may have other threads.
    pub(super) fn allows_threads(&self) -> bool {
        threading_support() > Threading::Single
    }

    pub(super) fn join(&self, own: &Record) -> Record {
        let (mut all, (kind, join)) = (Record::default(), self.record);
        let (from, to) = (std::ptr::from_ref(own).cast(), std::ptr::from_mut(&mut all).cast());
        // SAFETY: each buffer holds one record.
        succeed(unsafe { ffi::MPI_Allreduce(from, to, 1, kind, join, self.raw) });
        all
    }

    /// With no roll call, so it is only for where no rank can have failed.
    fn reduce(&self, values: &mut [f64], operation: MPI_Op) {
        // MPI_IN_PLACE is a macro, whose value differs between libraries.
        let mut own = [0.0; 1024];
        for values in values.chunks_mut(own.len()) {
            own[..values.len()].copy_from_slice(values);
            let (from, to, len) = (own.as_ptr().cast(), values.as_mut_ptr().cast(), values.len());
            // SAFETY: both buffers hold `len` doubles.
            succeed(unsafe {
                ffi::MPI_Allreduce(from, to, len as c_int, ffi::RSMPI_DOUBLE, operation, self.raw)
            });
        }
    }

    pub(super) fn plain_sum(&self, values: &mut [f64]) {
        // SAFETY: the constant is never written.
        self.reduce(values, unsafe { ffi::RSMPI_SUM });
    }

    pub(super) fn plain_max(&self, values: &mut [f64]) {
        // SAFETY: the constant is never written.
        self.reduce(values, unsafe { ffi::RSMPI_MAX });
    }

    pub(super) fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        let (start, len) = (bytes.as_mut_ptr().cast(), bytes.len() as c_int);
        // SAFETY: the buffer holds `len` bytes.
        succeed(unsafe { ffi::MPI_Bcast(start, len, ffi::RSMPI_UINT8_T, root as c_int, self.raw) });
    }

    /// Puts each rank's `own` in `all`.
    pub(super) fn all_gather(&self, own: u64, all: &mut [u64]) {
        assert!(all.len() == self.size);
        let (from, to) = (std::ptr::from_ref(&own).cast(), all.as_mut_ptr().cast());
        // SAFETY: `all` holds an element for each rank.
        succeed(unsafe {
            ffi::MPI_Allgather(from, 1, ffi::RSMPI_UINT64_T, to, 1, ffi::RSMPI_UINT64_T, self.raw)
        });
    }

    /// Tells each (rank, count) its count, and returns those that we are told, in no order. Only the
    /// ranks concerned exchange messages (Hoefler, Siebert and Lumsdaine, "Scalable communication
    /// protocols for dynamic sparse data exchange", 2010). Another collective must come between two calls.
    pub(super) fn announce(&self, counts: &[[u64; 2]]) -> Result<Vec<[u64; 2]>, OutOfMemory> {
        let mut sends = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut heard, mut outcome) = (Vec::new(), Ok(()));
        // SAFETY: `counts` outlives the sends, which have ended before the barrier begins, and each
        // message is one number.
        unsafe {
            let (number, mut request) = (ffi::RSMPI_UINT64_T, ffi::RSMPI_REQUEST_NULL);
            for [rank, count] in counts {
                let (from, rank) = (std::ptr::from_ref(count).cast(), *rank as c_int);
                succeed(ffi::MPI_Issend(from, 1, number, rank, COUNT, self.raw, &mut request));
                sends.push(request);
            }
            let (mut is_in_barrier, mut is_done) = (false, 0);
            while !(is_in_barrier && is_done != 0) {
                let (mut has_come, mut status, mut count) = (0, zeroed(), 0_u64);
                succeed(ffi::MPI_Iprobe(
                    ffi::RSMPI_ANY_SOURCE,
                    COUNT,
                    self.raw,
                    &mut has_come,
                    &mut status,
                ));
                if has_come != 0 {
                    let (to, rank) = (std::ptr::from_mut(&mut count).cast(), status.MPI_SOURCE);
                    succeed(ffi::MPI_Recv(to, 1, number, rank, COUNT, self.raw, &mut status));
                    outcome = outcome.and_then(|()| memory::push(&mut heard, [rank as u64, count]));
                } else if is_in_barrier {
                    succeed(ffi::MPI_Test(&mut request, &mut is_done, &mut status));
                } else {
                    let (len, all, mut are_sent) = (sends.len() as c_int, sends.as_mut_ptr(), 0);
                    succeed(ffi::MPI_Testall(len, all, &mut are_sent, ffi::RSMPI_STATUSES_IGNORE));
                    if are_sent != 0 {
                        succeed(ffi::MPI_Ibarrier(self.raw, &mut request));
                        is_in_barrier = true;
                    }
                }
            }
        }
        sends.clear();
        outcome.map(|()| heard)
    }

    /// Sends and receives parts of two buffers, and does the work `meanwhile`. The parts of
    /// `incoming` are disjoint.
    pub(super) fn trade<V: Zeroable>(
        &self,
        (outgoing, to): (&[V], &[Peer]),
        (incoming, from): (&mut [V], &[Peer]),
        meanwhile: &mut dyn FnMut(),
    ) {
        /// Waits even after a panic, since MPI is still using the buffers.
        struct InFlight<'a>(&'a mut Vec<MPI_Request>);
        impl InFlight<'_> {
            fn wait(&mut self) -> c_int {
                let (count, requests) = (self.0.len() as c_int, self.0.as_mut_ptr());
                // SAFETY: these are requests that have been started.
                let code = unsafe { ffi::MPI_Waitall(count, requests, ffi::RSMPI_STATUSES_IGNORE) };
                self.0.clear();
                code
            }
        }
        impl Drop for InFlight<'_> {
            fn drop(&mut self) {
                if !self.0.is_empty() {
                    self.wait();
                }
            }
        }

        const { assert!(size_of::<V>().is_multiple_of(WORD)) };
        let words = |peer: &Peer, len: usize| {
            assert!(peer.span.end <= len);
            c_int::try_from(peer.span.len() * size_of::<V>() / WORD)
                .expect("its length was checked")
        };
        let mut requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        let mut flight = InFlight(&mut requests);
        let (room, destination) = (incoming.len(), incoming.as_mut_ptr());
        // SAFETY: each part is within its buffer, which stays borrowed until `flight` has waited.
        // The other rank sends values of the same type.
        unsafe {
            let (word, mut request) = (ffi::RSMPI_UINT32_T, ffi::RSMPI_REQUEST_NULL);
            for peer in from {
                let (len, rank) = (words(peer, room), peer.rank as c_int);
                let start: *mut c_void = destination.add(peer.span.start).cast();
                succeed(ffi::MPI_Irecv(start, len, word, rank, DATA, self.raw, &mut request));
                flight.0.push(request);
            }
            for peer in to {
                let (len, rank) = (words(peer, outgoing.len()), peer.rank as c_int);
                let start: *const c_void = outgoing.as_ptr().add(peer.span.start).cast();
                succeed(ffi::MPI_Isend(start, len, word, rank, DATA, self.raw, &mut request));
                flight.0.push(request);
            }
        }
        meanwhile();
        succeed(flight.wait());
    }
}

impl Drop for Comm {
    fn drop(&mut self) {
        if !is_finalized() {
            // SAFETY: the handles are ours, and MPI is still running.
            unsafe {
                ffi::MPI_Type_free(&mut self.record.0);
                ffi::MPI_Op_free(&mut self.record.1);
                ffi::MPI_Comm_free(&mut self.raw);
            }
        }
    }
}

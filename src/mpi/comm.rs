//! Our duplicate of the host's communicator, and every call to MPI.

use std::ffi::{c_int, c_void};
use std::mem::zeroed;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use ::mpi::environment::{is_finalized, is_initialized};
use ::mpi::ffi::{self, MPI_Comm, MPI_Op, MPI_Request};
use ::mpi::traits::Communicator;

use crate::kernels::memory::Zeroable;
use crate::{Error, Status};

/// Messages are counted in words of this many bytes, with an `int`.
const WORD: usize = 4;
pub(super) const LONGEST_MESSAGE: usize = c_int::MAX as usize * WORD;

pub(crate) struct Comm {
    raw: MPI_Comm,
    pub(super) rank: usize,
    pub(super) size: usize,
    requests: Mutex<Vec<MPI_Request>>,
}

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
        let (mut is_inter, mut rank, mut size) = (0, 0, 0);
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
            succeed(ffi::MPI_Comm_rank(raw, &mut rank));
            succeed(ffi::MPI_Comm_size(raw, &mut size));
            Ok(Self { raw, rank: rank as usize, size: size as usize, requests: Mutex::default() })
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

    fn reduce(&self, values: &mut [f64], operation: MPI_Op) {
        // MPI_IN_PLACE is a macro, whose value differs between libraries.
        let mut own = [0.0; 64];
        for values in values.chunks_mut(own.len()) {
            own[..values.len()].copy_from_slice(values);
            let (from, to, len) = (own.as_ptr().cast(), values.as_mut_ptr().cast(), values.len());
            // SAFETY: both buffers hold `len` doubles.
            succeed(unsafe {
                ffi::MPI_Allreduce(from, to, len as c_int, ffi::RSMPI_DOUBLE, operation, self.raw)
            });
        }
    }

    pub(super) fn sum(&self, values: &mut [f64]) {
        // SAFETY: the constant is never written.
        self.reduce(values, unsafe { ffi::RSMPI_SUM });
    }

    pub(super) fn max(&self, values: &mut [f64]) {
        // SAFETY: the constant is never written.
        self.reduce(values, unsafe { ffi::RSMPI_MAX });
    }

    pub(super) fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        let (start, len) = (bytes.as_mut_ptr().cast(), bytes.len() as c_int);
        // SAFETY: the buffer holds `len` bytes.
        succeed(unsafe { ffi::MPI_Bcast(start, len, ffi::RSMPI_UINT8_T, root as c_int, self.raw) });
    }

    /// Gives `each[r]` to rank r, and puts what it gives us in `from_each[r]`.
    pub(super) fn all_to_all(&self, each: &[u64], from_each: &mut [u64]) {
        assert!(each.len() == self.size && from_each.len() == self.size);
        let (from, to) = (each.as_ptr().cast(), from_each.as_mut_ptr().cast());
        // SAFETY: both buffers hold an element for each rank.
        succeed(unsafe {
            ffi::MPI_Alltoall(from, 1, ffi::RSMPI_UINT64_T, to, 1, ffi::RSMPI_UINT64_T, self.raw)
        });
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
                succeed(ffi::MPI_Irecv(start, len, word, rank, 0, self.raw, &mut request));
                flight.0.push(request);
            }
            for peer in to {
                let (len, rank) = (words(peer, outgoing.len()), peer.rank as c_int);
                let start: *const c_void = outgoing.as_ptr().add(peer.span.start).cast();
                succeed(ffi::MPI_Isend(start, len, word, rank, 0, self.raw, &mut request));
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
            // SAFETY: the communicator is ours, and MPI is still running.
            unsafe { ffi::MPI_Comm_free(&mut self.raw) };
        }
    }
}

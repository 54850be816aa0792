//! The vectors of a cycle, kept from one application to the next.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::kernels::{OutOfMemory, Real, memory};

/// Each thread that applies a hierarchy borrows a workspace of its own.
#[derive(Default)]
pub(super) struct Pool<T> {
    idle: Mutex<Vec<Workspace<T>>>,
}

#[derive(Default)]
pub(super) struct Workspace<T> {
    /// One block, from which the cycle cuts its vectors as it descends.
    pub vectors: Vec<T>,
    /// For the direct solvers, which work in double precision.
    pub wide: Vec<f64>,
}

impl<T: Real> Pool<T> {
    fn idle(&self) -> MutexGuard<'_, Vec<Workspace<T>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` on a stack with at least these lengths.
    pub fn with(
        &self,
        (len, wide_len): (usize, usize),
        work: impl FnOnce(Stack<'_, T>),
    ) -> Result<(), OutOfMemory> {
        let mut workspace = self.idle().pop().unwrap_or_default();
        let grown = memory::enlarge(&mut workspace.vectors, len + LINE)
            .and_then(|()| memory::enlarge(&mut workspace.wide, wide_len));
        // One that cannot grow is still kept, since MPI ranks rely on having it.
        let outcome = grown.map(|()| {
            let misalignment = workspace.vectors.as_ptr().align_offset(64).min(LINE);
            work(Stack { free: &mut workspace.vectors[misalignment..], wide: &mut workspace.wide });
        });
        // Failing to keep it costs only the next application's time.
        let _ = memory::push(&mut self.idle(), workspace);
        outcome
    }

    /// Moves the idle workspaces to a new pool.
    pub fn take(&self) -> Self {
        Self { idle: Mutex::new(std::mem::take(&mut self.idle())) }
    }

    pub fn bytes(&self) -> usize {
        self.idle().iter().map(|w| size_of_val(&*w.vectors) + size_of_val(&*w.wide)).sum()
    }
}

/// The most elements in a cache line.
const LINE: usize = 16;

/// The room that a vector takes on the stack. Each begins a cache line.
pub(super) fn room(len: usize) -> usize {
    len.next_multiple_of(LINE)
}

/// What is still free of a workspace.
pub(crate) struct Stack<'a, T> {
    free: &'a mut [T],
    pub wide: &'a mut [f64],
}

impl<'a, T> Stack<'a, T> {
    /// A vector that holds whatever was left in it.
    pub fn take(&mut self, len: usize) -> &'a mut [T] {
        &mut self.free.split_off_mut(..room(len)).expect("the stack was sized for the cycle")[..len]
    }

    /// The rest of the stack, for a call that gives it all back.
    pub fn lend(&mut self) -> Stack<'_, T> {
        Stack { free: self.free, wide: self.wide }
    }
}

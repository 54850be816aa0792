//! Fortran copies `keep` without telling us, so it holds a number in place of a pointer. A number
//! is never given out twice, and one that has been released names nothing.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::capi::guard;
use crate::capi::mi20::keep::Keep;
use crate::kernels::{OutOfMemory, memory};

struct Register {
    last_id: i64,
    /// In ascending order of number.
    live: Vec<Entry>,
}

struct Entry {
    id: i64,
    /// The address of the variable that owns the hierarchy. Copies of it are elsewhere.
    home: usize,
    keep: Keep,
}

impl Register {
    fn lock() -> MutexGuard<'static, Self> {
        static REGISTER: Mutex<Register> = Mutex::new(Register { last_id: 0, live: Vec::new() });
        REGISTER.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn position(&self, id: i64) -> Option<usize> {
        self.live.binary_search_by_key(&id, |entry| entry.id).ok()
    }
}

/// A new number, which is never zero, for the variable at `home`.
pub(super) fn issue(keep: Keep, home: *const i64) -> Result<i64, OutOfMemory> {
    let mut register = Register::lock();
    register.last_id += 1;
    let id = register.last_id;
    memory::push(&mut register.live, Entry { id, home: home.addr(), keep })?;
    Ok(id)
}

/// The result stays valid even if another thread releases the number.
pub(super) fn find(id: i64) -> Option<Keep> {
    let register = Register::lock();
    register.position(id).map(|k| register.live[k].keep.clone())
}

#[unsafe(no_mangle)]
extern "C" fn harrow_hsl_is_alive(id: i64) -> std::ffi::c_int {
    find(id).is_some().into()
}

/// Does nothing for a copy of the owner.
#[unsafe(no_mangle)]
extern "C" fn harrow_hsl_release(id: &i64) {
    let _ = guard::run(|| {
        let mut register = Register::lock();
        let owned =
            register.position(*id).filter(|&k| register.live[k].home == (&raw const *id).addr());
        let released = owned.map(|k| register.live.remove(k));
        // Freeing a hierarchy takes a while, and other threads need not wait for it.
        drop(register);
        drop(released);
    });
}

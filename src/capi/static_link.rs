//! Keeps `gfortran -static` programs from crashing.
//!
//! libgfortran refers weakly to the functions below, and calls them all once any thread support is
//! in the program. Rust brings in some. A static link leaves the rest null, unless something else
//! refers to them.

macro_rules! table_of {
    ($($name:ident)*) => { [$(libc::$name as *const ()),*] };
}

const WEAK_IN_LIBGFORTRAN: &[*const ()] = &table_of!(
    pthread_create pthread_join pthread_self
    pthread_key_create pthread_key_delete pthread_getspecific pthread_setspecific
    pthread_mutex_init pthread_mutex_destroy
    pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock
    pthread_cond_init pthread_cond_destroy pthread_cond_wait pthread_cond_broadcast
    pthread_rwlock_rdlock pthread_rwlock_tryrdlock
    pthread_rwlock_wrlock pthread_rwlock_trywrlock pthread_rwlock_unlock
);

/// Every entry point calls this, since the linker takes from an archive only what is referred to.
pub(super) fn refer_to_thread_functions() {
    std::hint::black_box(WEAK_IN_LIBGFORTRAN);
}

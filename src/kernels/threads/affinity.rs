//! The processors that the process was given.
//!
//! With `OMP_PROC_BIND`, the host's OpenMP runtime narrows each thread to one of its places, and our
//! workers would inherit that. It made those places from the processors that the process began with,
//! so together they still respect a launcher's binding.

/// Runs `work` with this thread free to use all of the process's processors.
#[cfg(target_os = "linux")]
pub(super) fn unbound<R>(work: impl FnOnce() -> R) -> R {
    use libc::{cpu_set_t, sched_getaffinity, sched_setaffinity};
    const SIZE: usize = size_of::<cpu_set_t>();
    // SAFETY: the sets are plain data of the size that is given, and this thread's is put back.
    unsafe {
        let mut before: cpu_set_t = std::mem::zeroed();
        let is_known = sched_getaffinity(0, SIZE, &mut before) == 0;
        let Some(all) = is_known.then(|| with_places(before)).flatten() else { return work() };
        sched_setaffinity(0, SIZE, &all);
        let result = work();
        sched_setaffinity(0, SIZE, &before);
        result
    }
}

/// `set` with all of OpenMP's places, if the host has a runtime that was told to bind its threads.
#[cfg(target_os = "linux")]
fn with_places(mut set: libc::cpu_set_t) -> Option<libc::cpu_set_t> {
    use std::ffi::{CStr, c_int, c_void};
    use std::mem::transmute;

    const BINDERS: [&str; 4] = ["OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY"];
    const MOST: usize = libc::CPU_SETSIZE as usize;
    BINDERS.into_iter().find_map(std::env::var_os)?;
    // SAFETY: the types are those of the OpenMP standard, and `processors` has room for the place.
    unsafe {
        let find = |name: &CStr| {
            Some(libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr())).filter(|found| !found.is_null())
        };
        let places =
            transmute::<*mut c_void, extern "C" fn() -> c_int>(find(c"omp_get_num_places")?);
        let size_of = transmute::<*mut c_void, extern "C" fn(c_int) -> c_int>(find(
            c"omp_get_place_num_procs",
        )?);
        let list = transmute::<*mut c_void, extern "C" fn(c_int, *mut c_int)>(find(
            c"omp_get_place_proc_ids",
        )?);
        let mut processors = [0; MOST];
        for place in 0..places() {
            let processors = processors.get_mut(..size_of(place) as usize)?;
            list(place, processors.as_mut_ptr());
            let known =
                processors.iter().map(|&processor| processor as usize).filter(|&k| k < MOST);
            known.for_each(|processor| libc::CPU_SET(processor, &mut set));
        }
    }
    Some(set)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn unbound<R>(work: impl FnOnce() -> R) -> R {
    work()
}

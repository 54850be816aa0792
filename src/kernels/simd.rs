//! Run-time choice of the instruction set.

#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "there is nothing to choose"))]

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// The instruction sets that kernels are compiled for, from narrowest to widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum InstructionSet {
    Portable = 1,
    Avx2,
    Avx512,
}

/// Never wider than `supported()`; zero until first use.
static CHOSEN: AtomicU8 = AtomicU8::new(0);

fn supported() -> InstructionSet {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt") {
            let wide = has!("avx512f") && has!("avx512vl") && has!("avx512bw") && has!("avx512dq");
            return if wide { InstructionSet::Avx512 } else { InstructionSet::Avx2 };
        }
    }
    InstructionSet::Portable
}

#[cold]
fn choose() -> InstructionSet {
    let cap = match std::env::var("HARROW_SIMD").as_deref() {
        Ok("portable") => InstructionSet::Portable,
        Ok("avx2") => InstructionSet::Avx2,
        _ => InstructionSet::Avx512,
    };
    let chosen = cap.min(supported());
    CHOSEN.store(chosen as u8, Relaxed);
    chosen
}

/// The widest instruction set that the processor has and `HARROW_SIMD` allows.
#[inline]
pub(crate) fn chosen() -> InstructionSet {
    match CHOSEN.load(Relaxed) {
        1 => InstructionSet::Portable,
        2 => InstructionSet::Avx2,
        3 => InstructionSet::Avx512,
        _ => choose(),
    }
}

/// Runs `kernel`, compiled for the chosen instruction set, which it is told as a constant.
#[inline(always)]
pub(crate) fn dispatch<R>(kernel: impl FnOnce(InstructionSet) -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2<R>(kernel: impl FnOnce(InstructionSet) -> R) -> R {
            kernel(InstructionSet::Avx2)
        }
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512vl,avx512bw,avx512dq")]
        fn avx512<R>(kernel: impl FnOnce(InstructionSet) -> R) -> R {
            kernel(InstructionSet::Avx512)
        }
        match chosen() {
            // SAFETY: the processor was seen to have these features.
            InstructionSet::Avx512 => return unsafe { avx512(kernel) },
            // SAFETY: as above.
            InstructionSet::Avx2 => return unsafe { avx2(kernel) },
            InstructionSet::Portable => {}
        }
    }
    kernel(InstructionSet::Portable)
}

/// Compiles its body once for each instruction set and runs the chosen one. What the body calls
/// must be inlined to benefit.
macro_rules! vectorised {
    (|$set:ident| $body:expr) => {
        $crate::kernels::simd::dispatch(
            #[inline(always)]
            |$set| $body,
        )
    };
    ($body:expr) => {
        $crate::kernels::simd::vectorised!(|_set| $body)
    };
}
pub(crate) use vectorised;

/// Asks for the cache line of `array[index]`, which need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(array: &[T], index: usize) {
    let address = array.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch cannot fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    let _ = address;
}

/// Runs `test` under each instruction set that this processor has.
#[cfg(test)]
pub(crate) fn for_each_instruction_set(mut test: impl FnMut()) {
    // Tests that run meanwhile are unaffected, because every set gives the same bits.
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    for set in [InstructionSet::Portable, InstructionSet::Avx2, InstructionSet::Avx512] {
        if set <= supported() {
            CHOSEN.store(set as u8, Relaxed);
            test();
        }
    }
    choose();
}

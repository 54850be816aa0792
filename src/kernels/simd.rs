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

/// The entries of a sparse row that are handled at once.
pub(super) const GROUP: usize = 8;

/// A bit for each lane that passes `test`.
#[inline(always)]
pub(super) fn mask_of(test: impl Fn(usize) -> bool) -> u8 {
    let mut mask = 0;
    for lane in 0..GROUP {
        mask |= u8::from(test(lane)) << lane;
    }
    mask
}

/// Moves the lanes in `mask` to the front. The others are unspecified.
#[inline(always)]
pub(super) fn compress<T: Copy>(set: InstructionSet, lanes: [T; GROUP], mask: u8) -> [T; GROUP] {
    #[cfg(target_arch = "x86_64")]
    if set == InstructionSet::Avx512 {
        use std::arch::x86_64::{_mm256_mask_compress_epi32, _mm512_mask_compress_epi64};
        use std::mem::transmute_copy;
        // SAFETY: only `dispatch` hands out a set, the sizes agree, and each lane of the result is
        // a lane of the input.
        unsafe {
            if size_of::<T>() == 4 {
                let lanes = transmute_copy(&lanes);
                return transmute_copy(&_mm256_mask_compress_epi32(lanes, mask, lanes));
            } else if size_of::<T>() == 8 {
                let lanes = transmute_copy(&lanes);
                return transmute_copy(&_mm512_mask_compress_epi64(lanes, mask, lanes));
            }
        }
    }
    #[cfg(target_arch = "x86_64")]
    if set == InstructionSet::Avx2 && matches!(size_of::<T>(), 4 | 8) {
        // SAFETY: only `dispatch` hands out a set, and the size has been checked.
        return unsafe { compress_by_table(lanes, mask) };
    }
    let (_, mut front, mut len) = (set, lanes, 0);
    for (lane, value) in lanes.into_iter().enumerate() {
        front[len % GROUP] = value;
        len += usize::from(mask >> lane & 1);
    }
    front
}

/// AVX2 has no instruction to compress, so it looks up a permutation.
///
/// # Safety
/// The processor has AVX2, and `T` has 4 or 8 bytes.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
unsafe fn compress_by_table<T: Copy>(lanes: [T; GROUP], mask: u8) -> [T; GROUP] {
    use std::arch::x86_64::*;
    use std::mem::transmute_copy;
    /// For each mask, a byte for each lane that it has.
    static SOURCES: [u64; 256] = {
        let (mut table, mut mask) = ([0; 256], 1_usize);
        while mask < 256 {
            table[mask] = table[mask & (mask - 1)] << 8 | mask.trailing_zeros() as u64;
            mask += 1;
        }
        table
    };
    // SAFETY: the caller vouches for the instructions and the sizes, and each lane of the result is
    // a lane of the input.
    unsafe {
        let sources = _mm_cvtsi64_si128(SOURCES[usize::from(mask)] as i64);
        if size_of::<T>() == 4 {
            let sources = _mm256_cvtepu8_epi32(sources);
            return transmute_copy(&_mm256_permutevar8x32_epi32(transmute_copy(&lanes), sources));
        }
        let [low, high]: [__m256i; 2] = transmute_copy(&lanes);
        let doubled = _mm_add_epi8(sources, sources);
        let words = _mm_unpacklo_epi8(doubled, _mm_add_epi8(doubled, _mm_set1_epi8(1)));
        let mut halves =
            [_mm256_cvtepu8_epi32(words), _mm256_cvtepu8_epi32(_mm_srli_si128(words, 8))];
        for half in &mut halves {
            let is_high = _mm256_cmpgt_epi32(*half, _mm256_set1_epi32(7));
            let from_low = _mm256_permutevar8x32_epi32(low, *half);
            *half = _mm256_blendv_epi8(from_low, _mm256_permutevar8x32_epi32(high, *half), is_high);
        }
        transmute_copy(&halves)
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compressing_keeps_the_masked_lanes_in_order() {
        for_each_instruction_set(|| {
            for mask in 0..=u8::MAX {
                let kept: Vec<_> = (0..8_u32).filter(|lane| mask >> lane & 1 == 1).collect();
                let narrow: [u32; GROUP] = std::array::from_fn(|lane| lane as u32);
                let wide = narrow.map(|lane| f64::from(lane) + 0.1);
                let (narrow, wide) =
                    vectorised!(|set| (compress(set, narrow, mask), compress(set, wide, mask)));
                assert_eq!(narrow[..kept.len()], kept);
                assert!(kept.iter().zip(wide).all(|(&lane, found)| found == f64::from(lane) + 0.1));
            }
        });
    }
}

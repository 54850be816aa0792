//! Vector operations on eight entries of a sparse row. A mask has a bit for each lane.

use super::simd::InstructionSet;
use super::{Real, View};

/// The entries of a sparse row that are handled at once.
pub(crate) const GROUP: usize = 8;

/// The compiler makes forty instructions of this, so the tests below are written out for x86.
#[inline(always)]
fn mask_of(test: impl Fn(usize) -> bool) -> u8 {
    (0..GROUP).fold(0, |mask, lane| mask | u8::from(test(lane)) << lane)
}

/// The lanes whose column is less than `limit`. Both are at most `MAX_DIMENSION`.
#[inline(always)]
pub(crate) fn before(set: InstructionSet, columns: [u32; GROUP], limit: usize) -> u8 {
    #[cfg(target_arch = "x86_64")]
    if set >= InstructionSet::Avx2 {
        use std::arch::x86_64::*;
        // SAFETY: only `dispatch` hands out a set, and the sizes agree.
        return unsafe {
            let columns = std::mem::transmute::<[u32; GROUP], __m256i>(columns);
            let passed = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit as i32), columns);
            _mm256_movemask_ps(_mm256_castsi256_ps(passed)) as u8
        };
    }
    let _ = set;
    mask_of(|lane| (columns[lane] as usize) < limit)
}

macro_rules! comparison {
    ($(#[$doc:meta])* $name:ident, $operator:tt, $predicate:ident) => {
        $(#[$doc])*
        #[inline(always)]
        pub(crate) fn $name<T: Real>(set: InstructionSet, values: [T; GROUP], other: T) -> u8 {
            #[cfg(target_arch = "x86_64")]
            if set >= InstructionSet::Avx2 {
                use std::arch::x86_64::*;
                use std::mem::transmute_copy;
                // SAFETY: only `dispatch` hands out a set, and T is f32 or f64.
                return unsafe {
                    if size_of::<T>() == 4 {
                        let other = _mm256_set1_ps(transmute_copy(&other));
                        _mm256_movemask_ps(_mm256_cmp_ps::<$predicate>(transmute_copy(&values), other))
                    } else {
                        let other = _mm256_set1_pd(transmute_copy(&other));
                        let [low, high]: [__m256d; 2] = transmute_copy(&values);
                        _mm256_movemask_pd(_mm256_cmp_pd::<$predicate>(low, other))
                            | _mm256_movemask_pd(_mm256_cmp_pd::<$predicate>(high, other)) << 4
                    }
                } as u8;
            }
            let _ = set;
            mask_of(|lane| values[lane] $operator other)
        }
    };
}
comparison!(
    /// The lanes that equal `other`.
    equal_to, ==, _CMP_EQ_OQ
);
comparison!(
    /// The lanes that are at most `other`.
    at_most, <=, _CMP_LE_OQ
);

/// The elements from `start` on, padded with zeros at the end of the array.
#[inline(always)]
pub(super) fn group_at<T: Copy + Default>(array: &[T], start: usize) -> [T; GROUP] {
    #[cold]
    fn padded<T: Copy + Default>(rest: &[T]) -> [T; GROUP] {
        std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or_default())
    }
    match array[start..].first_chunk() {
        Some(group) => *group,
        None => padded(&array[start..]),
    }
}

/// The entry of row `i` of `a` in `column`.
#[inline(always)]
pub(super) fn find<T: Copy>(
    set: InstructionSet,
    (a, i): (View<'_, T>, usize),
    column: usize,
) -> Option<T> {
    let (span, next) = (a.span(i), a.cols().min(column + 1));
    for start in span.clone().step_by(GROUP) {
        let columns = group_at(a.columns, start);
        let found = before(set, columns, next) & !before(set, columns, column);
        if found != 0 {
            return a.values[..span.end].get(start + found.trailing_zeros() as usize).copied();
        }
    }
    None
}

/// The indices, read before anything that follows: many virtual machines let no load pass a store
/// whose address is still unknown.
#[inline(always)]
pub(super) fn read_ahead(columns: &[u32; GROUP]) -> [usize; GROUP] {
    // SAFETY: these are references. Volatile reads keep the compiler from putting them off.
    let read = |lane: usize| unsafe { std::ptr::read_volatile(&columns[lane]) } as usize;
    let columns = std::array::from_fn(read);
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
    columns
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::simd::{for_each_instruction_set, vectorised};

    #[test]
    fn comparisons_give_a_bit_for_each_lane() {
        let values = [0.0, -0.0, f64::NAN, -1.0, 2.0, f64::NEG_INFINITY, 1e-30, 0.0];
        let (single, columns) = (values.map(|value| value as f32), [3, 9, 0, 4, 5, 1 << 30, 2, 4]);
        for_each_instruction_set(|| {
            vectorised!(|set| {
                assert_eq!([equal_to(set, values, 0.0), equal_to(set, single, 0.0)], [0x83; 2]);
                assert_eq!([at_most(set, values, -1.0), at_most(set, single, -1.0)], [0x28; 2]);
                assert_eq!(before(set, columns, 4), 0x45);
            })
        });
    }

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

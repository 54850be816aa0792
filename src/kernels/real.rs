//! The two floating-point types that everything is generic over.

use std::fmt::{Debug, Display, LowerExp};
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

mod sealed {
    /// What the library needs of a real type. Nobody outside can name it, so it is free to change.
    pub trait Float: Copy {
        const ZERO: Self;
        const ONE: Self;
        const EPSILON: Self;
        const MAX: Self;
        const MIN_POSITIVE: Self;
        fn from_f64(value: f64) -> Self;
        fn to_f64(self) -> f64;
        fn abs(self) -> Self;
        fn sqrt(self) -> Self;
        fn is_finite(self) -> bool;
        /// A test of the bits, which is quicker in scalar code than a comparison.
        fn is_zero(self) -> bool;
        /// The larger of the two, or `self` if either is NaN.
        fn larger(self, other: Self) -> Self;
        /// The smaller of the two, or `self` if either is NaN.
        fn smaller(self, other: Self) -> Self;
    }
}

/// `f32` or `f64`. No other type can implement this trait.
pub trait Real:
    sealed::Float
    + super::memory::Zeroable
    + Copy
    + Default
    + PartialOrd
    + Debug
    + Display
    + LowerExp
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + Sum
{
}

macro_rules! implement_real {
    ($real:ident) => {
        impl Real for $real {}

        impl sealed::Float for $real {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: Self = $real::EPSILON;
            const MAX: Self = $real::MAX;
            const MIN_POSITIVE: Self = $real::MIN_POSITIVE;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as $real
            }
            #[inline(always)]
            fn to_f64(self) -> f64 {
                self as f64
            }
            #[inline(always)]
            fn abs(self) -> Self {
                $real::abs(self)
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                $real::sqrt(self)
            }
            #[inline(always)]
            fn is_finite(self) -> bool {
                $real::is_finite(self)
            }
            #[inline(always)]
            fn is_zero(self) -> bool {
                self.to_bits() << 1 == 0
            }
            #[inline(always)]
            fn larger(self, other: Self) -> Self {
                if other > self { other } else { self }
            }
            #[inline(always)]
            fn smaller(self, other: Self) -> Self {
                if other < self { other } else { self }
            }
        }
    };
}

implement_real!(f32);
implement_real!(f64);

/// The greatest power of two up to `size` whose reciprocal is a normal number too.
pub(crate) fn power_of_two_below(size: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits(size.clamp(f64::MIN_POSITIVE, 1.0 / f64::MIN_POSITIVE).to_bits() & EXPONENT)
}

//! The number type that formulas are written against: one `f64`, or sixteen side by side.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Sub, SubAssign};

/// How many problems a vector kernel solves at once.
pub const LANES: usize = 16;

/// One value for each lane, in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Pack(pub [f64; LANES]);

/// The outcome of a comparison in each lane.
pub trait Mask:
    Copy + Send + Sync + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> + 'static
{
    /// Whether the comparison held in some lane.
    fn any(self) -> bool;
}

impl Mask for bool {
    #[inline(always)]
    fn any(self) -> bool {
        self
    }
}

/// A real number in each lane. `f64` is the one-lane case.
///
/// Every instruction set gives the same bits.
pub trait Real:
    Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + AddAssign
    + SubAssign
    + 'static
{
    /// What comparisons give.
    type Mask: Mask;

    /// The same value in every lane.
    fn of(value: f64) -> Self;
    /// Reads the lanes from memory; `f64` takes the first.
    fn load(pack: &Pack) -> Self;
    /// Writes the lanes to memory; `f64` fills them all.
    fn store(self) -> Pack;
    /// `self > other`.
    fn above(self, other: Self) -> Self::Mask;
    /// `yes` where the mask holds and `no` elsewhere.
    fn pick(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// `self * factor + addend`. Lanes round once, on every instruction set; `f64` rounds twice.
    fn times_plus(self, factor: Self, addend: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The exponential. Vector lanes saturate at e^±708.
    fn exp(self) -> Self;

    /// Compiles `body` for this type's instruction set. Every loop over lanes belongs inside one
    /// such closure, marked `#[inline(always)]`: outside, each operation is a function call.
    fn vectorized<T>(body: impl FnOnce() -> T) -> T;

    /// Zero.
    #[inline(always)]
    fn zero() -> Self {
        Self::of(0.0)
    }

    /// `self > bound`.
    #[inline(always)]
    fn exceeds(self, bound: f64) -> Self::Mask {
        self.above(Self::of(bound))
    }

    /// `self` where the mask holds and zero elsewhere.
    #[inline(always)]
    fn only(self, mask: Self::Mask) -> Self {
        Self::pick(mask, self, Self::zero())
    }

    /// The greater of the two; `self` if either is NaN.
    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        Self::pick(other.above(self), other, self)
    }

    /// The lesser of the two; `self` if either is NaN.
    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        Self::pick(self.above(other), other, self)
    }

    /// `self / divisor`, or zero where the divisor is not positive.
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        (self / divisor).only(divisor.exceeds(0.0))
    }

    /// `value(0)` to `value(count - 1)`, on this type's instruction set. Mark `value` `#[inline(always)]`.
    #[inline(always)]
    fn tabulate<T>(count: usize, mut value: impl FnMut(usize) -> T) -> Vec<T> {
        Self::vectorized(
            #[inline(always)]
            || {
                let mut values: Vec<T> = Vec::with_capacity(count);
                for index in 0..count {
                    values.push(value(index));
                }
                values
            },
        )
    }

    /// `count` zeros, written on this type's instruction set.
    #[inline(always)]
    fn zeros(count: usize) -> Vec<Self> {
        Self::tabulate(
            count,
            #[inline(always)]
            |_| Self::zero(),
        )
    }

    /// `self * self`.
    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }
}

impl Real for f64 {
    type Mask = bool;

    #[inline(always)]
    fn of(value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn load(pack: &Pack) -> f64 {
        pack.0[0]
    }
    #[inline(always)]
    fn store(self) -> Pack {
        Pack([self; LANES])
    }
    #[inline(always)]
    fn above(self, other: f64) -> bool {
        self > other
    }
    #[inline(always)]
    fn pick(mask: bool, yes: f64, no: f64) -> f64 {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn times_plus(self, factor: f64, addend: f64) -> f64 {
        self * factor + addend
    }
    #[inline(always)]
    fn sqrt(self) -> f64 {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> f64 {
        f64::abs(self)
    }
    #[inline(always)]
    fn exp(self) -> f64 {
        f64::exp(self)
    }
    #[inline(always)]
    fn vectorized<T>(body: impl FnOnce() -> T) -> T {
        body()
    }
}

/// Element `i` of the result is the sum of the first `i` steps, so it is one longer than they are.
pub fn running_sums<R: Real>(steps: &[R]) -> Vec<R> {
    R::vectorized(
        #[inline(always)]
        || {
            let mut sums: Vec<R> = Vec::with_capacity(steps.len() + 1);
            let mut sum = R::zero();
            sums.push(sum);
            for &step in steps {
                sum += step;
                sums.push(sum);
            }
            sums
        },
    )
}

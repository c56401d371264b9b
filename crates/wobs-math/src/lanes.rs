//! [`Real`] on vector registers, and the run-time choice among them.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Sub, SubAssign};

use pulp::Simd;

use crate::real::{LANES, Mask, Pack, Real};

/// Work that is written once for every [`Real`].
pub trait Kernel {
    /// What the work gives.
    type Output;
    /// Does the work with `R` as its number type.
    fn run<R: Real>(self) -> Self::Output;
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Choice);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Choice {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl InstructionSet {
    /// All that this processor has, slowest first. The portable one is always there.
    pub fn available() -> impl Iterator<Item = InstructionSet> {
        [
            Some(Choice::Portable),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::is_available().then_some(Choice::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::is_available().then_some(Choice::Avx512),
        ]
        .into_iter()
        .flatten()
        .map(InstructionSet)
    }

    /// The fastest that this processor has.
    pub fn best() -> InstructionSet {
        Self::available().last().unwrap_or(InstructionSet(Choice::Portable))
    }

    /// Runs the kernel on [`LANES`] lanes.
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Choice::Portable => kernel.run::<Lanes<pulp::Scalar, LANES>>(),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2 => kernel.run::<Lanes<pulp::x86::V3, 4>>(),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512 => kernel.run::<Lanes<pulp::x86::V4, 2>>(),
        }
    }
}

/// pulp's proof that an instruction set is present, made from the type alone so that constants
/// such as `R::zero()` need no argument.
trait Token: Simd {
    fn get() -> Self;
}

impl Token for pulp::Scalar {
    #[inline(always)]
    fn get() -> Self {
        pulp::Scalar::new()
    }
}

#[cfg(target_arch = "x86_64")]
macro_rules! x86_token {
    ($token:ty) => {
        impl Token for $token {
            #[inline(always)]
            #[allow(unsafe_code)]
            fn get() -> Self {
                // SAFETY: `Lanes` is private, and the only code that names it with this token is
                // `InstructionSet::run`, for a choice that `available` found on this processor.
                unsafe { Self::new_unchecked() }
            }
        }
    };
}
#[cfg(target_arch = "x86_64")]
x86_token!(pulp::x86::V3);
#[cfg(target_arch = "x86_64")]
x86_token!(pulp::x86::V4);

/// `N` registers that together hold [`LANES`] values.
#[derive(Clone, Copy)]
struct Lanes<S: Token, const N: usize>([S::f64s; N]);

#[derive(Clone, Copy)]
struct LaneMask<S: Token, const N: usize>([S::m64s; N]);

/// Builds `N` registers from an expression in the index. `array::from_fn` would do, but its closure
/// is not always inlined, and the instruction set is lost when it is not.
macro_rules! registers {
    ($index:ident => $value:expr) => {{
        let $index: usize = 0;
        let mut registers = [$value; N];
        for $index in 1..N {
            registers[$index] = $value;
        }
        registers
    }};
}

macro_rules! operator {
    ($holder:ident, $operator:ident, $method:ident, $instruction:ident) => {
        impl<S: Token, const N: usize> $operator for $holder<S, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(registers!(i => S::get().$instruction(self.0[i], other.0[i])))
            }
        }
    };
}
operator!(Lanes, Add, add, add_f64s);
operator!(Lanes, Sub, sub, sub_f64s);
operator!(Lanes, Mul, mul, mul_f64s);
operator!(Lanes, Div, div, div_f64s);
operator!(LaneMask, BitAnd, bitand, and_m64s);
operator!(LaneMask, BitOr, bitor, or_m64s);

macro_rules! scalar_operator {
    ($operator:ident, $method:ident) => {
        impl<S: Token, const N: usize> $operator<f64> for Lanes<S, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::of(other))
            }
        }
    };
}
scalar_operator!(Add, add);
scalar_operator!(Sub, sub);
scalar_operator!(Mul, mul);

impl<S: Token, const N: usize> AddAssign for Lanes<S, N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Token, const N: usize> SubAssign for Lanes<S, N> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<S: Token, const N: usize> Neg for Lanes<S, N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(registers!(i => S::get().neg_f64s(self.0[i])))
    }
}

impl<S: Token, const N: usize> Not for LaneMask<S, N> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(registers!(i => S::get().not_m64s(self.0[i])))
    }
}

impl<S: Token, const N: usize> Mask for LaneMask<S, N> {
    #[inline(always)]
    fn any(self) -> bool {
        let mut either = self.0[0];
        for i in 1..N {
            either = S::get().or_m64s(either, self.0[i]);
        }
        S::get().first_true_m64s(either) < LANES / N
    }
}

/// Adding this rounds to a whole number and leaves it in the low bits of the mantissa.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// ln 2 in two parts; the first has few enough bits that its multiples are exact.
const LN_2_HIGH: f64 = 0.693_145_751_953_125;
const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;
/// Beyond this the exponential leaves the normal range of `f64`.
const EXP_LIMIT: f64 = 708.0;
/// 1/k!. Fourteen terms reach rounding error on ±(ln 2)/2.
const EXP_SERIES: [f64; 14] = {
    let mut terms = [1.0; 14];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

impl<S: Token, const N: usize> Real for Lanes<S, N> {
    type Mask = LaneMask<S, N>;

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self([S::get().splat_f64s(value); N])
    }

    #[inline(always)]
    fn load(pack: &Pack) -> Self {
        let registers: &[S::f64s] = bytemuck::cast_slice(&pack.0);
        Self(registers!(i => registers[i]))
    }

    #[inline(always)]
    fn store(self) -> Pack {
        let mut pack = Pack::default();
        pack.0.copy_from_slice(bytemuck::cast_slice(&self.0));
        pack
    }

    #[inline(always)]
    fn above(self, other: Self) -> Self::Mask {
        LaneMask(registers!(i => S::get().greater_than_f64s(self.0[i], other.0[i])))
    }

    #[inline(always)]
    fn pick(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(registers!(i => S::get().select_f64s(mask.0[i], yes.0[i], no.0[i])))
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, addend: Self) -> Self {
        Self(registers!(i => S::get().mul_add_f64s(self.0[i], factor.0[i], addend.0[i])))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(registers!(i => S::get().sqrt_f64s(self.0[i])))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(registers!(i => S::get().abs_f64s(self.0[i])))
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let x = self.at_least(Self::of(-EXP_LIMIT)).at_most(Self::of(EXP_LIMIT));
        let biased = x.times_plus(Self::of(std::f64::consts::LOG2_E), Self::of(ROUNDER + 1023.0));
        let doublings = biased - (ROUNDER + 1023.0);
        let rest = doublings.times_plus(Self::of(-LN_2_HIGH), x);
        let rest = doublings.times_plus(Self::of(-LN_2_LOW), rest);
        // Even and odd terms apart: two short dependency chains instead of one long one.
        let square = rest * rest;
        let (mut even, mut odd) = (Self::of(EXP_SERIES[12]), Self::of(EXP_SERIES[13]));
        for k in (0..6).rev() {
            even = even.times_plus(square, Self::of(EXP_SERIES[2 * k]));
            odd = odd.times_plus(square, Self::of(EXP_SERIES[2 * k + 1]));
        }
        let simd = S::get();
        let to_exponent = simd.splat_u64s(1 << 52);
        let power = Self(registers!(i => simd.transmute_f64s_u64s(
            simd.mul_u64s(simd.transmute_u64s_f64s(biased.0[i]), to_exponent)
        )));
        odd.times_plus(rest, even) * power
    }

    #[inline(always)]
    fn vectorized<T>(body: impl FnOnce() -> T) -> T {
        S::get().vectorize(body)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Mixed(Pack);
    impl Kernel for Mixed {
        type Output = (Pack, Pack, bool, bool);
        fn run<R: Real>(self) -> Self::Output {
            let x = R::load(&self.0);
            let any = |bound| x.exceeds(bound).any();
            (x.exp().store(), formula(x).store(), any(self.0.0[14]), any(self.0.0[15]))
        }
    }

    fn formula<R: Real>(x: R) -> R {
        R::pick(x.exceeds(1.0) & !x.exceeds(300.0), x.abs().sqrt(), -x).over(x - 2.0)
    }

    #[test]
    fn every_instruction_set_agrees_with_plain_arithmetic() {
        for set in InstructionSet::available() {
            for step in 0..2000 {
                let x = Pack(std::array::from_fn(|i| -700.0 + 0.69 * step as f64 + 1.3 * i as f64));
                let (exp, mixed, last_exceeds, none_exceeds) = set.run(Mixed(x));
                assert!(last_exceeds && !none_exceeds, "{set:?}");
                for lane in 0..LANES {
                    assert!((exp.0[lane] / x.0[lane].exp() - 1.0).abs() < 1e-15, "{set:?}");
                    assert_eq!(mixed.0[lane], formula(x.0[lane]), "{set:?}");
                }
                assert_eq!(exp, InstructionSet::best().run(Mixed(x)).0, "{set:?}");
            }
        }
    }
}

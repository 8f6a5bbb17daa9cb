//! `Sliced`, against the definitions at every degree up to 32 and at a spread above.

#[allow(dead_code, reason = "the tests of the back ends use the rest")]
#[path = "backends/reference.rs"]
mod reference;

use gf2slice::sliced::{Sliced, Word, u64x4, u64x8};
use gf2slice::{Error, Field};
use reference::Reference;

/// What each operation gave, lane by lane. Only making it is generic, which keeps the build short.
struct Results {
    x: Vec<u128>,
    y: Vec<u128>,
    planes: Vec<Vec<usize>>,
    /// With the function of x and y that each should be.
    elements: Vec<(&'static str, Vec<u128>, Definition)>,
    /// The lanes that are set in a mask, which are those where the function is 1.
    masks: Vec<(&'static str, Vec<usize>, Definition)>,
}

type Definition = Box<dyn Fn(Reference, u128, u128) -> u128>;

fn boxed(definition: impl Fn(Reference, u128, u128) -> u128 + 'static) -> Definition {
    Box::new(definition)
}

const EXPONENT: u128 = 0x1_0000_0000_0000_012d;

/// They begin with 0, 1 and the largest pattern.
fn operands(field: &Field, lanes: usize, seed: u128) -> Vec<u128> {
    let mixed = |i: u128| (i + seed).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
    let drawn = (0..).map(|i| mixed(mixed(i) >> 64) >> (128 - field.degree()));
    [0, 1, field.group_order()].into_iter().chain(drawn).take(lanes).collect()
}

#[inline(never)]
fn elements<W: Word, const N: usize, const M: u128>(sliced: Sliced<W, N, M>) -> Vec<u128> {
    let mut elements = vec![u128::MAX; Sliced::<W, N, M>::LANES];
    sliced.store(&mut elements).unwrap();
    elements
}

fn compare<W: Word, const N: usize, const M: u128>() {
    let field = Field::with_modulus(Sliced::<W, N, M>::MODULUS).unwrap();
    let (xs, ys) = (
        operands(&field, Sliced::<W, N, M>::LANES, 0),
        operands(&field, Sliced::<W, N, M>::LANES, 1 << 20),
    );
    let (x, y) = (Sliced::<W, N, M>::load(&xs).unwrap(), Sliced::load(&ys).unwrap());
    let n = N as u32;
    let subfield = (1..n).rev().find(|m| n.is_multiple_of(*m)).unwrap_or(1);
    let (constant, first) = (ys[5], field.group_order().saturating_sub(20));
    macro_rules! rows {
        ($lanes:expr; $($result:expr => $definition:expr,)*) => {
            vec![$((stringify!($result), $lanes($result), boxed($definition))),*]
        };
    }
    let results = Results {
        elements: rows! { elements;
            x + y => |_, x, y| x ^ y,
            x * y => |f, x, y| f.mul(x, y),
            x.square() => |f, x, _| f.mul(x, x),
            x.frobenius(n + 2) => |f, x, _| f.frobenius(x, 2),
            x.pow(EXPONENT) => |f, x, _| f.pow(x, EXPONENT),
            x.inverse() => |f, x, _| f.inverse(x),
            x.trace_onto(subfield).unwrap() => move |f, x, _| f.trace(x, subfield, n),
            Sliced::<W, N, M>::splat(constant).unwrap() => move |_, _, _| constant,
            Sliced::select(x.planes()[0], x, y) => |_, x, y| if x & 1 == 1 { x } else { y },
        },
        masks: rows! { |mask: W| Vec::from_iter(mask.ones());
            x.trace() => move |f, x, _| f.trace(x, 1, n),
            x.is_zero() => |_, x, _| u128::from(x == 0),
            x.equals(y) => |_, x, y| u128::from(x == y),
        },
        planes: x.planes().iter().map(|plane| plane.ones().collect()).collect(),
        x: xs,
        y: ys,
    };
    results.assert_right(&field);
    let counted =
        (0..Sliced::<W, N, M>::LANES as u128).map(|k| first.wrapping_add(k) & field.group_order());
    assert!(counted.eq(elements(Sliced::<W, N, M>::counter(first).unwrap())));
}

impl Results {
    fn assert_right(&self, field: &Field) {
        let values = |definition: &Definition| {
            let pairs = self.x.iter().zip(&self.y);
            Vec::from_iter(pairs.map(|(&x, &y)| definition(Reference::of(field), x, y)))
        };
        let ones = |values: &[u128], bit: usize| {
            Vec::from_iter((0..values.len()).filter(|&lane| values[lane] >> bit & 1 == 1))
        };
        for (name, found, definition) in &self.elements {
            assert_eq!(*found, values(definition), "{name}");
        }
        for (name, found, definition) in &self.masks {
            assert_eq!(*found, ones(&values(definition), 0), "{name}");
        }
        for (bit, plane) in self.planes.iter().enumerate() {
            assert_eq!(*plane, ones(&self.x, bit), "plane {bit}");
        }
    }
}

macro_rules! tests {
    ($($name:ident: $word:ty, $degree:literal, $modulus:literal;)*) => {$(
        #[test]
        fn $name() {
            compare::<$word, $degree, $modulus>();
        }
    )*};
}

tests! {
    degree_1_on_u64: u64, 1, 0x3;
    degree_2_on_u64: u64, 2, 0x7;
    degree_3_on_u64: u64, 3, 0xb;
    degree_4_on_u64: u64, 4, 0x13;
    degree_5_on_u64: u64, 5, 0x25;
    degree_6_on_u64: u64, 6, 0x5b;
    degree_7_on_u64: u64, 7, 0x83;
    degree_8_on_u64: u64, 8, 0x11d;
    degree_9_on_u64: u64, 9, 0x211;
    degree_10_on_u64: u64, 10, 0x46f;
    degree_11_on_u64: u64, 11, 0x805;
    degree_12_on_u64: u64, 12, 0x10eb;
    degree_13_on_u64: u64, 13, 0x201b;
    degree_14_on_u64: u64, 14, 0x40a9;
    degree_15_on_u64: u64, 15, 0x8035;
    degree_16_on_u64: u64, 16, 0x1002d;
    degree_17_on_u64: u64, 17, 0x20009;
    degree_18_on_u64: u64, 18, 0x41403;
    degree_19_on_u64: u64, 19, 0x80027;
    degree_20_on_u64: u64, 20, 0x1006f3;
    degree_21_on_u64: u64, 21, 0x200065;
    degree_22_on_u64: u64, 22, 0x401f61;
    degree_23_on_u64: u64, 23, 0x800021;
    degree_24_on_u64: u64, 24, 0x101e6a9;
    degree_25_on_u64: u64, 25, 0x2000145;
    degree_26_on_u64: u64, 26, 0x40045d3;
    degree_27_on_u64: u64, 27, 0x80016ad;
    degree_28_on_u64: u64, 28, 0x100020e5;
    degree_29_on_u64: u64, 29, 0x20000005;
    degree_30_on_u64: u64, 30, 0x400328af;
    degree_31_on_u64: u64, 31, 0x80000009;
    degree_32_on_u64: u64, 32, 0x100008299;
    degree_37_on_u64: u64, 37, 0x200000003f;
    degree_48_on_u64: u64, 48, 0x1000002821d89;
    degree_63_on_u64: u64, 63, 0x8000000001c38b1f;
    degree_64_on_u64: u64, 64, 0x10000000247f43cb7;
    degree_65_on_u64: u64, 65, 0x2000000000000f6a3;
    degree_127_on_u64: u64, 127, 0x80000000000000000000000000000003;
    degree_128_on_u64: u64, 128, 0x87;
    degree_3_on_u64x4: u64x4, 3, 0xb;
    degree_8_on_u64x4: u64x4, 8, 0x11d;
    degree_13_on_u64x4: u64x4, 13, 0x201b;
    degree_24_on_u64x4: u64x4, 24, 0x101e6a9;
    degree_1_on_u64x8: u64x8, 1, 0x3;
    degree_9_on_u64x8: u64x8, 9, 0x211;
    degree_16_on_u64x8: u64x8, 16, 0x1002d;
    the_aes_modulus: u64, 8, 0x11b;
    a_modulus_with_every_term: u64, 12, 0x1fff;
}

type Aes = Sliced<u64x4, 8, 0x11b>;

#[test]
fn constants_and_assignments() {
    let x = Aes::counter(0).unwrap();
    assert_eq!(x.mul_constant::<0x57>(), x * Aes::splat(0x57).unwrap());
    assert_eq!(elements(x.mul_constant::<0x57>())[0x83], 0xc1);
    assert_eq!((x.mul_constant::<0>(), x.pow(0)), (Aes::ZERO, Aes::ONE));
    assert_eq!(x.pow(255).equals(Aes::ONE), !x.is_zero());
    assert_eq!(Word::count_ones(x.trace()), 128);
    let mut y = Aes::from_planes(x.planes());
    y *= x;
    y += x;
    assert_eq!(Vec::from_iter(y.is_zero().ones()), [0, 1]);
}

#[test]
fn any_element_type_that_holds_the_field_will_do() {
    let (narrow, mut wide) = (Vec::from_iter(0..=255u8), [0u32; 256]);
    Aes::load(&narrow).unwrap().store(&mut wide).unwrap();
    assert!(wide.into_iter().eq(0..256));
}

#[test]
fn bad_input_is_an_error() {
    type Nine = Sliced<u64, 9, 0x211>;
    assert!(matches!(Nine::load(&[0u8; 64]), Err(Error::TooNarrow { .. })));
    assert!(matches!(Nine::ONE.store(&mut [0u8; 64]), Err(Error::TooNarrow { .. })));
    assert!(matches!(Nine::load(&[0u16; 63]), Err(Error::LengthMismatch { .. })));
    assert!(matches!(Nine::ONE.store(&mut [0u16; 65]), Err(Error::LengthMismatch { .. })));
    let mut outside = [1u64; 64];
    outside[63] = 0x200;
    assert!(matches!(Nine::load(&outside), Err(Error::OutsideField { value: 0x200, .. })));
    assert!(matches!(Nine::splat(0x200), Err(Error::OutsideField { .. })));
    assert!(matches!(Nine::counter(0x200), Err(Error::OutsideField { .. })));
    for m in [0, 2, 18] {
        assert!(matches!(Nine::ONE.trace_onto(m), Err(Error::NotSubfield { .. })));
    }
}

//! The operations of batches and masks on every bitsliced back end, against the definitions.

use gf2slice::sliced::{Sliced, u64x4};
use gf2slice::{Backend, Batch, Error, Field, Mask};

use crate::harness::{backends, scramble};
use crate::reference::Reference;
use crate::strategies::field_from;

fn bitsliced() -> impl Iterator<Item = Backend> {
    backends().into_iter().filter(|backend| backend.is_bitsliced())
}

/// Element 64 j + i at bit i of word j.
fn words(bits: &[bool]) -> Vec<u64> {
    let word = |bits: &[bool]| bits.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit));
    bits.chunks(64).map(word).collect()
}

/// The same with ones after the last element.
fn words_with_leftovers(bits: &[bool]) -> Vec<u64> {
    words(&Vec::from_iter(bits.iter().map(|bit| !bit))).iter().map(|word| !word).collect()
}

fn planes(field: &Field, elements: &[u128], words: fn(&[bool]) -> Vec<u64>) -> Vec<u64> {
    let plane = |bit| words(&Vec::from_iter(elements.iter().map(|a| a >> bit & 1 == 1)));
    (0..field.degree()).flat_map(plane).collect()
}

/// Random operands, among them zeros, equal pairs and near misses of both, with the reference's results.
struct Case {
    field: Field,
    a: Vec<u128>,
    b: Vec<u128>,
    squares: Vec<u128>,
    traces: Vec<bool>,
}

impl Case {
    fn new(field: &Field, length: usize) -> Self {
        let (reference, n) = (Reference::of(field), field.degree());
        let random = |i: usize, salt: u64| scramble(4 * i as u64 + salt);
        let offset = |i, salt| match (random(i, salt) >> 100) % 3 {
            0 => 0,
            1 => 1 << (i as u32 % n),
            _ => random(i, salt + 1) & reference.mask(),
        };
        let a = Vec::from_iter((0..length).map(|i| offset(i, 0)));
        let b = Vec::from_iter((0..length).map(|i| a[i] ^ offset(i, 2)));
        // The trace is linear, and the reference is too slow to take it of every element.
        let of_powers = (0..n).fold(0, |all, i| all | reference.trace(1 << i, 1, n) << i);
        let traces = a.iter().map(|a| (a & of_powers).count_ones() % 2 == 1).collect();
        let squares = a.iter().map(|&a| reference.mul(a, a)).collect();
        Self { field: field.clone(), a, b, squares, traces }
    }

    /// Runs every operation on the first `length` operands.
    fn run(&self, backend: Backend, length: usize) {
        let place = &format!("{backend}, {:?}, length {length}", self.field);
        let (a, b, traces) = (&self.a[..length], &self.b[..length], &self.traces[..length]);
        let bits = |bit: &dyn Fn(usize) -> bool| Vec::from_iter((0..length).map(bit));
        let [mut left, mut right, mut result] =
            [(); 3].map(|()| Batch::zeros(&self.field, length, backend).unwrap());
        // So the padding holds zeros in one operand, and not in the other.
        left.load(a).unwrap();
        right.load_planes(&planes(&self.field, b, words_with_leftovers)).unwrap();
        assert_batch(&mut left, a, place);
        assert_batch(&mut right, b, place);

        result.set_square(&left).unwrap();
        assert_batch(&mut result, &self.squares[..length], place);

        let [mut trace, mut equal, mut mask] = [(); 3].map(|()| Mask::zeros(&left).unwrap());
        assert_mask(&mask, &bits(&|_| false), place);
        trace.set_trace(&left).unwrap();
        assert_mask(&trace, traces, place);
        equal.set_equals(&left, &right).unwrap();
        assert_mask(&equal, &bits(&|i| a[i] == b[i]), place);
        mask.set_equals(&right, &right).unwrap();
        assert_mask(&mask, &bits(&|_| true), place);
        mask.set_is_zero(&left).unwrap();
        assert_mask(&mask, &bits(&|i| a[i] == 0), place);
        mask.set_and(&trace, &equal).unwrap();
        assert_mask(&mask, &bits(&|i| traces[i] & (a[i] == b[i])), place);
        mask.set_or(&trace, &equal).unwrap();
        assert_mask(&mask, &bits(&|i| traces[i] | (a[i] == b[i])), place);
        mask.set_xor(&trace, &equal).unwrap();
        assert_mask(&mask, &bits(&|i| traces[i] ^ (a[i] == b[i])), place);
        mask.set_not(&trace).unwrap();
        assert_mask(&mask, &bits(&|i| !traces[i]), place);
        mask.load(&words_with_leftovers(traces)).unwrap();
        assert_mask(&mask, traces, place);

        result.set_select(&mask, &left, &right).unwrap();
        let selected = Vec::from_iter((0..length).map(|i| if traces[i] { a[i] } else { b[i] }));
        assert_batch(&mut result, &selected, place);

        // A constant fills the padding too, and its trace must not be counted there.
        if let Some(index) = self.traces.iter().position(|&trace| trace) {
            result.fill(self.a[index]).unwrap();
            mask.set_trace(&result).unwrap();
            assert_mask(&mask, &bits(&|_| true), place);
        }

        let last = self.field.group_order();
        for first in [0, last - last.min(70), scramble(7) & last, u128::from(u64::MAX - 9) & last] {
            result.set_counter(first).unwrap();
            let counted = Vec::from_iter((0..length as u128).map(|i| first.wrapping_add(i) & last));
            assert_batch(&mut result, &counted, place);
        }
    }
}

#[track_caller]
fn assert_batch(batch: &mut Batch, expected: &[u128], place: &str) {
    let mut elements = vec![u128::MAX; expected.len()];
    batch.store(&mut elements).unwrap();
    assert!(elements == expected, "the elements differ: {place}");
    let expected = planes(batch.field(), expected, words);
    let mut stored = vec![u64::MAX; expected.len()];
    batch.store_planes(&mut stored).unwrap();
    assert!(stored == expected, "the planes differ: {place}");
}

#[track_caller]
fn assert_mask(mask: &Mask, expected: &[bool], place: &str) {
    let ones = Vec::from_iter((0..expected.len()).filter(|&i| expected[i]));
    assert_eq!((mask.len(), mask.count_ones()), (expected.len(), ones.len()), "{place}");
    assert_eq!(Vec::from_iter(mask.ones()), ones, "{place}");
    let mut stored = vec![u64::MAX; expected.len().div_ceil(64)];
    mask.store(&mut stored).unwrap();
    assert_eq!(stored, words(expected), "{place}");
}

/// The order of the lanes depends on the width of the elements, so there is a degree for each.
#[test]
fn lengths_on_both_sides_of_every_lane_width() {
    // Planes are reordered 8192 elements at a time.
    let lengths = [0, 1, 63, 64, 65, 255, 256, 257, 511, 512, 513, 1023, 1024, 1025, 8192, 8300];
    for n in [5, 13, 24, 33, 65] {
        let case = Case::new(&Field::new(n).unwrap(), 8300);
        for backend in bitsliced() {
            lengths.iter().for_each(|&length| case.run(backend, length));
        }
    }
}

/// The square and the trace depend on the modulus, so dense and default ones alternate.
#[test]
fn every_degree() {
    for n in 1..=128 {
        let field =
            if n % 2 == 0 { field_from(n, u128::MAX - 2000) } else { Field::new(n).unwrap() };
        let case = Case::new(&field, 530);
        bitsliced().for_each(|backend| case.run(backend, 530));
    }
}

#[test]
fn planes_are_those_of_sliced() {
    let sliced = Sliced::<u64x4, 13, 0x201b>::counter(77).unwrap().inverse();
    let mut expected = [0u16; 256];
    sliced.store(&mut expected).unwrap();
    let planes = sliced.planes().map(u64x4::to_array);
    for backend in bitsliced() {
        let mut batch = Batch::zeros(&Field::new(13).unwrap(), 256, backend).unwrap();
        batch.load_planes(planes.as_flattened()).unwrap();
        assert_batch(&mut batch, &expected.map(u128::from), backend.name());
    }
}

#[test]
fn no_operation_allocates() {
    for backend in bitsliced() {
        let mut a = Batch::zeros(&Field::new(21).unwrap(), 700, backend).unwrap();
        let (mut b, mut c, mut planes) = (a.clone(), a.clone(), [0; 21 * 11]);
        let [mut p, mut q, mut r] = [(); 3].map(|()| Mask::zeros(&a).unwrap());
        let mut operations = || {
            a.set_counter(0)?;
            b.set_square(&a)?;
            p.set_trace(&b)?;
            q.set_is_zero(&a)?;
            r.set_and(&p, &q)?;
            r.set_or(&p, &q)?;
            r.set_xor(&p, &q)?;
            q.set_not(&r)?;
            c.set_select(&q, &a, &b)?;
            c.store_planes(&mut planes)?;
            c.load_planes(&planes)?;
            p.set_equals(&a, &b)?;
            p.store(&mut planes[..11])?;
            q.load(&planes[..11])?;
            Ok::<_, Error>(q.count_ones() == 2 && q.ones().eq([0, 1]))
        };
        let allocations = allocation_counter::measure(|| assert!(operations().unwrap()));
        assert_eq!(allocations.count_total, 0, "{backend}");
    }
}

#[test]
fn a_refused_call_changes_nothing() {
    let [narrow, wide] = ["bitslice64", "bitslice256"].map(|name| Backend::named(name).unwrap());
    let zeros =
        |n, length, backend| Batch::zeros(&Field::new(n).unwrap(), length, backend).unwrap();
    let (good, mut batch) = (zeros(9, 70, narrow), zeros(9, 70, narrow));
    let (good_mask, mut mask) = (Mask::zeros(&good).unwrap(), Mask::zeros(&good).unwrap());
    batch.fill(3).unwrap();
    mask.set_is_zero(&good).unwrap();

    for (bad, message) in [
        (zeros(8, 70, narrow), "the fields differ"),
        (zeros(9, 71, narrow), "the lengths differ"),
        (zeros(9, 70, wide), "the back ends differ"),
    ] {
        let bad_mask = Mask::zeros(&bad).unwrap();
        for result in [
            batch.set_square(&bad),
            batch.set_select(&bad_mask, &good, &good),
            batch.set_select(&good_mask, &bad, &good),
            batch.set_select(&good_mask, &good, &bad),
            mask.set_trace(&bad),
            mask.set_is_zero(&bad),
            mask.set_equals(&bad, &good),
            mask.set_equals(&good, &bad),
            mask.set_and(&bad_mask, &good_mask),
            mask.set_or(&good_mask, &bad_mask),
            mask.set_xor(&bad_mask, &bad_mask),
            mask.set_not(&bad_mask),
        ] {
            assert!(result.unwrap_err().to_string().starts_with(message));
        }
    }
    for (result, words) in [
        (batch.load_planes(&[0; 17]), 18),
        (batch.store_planes(&mut [0; 19]), 18),
        (mask.load(&[]), 2),
        (mask.store(&mut [0; 3]), 2),
    ] {
        assert!(matches!(result, Err(Error::WordCount { expected, .. }) if expected == words));
    }
    assert!(matches!(batch.set_counter(512), Err(Error::OutsideField { .. })));
    assert_batch(&mut batch, &[3; 70], "after the errors");
    assert_mask(&mask, &[true; 70], "after the errors");
}

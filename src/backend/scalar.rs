//! The fallback: the field's own arithmetic, one element at a time.

use bytemuck::pod_read_unaligned;

use super::engine::{self, Engine, Kernel, Map, Products, Storage};
use super::portable::NARROW;
use super::rates::Rates;
use crate::field::linear::ByteTables;

pub(super) const WIDTH: usize = size_of::<u128>();

pub(super) struct Scalar;

fn element(block: &[u8], index: usize) -> u128 {
    pod_read_unaligned(&block[index * WIDTH..][..WIDTH])
}

fn fill(block: &mut [u8], value: impl Fn(usize) -> u128) {
    for (index, bytes) in block.as_chunks_mut().0.iter_mut().enumerate() {
        *bytes = value(index).to_le_bytes();
    }
}

impl Engine for Scalar {
    fn rates(&self) -> Rates {
        Rates::default()
    }

    fn union(&self, bytes: &[u8]) -> u128 {
        engine::union(NARROW, bytes)
    }

    fn splat(&self, _: Storage, value: u128, target: &mut [u8]) {
        fill(target, |_| value);
    }

    fn sum(&self, a: &[u8], b: &[u8], target: &mut [u8]) {
        engine::sum(NARROW, a, b, target);
    }

    fn flip_at_zeros(&self, _: Storage, test: &[u8], source: &[u8], target: &mut [u8]) {
        fill(target, |i| element(source, i) ^ u128::from(element(test, i) == 0));
    }

    fn map(&self, map: &Map) -> Kernel {
        let (tables, constant) = (ByteTables::new(&map.affine.linear), map.affine.constant);
        Kernel::new(move |source, target| {
            fill(target, |i| tables.apply(element(source[0], i)) ^ constant);
        })
    }

    fn products(&self, products: &Products) -> Kernel {
        assert_eq!(products.maps(), 0, "its price is infinite");
        let field = products.field.clone();
        Kernel::new(move |factors, target| match field.logarithms() {
            Some(tables) => {
                sum_products(factors, target, |a, b| tables.mul(a as u16, b as u16).into())
            }
            None => sum_products(factors, target, |a, b| field.arithmetic().mul(a, b)),
        })
    }
}

fn sum_products(factors: &[&[u8]], target: &mut [u8], mul: impl Fn(u128, u128) -> u128) {
    for (index, [a, b]) in factors.as_chunks().0.iter().enumerate() {
        let pairs = a.as_chunks().0.iter().zip(b.as_chunks().0);
        for (sum, (&a, &b)) in target.as_chunks_mut().0.iter_mut().zip(pairs) {
            let earlier = if index == 0 { 0 } else { u128::from_le_bytes(*sum) };
            *sum = (earlier ^ mul(u128::from_le_bytes(a), u128::from_le_bytes(b))).to_le_bytes();
        }
    }
}

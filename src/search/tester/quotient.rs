//! The field modulo the s-th roots of unity and modulo conjugation.
//!
//! Two units lie in one *coset* when their s-th powers are equal, which is when their logarithms
//! agree modulo (2^n - 1)/s. Squaring `step` times permutes the cosets, in *orbits*. The *leader* of
//! an orbit is its least logarithm. Two elements have the same *key* exactly when they lie in one
//! orbit, or are both 0.
//!
//! With tables, a key is a leader. Without, it is the least rotation of the s-th power's coordinates
//! in a normal basis, since squaring rotates those.

use std::ops::Range;
use std::sync::Arc;

use crate::backend::accelerated;
use crate::evaluator::lanes::{Bits, PowerTables, ZERO, room};
use crate::field::{LinearMap, low_bits};
use crate::random::Random;
use crate::{Backend, Evaluator, Expr, Field, Formula, Plan, Result};

/// 2^120 - 1 has thousands of divisors, and each quotient may hold plans.
const MOST_KEPT: usize = 256;

/// The most cosets whose orbits are kept in a table.
pub(super) const MOST_TABLED: u128 = 1 << 20;

/// The quotients that a tester has used.
#[derive(Clone)]
pub(super) struct Quotients<T> {
    field: Field,
    tables: Arc<PowerTables<T>>,
    backend: Option<Backend>,
    names: Vec<(u128, u32)>,
    kept: Vec<Quotient<T>>,
}

#[derive(Clone)]
pub(super) struct Quotient<T> {
    field: Field,
    tables: Arc<PowerTables<T>>,
    backend: Option<Backend>,
    s: u128,
    pub(super) cosets: u128,
    step: u32,
    /// What squaring `step` times multiplies a logarithm by, if there are less than 2^64 cosets.
    multiplier: u64,
    orbits: Option<Arc<Orbits>>,
    sample: Option<Arc<[u32]>>,
    /// With tables, the key of each element, once as many keys have been asked for.
    direct: Option<Arc<[u16]>>,
    asked: usize,
    /// Without, from a value to the coordinates of its s-th power.
    plan: Option<Evaluator>,
    spare: Vec<T>,
}

struct Orbits {
    leader_of: Vec<u32>,
    leaders: Vec<Leader>,
}

#[derive(Clone, Copy)]
pub(super) struct Leader {
    pub(super) logarithm: u32,
    /// The number of cosets in its orbit.
    pub(super) conjugates: u32,
}

impl<T: Bits> Quotients<T> {
    pub(super) fn new(
        field: &Field,
        tables: Arc<PowerTables<T>>,
        backend: Option<Backend>,
    ) -> Self {
        Self { field: field.clone(), tables, backend, names: Vec::new(), kept: Vec::new() }
    }

    #[inline]
    pub(super) fn get(&mut self, s: u128, step: u32) -> &mut Quotient<T> {
        let index = self.names.iter().position(|&name| name == (s, step));
        let index = index.unwrap_or_else(|| self.add(s, step));
        &mut self.kept[index]
    }

    #[cold]
    fn add(&mut self, s: u128, step: u32) -> usize {
        if self.kept.len() == MOST_KEPT {
            self.names.clear();
            self.kept.clear();
        }
        let (field, tables, cosets) =
            (self.field.clone(), self.tables.clone(), self.field.group_order() / s);
        let multiplier = ((1 << (step % field.degree())) % cosets) as u64;
        let (backend, (orbits, sample, direct, asked, plan, spare)) =
            (self.backend, Default::default());
        let mut quotient = Quotient {
            field,
            tables,
            backend,
            s,
            cosets,
            step,
            multiplier,
            orbits,
            sample,
            direct,
            asked,
            plan,
            spare,
        };
        if quotient.conjugates() && cosets <= MOST_TABLED {
            quotient.orbits = Some(Arc::new(quotient.tabulate()));
        }
        self.names.push((s, step));
        self.kept.push(quotient);
        self.kept.len() - 1
    }
}

/// Each logarithm below `end` that fits in a word, once. Structured maps collide late on a subspace
/// or on consecutive powers.
pub(super) fn shuffled_logarithms(end: u128) -> impl Iterator<Item = u64> {
    let end = end.min(ZERO.into()) as u64;
    let (bits, factor) = (end.next_power_of_two().ilog2(), Random::new(0).next_u64() | 1);
    // Odd multiples and shifted sums are bijections of words.
    let scramble = move |k: u64| {
        let k = k.wrapping_mul(factor).wrapping_add(factor >> 32) & ((1 << bits) - 1);
        k ^ k >> (bits / 2 + 1)
    };
    (0..1 << bits).map(move |k| scramble(scramble(k))).filter(move |&k| k < end)
}

/// About how many orbits these cosets make.
pub(super) fn orbit_count(cosets: u128, step: u32, degree: u32) -> f64 {
    let cosets = u64::try_from(cosets).map_or_else(|_| cosets as f64, |small| small as f64);
    (cosets * f64::from(step) / f64::from(degree)).max(cosets.min(2.0))
}

impl<T: Bits> Quotient<T> {
    /// Whether every element is its own key.
    pub(super) fn is_trivial(&self) -> bool {
        self.s == 1 && !self.conjugates()
    }

    /// About how many different values a random map takes before it repeats a key, to within a fifth.
    pub(super) fn birthday(&self) -> usize {
        orbit_count(self.cosets, self.step, self.field.degree()).sqrt() as usize + 1
    }

    /// The logarithms of 0 and of a few points from different orbits, in no order. A random map
    /// repeats a key among them except once in e^8 times. There must be less than 2^64 cosets.
    pub(super) fn sample(&mut self) -> &Arc<[u32]> {
        if self.sample.is_none() {
            let shuffled = shuffled_logarithms(self.cosets);
            let leaders = shuffled.filter_map(|k| self.leader(k)).map(|leader| leader.logarithm);
            self.sample = Some(
                [ZERO]
                    .into_iter()
                    .chain(leaders.take((4 * self.birthday()).next_multiple_of(16) - 1))
                    .collect(),
            );
        }
        self.sample.as_ref().expect("it has just been made")
    }

    /// The number of orbits. There must be few enough cosets for a table, or no conjugation.
    pub(super) fn orbits(&self) -> usize {
        self.orbits.as_ref().map_or(self.cosets as usize, |orbits| orbits.leaders.len())
    }

    /// The leader of one of those orbits.
    #[inline]
    pub(super) fn nth_leader(&self, number: usize) -> u32 {
        self.orbits.as_ref().map_or(number as u32, |orbits| orbits.leaders[number].logarithm)
    }

    /// Replaces `leaders` with those in a range of logarithms that it `keeps`.
    #[inline]
    pub(super) fn leaders(
        &self,
        range: Range<u64>,
        keeps: impl Fn(u32) -> bool,
        leaders: &mut Vec<Leader>,
    ) {
        leaders.clear();
        let Some(all) = self.orbits.as_ref().map(|orbits| &orbits.leaders) else {
            return leaders
                .extend(range.filter(|&k| keeps(k as u32)).filter_map(|k| self.leader(k)));
        };
        let position = |end: u64| match end {
            0 => 0,
            _ if u128::from(end) == self.cosets => all.len(),
            _ => all.partition_point(|leader| u64::from(leader.logarithm) < end),
        };
        for leader in &all[position(range.start)..position(range.end)] {
            if keeps(leader.logarithm) {
                leaders.push(*leader);
            }
        }
    }

    /// Replaces values with their keys.
    pub(super) fn keys(&mut self, values: &mut [T]) -> Result<()> {
        if self.is_trivial() {
            return Ok(());
        }
        if let Some(direct) = self.direct_keys(values.len()) {
            let mask = direct.len() - 1;
            let direct = &direct[..=mask];
            values.iter_mut().for_each(|a| *a = T::from_low_bits(direct[a.index() & mask].into()));
        } else if self.tables.whole().is_some() {
            self.tabled_keys(values);
        } else {
            self.planned_keys(values)?;
        }
        Ok(())
    }

    /// Whether the key of a leader's element is its logarithm. No key then exceeds the cosets' number.
    pub(super) fn keys_are_leaders(&self) -> bool {
        self.tables.whole().is_some() && !self.is_trivial()
    }

    /// The table of all keys, if there is one after `count` more are asked for.
    #[inline]
    pub(super) fn direct_keys(&mut self, count: usize) -> Option<&[u16]> {
        if self.direct.is_none() && self.keys_are_leaders() && self.cosets <= u16::MAX.into() {
            self.asked += count;
            if self.asked >> self.field.degree() > 0 {
                self.direct = self.tables.whole().map(|tables| self.tabulate_keys(&tables.exp));
            }
        }
        self.direct.as_deref()
    }

    fn conjugates(&self) -> bool {
        self.step < self.field.degree()
    }

    fn conjugate(&self, logarithm: u64) -> u64 {
        match logarithm.checked_mul(self.multiplier) {
            Some(product) => product % self.cosets as u64,
            None => (u128::from(logarithm) * u128::from(self.multiplier) % self.cosets) as u64,
        }
    }

    /// `None` unless the logarithm is a leader, which is so if it is the first to come back.
    fn leader(&self, logarithm: u64) -> Option<Leader> {
        let next = |k| if self.conjugates() { self.conjugate(k) } else { k };
        let (mut conjugate, mut conjugates) = (next(logarithm), 1);
        while conjugate > logarithm {
            (conjugate, conjugates) = (next(conjugate), conjugates + 1);
        }
        (conjugate == logarithm).then_some(Leader { logarithm: logarithm as u32, conjugates })
    }

    fn tabulate(&self) -> Orbits {
        let (mut leader_of, mut leaders) = (vec![ZERO; self.cosets as usize], Vec::new());
        for logarithm in 0..self.cosets as u32 {
            let (mut member, mut conjugates) = (logarithm as usize, 0);
            while leader_of[member] == ZERO {
                leader_of[member] = logarithm;
                (member, conjugates) = (self.conjugate(member as u64) as usize, conjugates + 1);
            }
            leaders.extend((conjugates > 0).then_some(Leader { logarithm, conjugates }));
        }
        Orbits { leader_of, leaders }
    }

    #[cold]
    fn tabulate_keys(&self, powers: &[T]) -> Arc<[u16]> {
        let (mut keys, cosets) = (vec![self.cosets as u16; powers.len()], self.cosets as usize);
        let leaders = self
            .orbits
            .as_ref()
            .map_or_else(|| (0..cosets as u32).collect(), |o| o.leader_of.clone());
        for powers in powers.chunks_exact(cosets).take((powers.len() - 1) / cosets) {
            powers
                .iter()
                .zip(&leaders)
                .for_each(|(power, &leader)| keys[power.index()] = leader as u16);
        }
        keys.into()
    }

    fn tabled_keys(&self, values: &mut [T]) {
        let (Some(tables), cosets) = (self.tables.whole(), self.cosets as u64) else { return };
        // For numbers of 20 bits, 43 bits of the fractional part of k/cosets give the remainder.
        let (reciprocal, orbits) = ((1 << 43) / cosets + 1, self.orbits.as_deref());
        for a in values {
            let coset = ((tables.log(*a) * reciprocal) % (1 << 43) * cosets) >> 43;
            let leader = orbits.map_or(coset, |orbits| orbits.leader_of[coset as usize].into());
            *a = T::from_low_bits(if a.is_zero() { cosets } else { leader }.into());
        }
    }

    fn planned_keys(&mut self, values: &mut [T]) -> Result<()> {
        let conjugates = self.conjugates();
        let plan = match &mut self.plan {
            Some(plan) => plan,
            unplanned => {
                let power = Expr::x().pow(self.s);
                let key = if conjugates { normal_coordinates(&self.field, &power) } else { power };
                unplanned.insert(
                    Plan::with_backend(&Formula::new(&self.field, &key)?, self.backend)?
                        .evaluator(),
                )
            }
        };
        let copies = room(&mut self.spare, values.len());
        copies.copy_from_slice(values);
        plan.evaluate(copies, values)?;
        if conjugates {
            least_rotations(values, self.step, self.field.degree());
        }
        Ok(())
    }
}

/// The element whose bit i is Tr(b^(2^i) `value`), for some b whose conjugates are a basis.
fn normal_coordinates(field: &Field, value: &Expr) -> Expr {
    let (arithmetic, n, mut random) = (field.arithmetic(), field.degree() as usize, Random::new(0));
    let mut bases = std::iter::repeat_with(|| {
        LinearMap::from_columns(arithmetic.conjugates(random.element(field)).collect())
    });
    let basis =
        bases.find(|basis| basis.echelon().kernel().is_empty()).expect("the draws never end");
    let coefficient = |j: usize| {
        (0..n).rfold(0, |sum, i| field.modulus().times_t(sum) ^ basis.columns()[(i + j) % n])
    };
    (0..n).map(|j| Expr::constant(coefficient(j)) * value.frobenius(j as u32)).sum()
}

fn least_rotations<T: Bits>(words: &mut [T], step: u32, bits: u32) {
    let mask = T::from_low_bits(low_bits(bits));
    accelerated(
        #[inline(always)]
        || {
            for words in words.chunks_mut(32) {
                let mut original = [T::zero(); 32];
                original[..words.len()].copy_from_slice(words);
                let mut least = original;
                for left in (step as usize..bits as usize).step_by(step as usize) {
                    for (least, &word) in least.iter_mut().zip(&original) {
                        *least =
                            ((word << left | word >> (bits as usize - left)) & mask).min(*least);
                    }
                }
                words.copy_from_slice(&least[..words.len()]);
            }
        },
    );
}

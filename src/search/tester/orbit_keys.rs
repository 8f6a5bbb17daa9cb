//! Keys that tell the field's elements apart only up to scaling and conjugation.
//!
//! A search uses them to compare a map's values, when those symmetries let it look at fewer points.
//!
//! Let s divide 2^n - 1, and let `step` divide n. Two units lie in one *coset* when their s-th powers are
//! equal. Squaring `step` times permutes the cosets, in *orbits*; if `step` is n, each is an orbit by itself.
//! The least logarithm in an orbit is its *leader*; see [`unit_classes`](crate::criteria::unit_classes).
//! Two elements have the same *key* exactly when they lie in one orbit, or are both 0.
//!
//! - With neither symmetry, an element is its own key.
//! - Up to n = 20 there are *whole* tables of logarithms. The key of a unit is then its leader, and that of 0
//!   is the number of cosets.
//! - In a larger field the key is the s-th power. With conjugation, it is the least rotation of that power's
//!   coordinates in a normal basis, since squaring rotates those.
//!
//! Logarithms are `u32`, and the largest, [`ZERO`], stands for that of 0.

use std::ops::Range;
use std::sync::Arc;

use crate::backend::accelerated;
use crate::criteria::unit_classes::UnitClasses;
use crate::evaluator::lanes::{Bits, PowerTables, ZERO, room};
use crate::field::{LinearMap, low_bits};
use crate::random::Random;
use crate::{Backend, Evaluator, Expr, Field, Formula, Plan, Result};

/// The size of the cache. 2^120 - 1 has thousands of divisors s, and each may hold a plan.
const MOST_CACHED: usize = 256;

/// The most cosets whose orbits are kept in a table. No field with whole tables may have more.
pub(super) const MOST_TABLED_COSETS: u128 = 1 << 20;

/// The keys for each s and step that a tester has used.
#[derive(Clone)]
pub(super) struct OrbitKeyCache<T> {
    field: Field,
    tables: Arc<PowerTables<T>>,
    backend: Option<Backend>,
    /// The s and the step of each entry, apart so that a look-up reads little.
    labels: Vec<(u128, u32)>,
    entries: Vec<OrbitKeys<T>>,
}

/// The keys for one s and one step. Most of it is made on first use.
#[derive(Clone)]
pub(super) struct OrbitKeys<T> {
    field: Field,
    tables: Arc<PowerTables<T>>,
    backend: Option<Backend>,
    s: u128,
    classes: UnitClasses,
    /// `None` if there is no conjugation, or there are too many cosets.
    orbits: Option<Arc<Orbits>>,
    sample: Option<Arc<[u32]>>,
    /// The key of each element. It is made once 2^n keys have been asked for, and so never costs
    /// more than the work that came before it.
    key_table: Option<Arc<[u16]>>,
    keys_asked_for: usize,
    /// In a field with no table of logarithms: from a value to the coordinates of its s-th power.
    power: Option<Evaluator>,
    scratch: Vec<T>,
}

struct Orbits {
    /// By the logarithm of a coset.
    leader_of: Vec<u32>,
    /// In ascending order.
    leaders: Vec<Leader>,
}

#[derive(Clone, Copy)]
pub(super) struct Leader {
    pub(super) logarithm: u32,
    /// The number of cosets in its orbit.
    pub(super) conjugates: u32,
}

impl<T: Bits> OrbitKeyCache<T> {
    pub(super) fn new(
        field: &Field,
        tables: Arc<PowerTables<T>>,
        backend: Option<Backend>,
    ) -> Self {
        Self { field: field.clone(), tables, backend, labels: Vec::new(), entries: Vec::new() }
    }

    #[inline]
    pub(super) fn get(&mut self, s: u128, step: u32) -> &mut OrbitKeys<T> {
        let index = self.labels.iter().position(|&label| label == (s, step));
        let index = index.unwrap_or_else(|| self.add(s, step));
        &mut self.entries[index]
    }

    #[cold]
    fn add(&mut self, s: u128, step: u32) -> usize {
        if self.entries.len() == MOST_CACHED {
            self.labels.clear();
            self.entries.clear();
        }
        let classes = UnitClasses::new(&self.field, s, step);
        let has_table = classes.has_conjugation() && classes.cosets <= MOST_TABLED_COSETS;
        self.labels.push((s, step));
        self.entries.push(OrbitKeys {
            field: self.field.clone(),
            tables: self.tables.clone(),
            backend: self.backend,
            s,
            classes,
            orbits: has_table.then(|| Arc::new(Orbits::new(classes))),
            sample: None,
            key_table: None,
            keys_asked_for: 0,
            power: None,
            scratch: Vec::new(),
        });
        self.entries.len() - 1
    }
}

impl Orbits {
    fn new(classes: UnitClasses) -> Self {
        const UNSEEN: u32 = u32::MAX;
        let (mut leader_of, mut leaders) = (vec![UNSEEN; classes.cosets as usize], Vec::new());
        for logarithm in 0..classes.cosets as u32 {
            let (mut member, mut conjugates) = (logarithm as usize, 0);
            while leader_of[member] == UNSEEN {
                leader_of[member] = logarithm;
                member = classes.conjugate(member as u128) as usize;
                conjugates += 1;
            }
            leaders.extend((conjugates > 0).then_some(Leader { logarithm, conjugates }));
        }
        Self { leader_of, leaders }
    }
}

/// Each logarithm below `end` that fits in 32 bits, once, in a scattered order. A search for a collision
/// needs that, since a map with structure may have none on a small subspace or on consecutive powers.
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

/// About how many orbits so many cosets make. That of 1 is an orbit by itself, so two cosets make two.
pub(super) fn estimated_orbits(cosets: u128, step: u32, degree: u32) -> f64 {
    // Converting 128 bits is slow, and a search asks this for each value of its outer loops.
    let cosets = u64::try_from(cosets).map_or_else(|_| cosets as f64, |small| small as f64);
    (cosets * f64::from(step) / f64::from(degree)).max(cosets.min(2.0))
}

impl<T: Bits> OrbitKeys<T> {
    /// Whether every element is its own key.
    pub(super) fn is_trivial(&self) -> bool {
        self.s == 1 && !self.classes.has_conjugation()
    }

    /// Whether the key of a unit is its leader.
    pub(super) fn are_leaders(&self) -> bool {
        self.tables.whole().is_some() && !self.is_trivial()
    }

    /// About how many different values a random map takes before it repeats a key, to within a fifth.
    pub(super) fn birthday(&self) -> usize {
        let UnitClasses { cosets, step, .. } = self.classes;
        estimated_orbits(cosets, step, self.field.degree()).sqrt() as usize + 1
    }

    /// The logarithms of 0 and of a few points from different orbits, in no order. A random map
    /// repeats a key among them except once in e^8 times. The caller keeps the cosets so few that it fits in memory.
    pub(super) fn sample(&mut self) -> &Arc<[u32]> {
        if self.sample.is_none() {
            let length = (4 * self.birthday()).next_multiple_of(16);
            let leaders = shuffled_logarithms(self.classes.cosets).filter_map(|k| self.leader(k));
            let logarithms = [ZERO].into_iter().chain(leaders.map(|leader| leader.logarithm));
            self.sample = Some(logarithms.take(length).collect());
        }
        self.sample.as_ref().expect("it has just been made")
    }

    /// There must be few enough cosets for a table, or no conjugation.
    pub(super) fn orbit_count(&self) -> usize {
        self.orbits.as_ref().map_or(self.classes.cosets as usize, |orbits| orbits.leaders.len())
    }

    /// The leader of one of [those](Self::orbit_count).
    #[inline]
    pub(super) fn nth_leader(&self, orbit: usize) -> u32 {
        self.orbits.as_ref().map_or(orbit as u32, |orbits| orbits.leaders[orbit].logarithm)
    }

    /// Replaces `leaders` with those in a range of logarithms that are wanted.
    #[inline]
    pub(super) fn list_leaders(
        &self,
        range: Range<u64>,
        is_wanted: impl Fn(u32) -> bool,
        leaders: &mut Vec<Leader>,
    ) {
        leaders.clear();
        let Some(all) = self.orbits.as_ref().map(|orbits| &orbits.leaders) else {
            let wanted = range.filter(|&k| is_wanted(k as u32));
            return leaders.extend(wanted.filter_map(|k| self.leader(k)));
        };
        let count_below = |end: u64| match end {
            0 => 0,
            _ if u128::from(end) == self.classes.cosets => all.len(),
            _ => all.partition_point(|leader| u64::from(leader.logarithm) < end),
        };
        for leader in &all[count_below(range.start)..count_below(range.end)] {
            if is_wanted(leader.logarithm) {
                leaders.push(*leader);
            }
        }
    }

    pub(super) fn replace_with_keys(&mut self, values: &mut [T]) -> Result<()> {
        if self.is_trivial() {
            return Ok(());
        }
        if let Some(table) = self.key_table(values.len()) {
            // The mask spares a check of each index.
            let mask = table.len() - 1;
            let table = &table[..=mask];
            values.iter_mut().for_each(|a| *a = T::from_low_bits(table[a.index() & mask].into()));
        } else if self.tables.whole().is_some() {
            self.keys_by_logarithms(values);
        } else {
            self.keys_by_rotations(values)?;
        }
        Ok(())
    }

    /// The key of each element, if such a table exists or has paid for itself with `count` more keys.
    #[inline]
    pub(super) fn key_table(&mut self, count: usize) -> Option<&[u16]> {
        if self.key_table.is_none() && self.are_leaders() && self.classes.cosets <= u16::MAX.into()
        {
            self.keys_asked_for += count;
            if self.keys_asked_for >> self.field.degree() > 0 {
                self.key_table = self.tables.whole().map(|tables| self.tabulate_keys(&tables.exp));
            }
        }
        self.key_table.as_deref()
    }

    /// Makes any [table of keys](Self::key_table) at once, so that no later call allocates.
    pub(super) fn tabulate_now(&mut self) {
        self.key_table(usize::MAX / 2);
    }

    fn leader(&self, logarithm: u64) -> Option<Leader> {
        let conjugates = self.classes.size_if_leader(logarithm.into())?;
        Some(Leader { logarithm: logarithm as u32, conjugates })
    }

    /// `powers` has those of the primitive element, and 1 once more at its end.
    #[cold]
    fn tabulate_keys(&self, powers: &[T]) -> Arc<[u16]> {
        let cosets = self.classes.cosets as usize;
        let leader_of = match &self.orbits {
            Some(orbits) => orbits.leader_of.clone(),
            None => (0..cosets as u32).collect(),
        };
        let mut keys = vec![cosets as u16; powers.len()];
        for one_from_each_coset in powers[..powers.len() - 1].chunks_exact(cosets) {
            for (power, &leader) in one_from_each_coset.iter().zip(&leader_of) {
                keys[power.index()] = leader as u16;
            }
        }
        keys.into()
    }

    fn keys_by_logarithms(&self, values: &mut [T]) {
        let (Some(tables), cosets) = (self.tables.whole(), self.classes.cosets as u64) else {
            return;
        };
        // This takes a logarithm k modulo `cosets` with no division. Both have at most 20 bits, even for the
        // element 0, so 43 bits of the fractional part of k/cosets give the remainder.
        let (reciprocal, orbits) = ((1 << 43) / cosets + 1, self.orbits.as_deref());
        for a in values {
            let coset = ((tables.log(*a) * reciprocal) % (1 << 43) * cosets) >> 43;
            let leader = orbits.map_or(coset, |orbits| orbits.leader_of[coset as usize].into());
            *a = T::from_low_bits(if a.is_zero() { cosets } else { leader }.into());
        }
    }

    fn keys_by_rotations(&mut self, values: &mut [T]) -> Result<()> {
        let rotates = self.classes.has_conjugation();
        let power = match &mut self.power {
            Some(power) => power,
            unplanned => {
                let power = Expr::x().pow(self.s);
                let key = if rotates { normal_coordinates(&self.field, &power) } else { power };
                let plan = Plan::with_backend(&Formula::new(&self.field, &key)?, self.backend)?;
                unplanned.insert(plan.evaluator())
            }
        };
        let copies = room(&mut self.scratch, values.len());
        copies.copy_from_slice(values);
        power.evaluate(copies, values)?;
        if rotates {
            least_rotations(values, self.classes.step, self.field.degree());
        }
        Ok(())
    }
}

/// The element whose bit i is Tr(b^(2^i) `value`), for some b whose conjugates are a basis.
fn normal_coordinates(field: &Field, value: &Expr) -> Expr {
    let (arithmetic, n, mut random) = (field.arithmetic(), field.degree() as usize, Random::new(0));
    let mut conjugates = std::iter::repeat_with(|| {
        LinearMap::from_columns(arithmetic.conjugates(random.element(field)).collect())
    });
    let basis =
        conjugates.find(|basis| basis.echelon().kernel().is_empty()).expect("the draws never end");
    // The coefficient of value^(2^j) is the sum over i of t^i b^(2^(i+j)).
    let coefficient = |j: usize| {
        (0..n).rfold(0, |sum, i| field.modulus().times_t(sum) ^ basis.columns()[(i + j) % n])
    };
    (0..n).map(|j| Expr::constant(coefficient(j)) * value.frobenius(j as u32)).sum()
}

/// Replaces each word of so many bits with the least of its rotations by multiples of `step`.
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
                        let rotated = (word << left | word >> (bits as usize - left)) & mask;
                        *least = rotated.min(*least);
                    }
                }
                words.copy_from_slice(&least[..words.len()]);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The degrees take a table of keys, one of logarithms, and none.
    #[test]
    fn keys_are_equal_just_within_an_orbit() {
        for (n, s, step) in [(6, 3, 2), (18, 7, 6), (24, 241, 8)] {
            let field = Field::new(n).unwrap();
            let mut cache =
                OrbitKeyCache::new(&field, Arc::new(PowerTables::<u32>::new(&field)), None);
            let z = field.roots_of_unity(s).nth(1).unwrap();
            let moved = |a| field.mul(z, field.frobenius(a, step).unwrap()).unwrap();
            let elements = Vec::from_iter((0..40).flat_map(|a| [a, moved(a)]));
            let mut keys = Vec::from_iter(elements.iter().map(|&a| a as u32));
            cache.get(s, step).replace_with_keys(&mut keys).unwrap();
            let power = |a| field.pow(a, s).unwrap();
            for (&a, key_of_a) in elements.iter().zip(&keys) {
                for (&b, key_of_b) in elements.iter().zip(&keys) {
                    let mut conjugates =
                        (0..n).step_by(step as usize).map(|k| field.frobenius(a, k).unwrap());
                    assert_eq!(key_of_a == key_of_b, conjugates.any(|a| power(a) == power(b)));
                }
            }
        }
    }
}

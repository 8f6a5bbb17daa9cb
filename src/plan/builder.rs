//! Algebra on forms, which emits an operation only when nothing more can be folded into it.

use std::collections::HashMap;
use std::hash::Hash;

use super::form::{Affine, Form};
use super::linearized::Polynomial;
use super::{Linearized, MAX_PAIRS, Operation, Scalar, Value};
use crate::field::Arithmetic;

/// A list in which equal items share one index.
pub(super) struct Interned<T> {
    pub(super) items: Vec<T>,
    indices: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Interned<T> {
    pub(super) fn new() -> Self {
        Self { items: Vec::new(), indices: HashMap::new() }
    }

    pub(super) fn index(&mut self, item: T) -> usize {
        *self.indices.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

/// The operations emitted so far. Values below `inputs` are the inputs; the operations follow.
pub(super) struct Builder<'a> {
    pub(super) arithmetic: &'a Arithmetic,
    pub(super) inputs: usize,
    pub(super) operations: Interned<Operation>,
    pub(super) maps: Interned<Polynomial>,
    /// Each distinct map costs kilobytes of tables, too much to spend on every coefficient of a
    /// long formula. A frugal plan multiplies by its coefficients, and so shares its maps.
    frugal: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn new(arithmetic: &'a Arithmetic, inputs: usize, frugal: bool) -> Self {
        Self { arithmetic, inputs, operations: Interned::new(), maps: Interned::new(), frugal }
    }

    pub(super) fn scalar(&mut self, scalar: Scalar) -> Value {
        self.emit(Operation::Scalar(scalar))
    }

    /// The form of `map` applied to `form`.
    pub(super) fn map(&mut self, mut form: Form, map: &Linearized) -> Form {
        if map.is_identity() {
            return form;
        }
        if let ([factors], Some(_)) = (&mut form.products[..], map.as_scaling())
            && form.affine.absorbs_maps()
            && let Some(factor) = factors.iter_mut().find(|factor| factor.absorbs_maps())
            && !self.frugal
        {
            *factor = factor.mapped(self.arithmetic, map);
            form.affine = form.affine.mapped(self.arithmetic, map);
            return form;
        }
        let is_monomial = |map: &Linearized| map.terms().len() == 1;
        let terms = &form.affine.terms;
        let folds = form.products.is_empty()
            && (terms.len() == 1 || form.affine.absorbs_maps())
            && (!self.frugal || is_monomial(map) && terms.values().all(is_monomial));
        let inner = if folds { form.affine } else { Affine::value(self.compute(form)) };
        inner.mapped(self.arithmetic, map).into()
    }

    /// The form of `form` raised to 2^k.
    pub(super) fn frobenius(&mut self, form: Form, k: u32) -> Form {
        self.map(form, &Linearized::monomial(1, k % self.arithmetic.degree()))
    }

    pub(super) fn multiply(&mut self, a: Form, b: Form) -> Form {
        for (constant, other) in [(&a, &b), (&b, &a)] {
            if constant.products.is_empty() && constant.affine.terms.is_empty() {
                return self.map(other.clone(), &Linearized::monomial(constant.affine.constant, 0));
            }
        }
        let (mut a, mut b) = (self.without_products(a), self.without_products(b));
        if a == b {
            return self.frobenius(a.into(), 1);
        }
        self.move_coefficient(&mut a, &mut b);
        self.move_coefficient(&mut b, &mut a);
        Form::product(a, b)
    }

    /// A form that is as cheap to use twice as once.
    pub(super) fn share(&mut self, form: Form) -> Form {
        if form.products.is_empty() && form.affine.terms.len() <= 1 {
            return form;
        }
        Affine::value(self.compute(form)).into()
    }

    /// Emits the operations that compute a form.
    pub(super) fn compute(&mut self, mut form: Form) -> Value {
        form.factorise();
        let mut pairs: Vec<[Value; 2]> = Vec::new();
        for factors in form.products {
            let mut pair = factors.map(|factor| self.compute(factor.into()));
            pair.sort_unstable();
            pairs.push(pair);
        }
        let mut constant = form.affine.constant;
        let mut addends = Vec::new();
        for (value, map) in form.affine.terms {
            match *map.terms() {
                [(k, c)] if self.frugal && c != 1 => {
                    let conjugate = self.apply(value, Linearized::monomial(1, k), 0);
                    pairs.push([conjugate, self.scalar(Scalar::Constant(c))]);
                }
                _ if self.frugal || map.is_identity() => addends.push(self.apply(value, map, 0)),
                _ => addends.push(self.apply(value, map, std::mem::take(&mut constant))),
            }
        }
        if constant != 0 || pairs.is_empty() && addends.is_empty() {
            addends.push(self.scalar(Scalar::Constant(constant)));
        }
        let products = pairs.chunks(MAX_PAIRS).map(|pairs| Operation::Products(pairs.into()));
        let mut parts: Vec<Value> = products.map(|product| self.emit(product)).collect();
        parts.extend(addends);
        let sum = parts.into_iter().reduce(|sum, part| self.emit(Operation::Sum([sum, part])));
        sum.expect("a form with no other part has its constant")
    }

    pub(super) fn emit(&mut self, operation: Operation) -> Value {
        self.inputs + self.operations.index(operation)
    }

    /// Emits `linear`(source) + `constant`.
    pub(super) fn apply(&mut self, source: Value, linear: Linearized, constant: u128) -> Value {
        if linear.is_identity() && constant == 0 {
            return source;
        }
        let map = self.maps.index(Polynomial { linear, constant });
        self.emit(Operation::Affine { map, source })
    }

    fn without_products(&mut self, form: Form) -> Affine {
        if form.products.is_empty() { form.affine } else { Affine::value(self.compute(form)) }
    }

    /// Rewrites (c v) b as v (c b) where c joins a map that b already has.
    fn move_coefficient(&self, from: &mut Affine, to: &mut Affine) {
        if let Some((value, c)) = from.as_multiple()
            && to.absorbs_maps()
            && !self.frugal
        {
            *to = to.mapped(self.arithmetic, &Linearized::monomial(c, 0));
            *from = Affine::value(value);
        }
    }
}

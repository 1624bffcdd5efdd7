//! What ranges over all permutations: `E[…]`, `min[…]`, `max[…]`, and an epoch in a random order.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;
use num_traits::Zero;

use super::orders::{Epoch, Through};
use super::symbol::{Monomial, PolyMatrix};
use super::symmetry::Law;
use super::value::Value;
use super::{Case, Env, Evaluated, Evaluator};
use crate::arith::fraction;
use crate::arith::rational::factorial;
use crate::engine::bracketed::Bracketed;
use crate::engine::cost::orders;
use crate::engine::{OutOfReach, Work};
use crate::language::tree::{Node, Op, Quantity};
use crate::language::uses::Uses;
use crate::limits;
use crate::model::Order;
use crate::prove::session::Averages;
use crate::prove::workbench::Precision;
use crate::settings::Method;
use crate::sync::in_parallel;

type OfPermutation<'a> = &'a (dyn Fn(&[usize]) -> Evaluated<Value> + Sync);

impl Evaluator<'_> {
    pub(super) fn expectation(&self, body: &Node, env: &Env) -> Evaluated<Value> {
        match &body.op {
            _ if !body.uses.any(Uses::PERMUTATION) => return self.eval(body, env).map(Arc::unwrap_or_clone),
            Op::Iterated(Quantity::Epoch, iterand) => return self.mean_epoch(iterand, Order::Rpcd, body.span),
            Op::Transpose => return Ok(self.expectation(&body.args[0], env)?.transpose()),
            _ => {}
        }
        let locals = &env.case.locals;
        let at = |pi: &[usize]| {
            self.value(body, &Case { pi: Some(pi.to_vec()), locals: locals.clone() }).map(Arc::unwrap_or_clone)
        };
        self.mean(self.count(), self.relabelling().laws(body).first(), &at)
    }

    /// Refuses a mean that must visit more permutations than there is time for, before the work beside it is done.
    pub fn foresee_expectations(&self, node: &Node) -> Evaluated<()> {
        let visits_all = |part: &Node| {
            let mut body = if matches!(part.op, Op::Expectation) { &part.args[0] } else { return false };
            while matches!(body.op, Op::Transpose) {
                body = &body.args[0];
            }
            let is_on_engine = matches!(body.op, Op::Iterated(Quantity::Epoch, _));
            body.uses.any(Uses::PERMUTATION) && !is_on_engine && self.relabelling().laws(body).first().is_none()
        };
        match self.count() > limits::ENUMERATED_N && node.contains(&visits_all) {
            true => self.meter.foresee(1e-6 * orders(self.count()), Work::Expectation(self.count())),
            false => Ok(()),
        }
    }

    /// `min[…]` or `max[…]`.
    pub(super) fn over_permutations(&self, body: &Node, greatest: bool, env: &Env) -> Evaluated<Value> {
        if !body.uses.any(Uses::PERMUTATION) {
            return self.eval(body, env).map(Arc::unwrap_or_clone);
        }
        let (count, locals) = (self.count(), &env.case.locals);
        let at =
            |pi: Vec<usize>| self.value(body, &Case { pi: Some(pi), locals: locals.clone() }).map(Arc::unwrap_or_clone);
        let first = at((0..count).collect())?;
        let before = self.meter.budget.spent();
        at((0..count).collect())?;
        self.meter.foresee((self.meter.budget.spent() - before + 1e-6) * orders(count), Work::EveryOrder(count))?;
        self.meter.require_memory(3.0 * first.bytes() * orders(count))?;
        let candidates = (0..count).permutations(count).map(at).collect::<Evaluated<_>>()?;
        self.extreme(candidates, greatest, body)
    }

    /// From the identity alone where a law allows it, and otherwise permutation by permutation.
    pub(super) fn mean(&self, count: usize, law: Option<Law>, at: OfPermutation) -> Evaluated<Value> {
        let identity = (0..count).collect_vec();
        let first = at(&identity)?;
        // Relabelling would not reach into what a defined symbol stands for.
        if let Some(law) = law.filter(|_| self.may_use_symmetry() && !self.has_definitions()) {
            return self.spread(&first, law);
        }
        // The first evaluation paid for everything that does not depend on P; the second shows the rest.
        let before = self.meter.budget.spent();
        first.plus(1, &at(&identity)?, self.meter)?;
        self.meter.foresee((self.meter.budget.spent() - before) * orders(count), Work::Expectation(count))?;

        let add = |a: Evaluated<Value>, b: Evaluated<Value>| a?.plus(1, &b?, self.meter);
        let sum_with_start = |start: Vec<usize>| {
            let rests = (0..count).filter(|i| !start.contains(i)).permutations(count - start.len());
            let mut terms = rests.map(|rest| at(&[start.as_slice(), &rest].concat()));
            let first = terms.next().expect("at least one permutation")?;
            terms.try_fold(first, |sum, term| add(Ok(sum), term))
        };
        let sums = in_parallel((0..count).permutations(count.min(2)), sum_with_start);
        let sum = sums.into_iter().reduce(add).expect("at least one permutation")?;
        self.times(&fraction(1, factorial(count)).into(), &sum)
    }

    /// The mean over all orders of taking `start` through each step in turn, by a recursion over subsets.
    pub(super) fn through_subsets(&self, epoch: &Epoch, start: Value, through: Through) -> Evaluated<Value> {
        let (iterand, span, count) = (epoch.iterand, epoch.span, epoch.iterand.count);
        let work = Work::Mean { method: Method::Subsets, steps: count, exact: true, has_faster: false };
        let updates = count as f64 * 2f64.powi(count as i32 - 1);
        let (first_step, before) = (self.step(iterand, 0, span)?, self.meter.budget.spent());
        through(&start, &first_step)?;
        self.meter.foresee((self.meter.budget.spent() - before) * updates, work)?;
        if count >= u32::BITS as usize {
            return Err(OutOfReach::Size { work, limit: u32::BITS as usize - 1 }.into());
        }

        let steps: Vec<Value> = (0..count).map(|k| self.step(iterand, k, span)).collect::<Evaluated<_>>()?;
        let mut level = HashMap::from([(0u32, start)]);
        for size in 1..=count {
            let sum_for = |members: Vec<usize>| {
                let subset = members.iter().fold(0, |subset, k| subset | 1 << k);
                let mut terms = members.iter().map(|&k| through(&level[&(subset ^ 1 << k)], &steps[k]));
                let first = terms.next().expect("no subset is empty")?;
                Ok((subset, terms.try_fold(first, |sum, term| sum.plus(1, &term?, self.meter))?))
            };
            level = in_parallel((0..count).combinations(size), sum_for).into_iter().collect::<Evaluated<_>>()?;
            self.meter.require_memory(4.0 * level.values().map(Value::bytes).sum::<f64>())?;
        }
        self.times(&fraction(1, factorial(count)).into(), level.values().next().expect("the whole set"))
    }

    /// Whether a mean that no engine takes goes by epochs, and not by subsets.
    pub(super) fn goes_by_epochs(&self, law: Option<Law>) -> bool {
        // Outside a series, the terms of one epoch are too many to spread.
        (law.is_some() && self.mode.series.is_some()) || self.session.settings.method == Method::Enumerate
    }

    /// E[TᵀXT] from the engine, for a symmetric X. It is linear, so it acts on what multiplies each monomial.
    pub(super) fn by_engine(&self, averages: &Arc<Averages>, x: &Value, precision: &Precision) -> Evaluated<Value> {
        let (monomials, coefficients): (Vec<_>, Vec<_>) = match x {
            Value::Exact(matrix) => (vec![Monomial::default()], vec![matrix.clone()]),
            Value::Poly(matrix) => {
                self.meter.charge_terms((x.monomial_count() * x.shape().0.pow(2)) as f64, x.bits())?;
                matrix.coefficients().into_iter().unzip()
            }
        };
        let images = self.bench.apply_to_each(averages, &coefficients, precision)?;
        self.sum_of_images(monomials.into_iter().zip(images), averages)
    }

    /// Σ monomial·image, with a new symbol for the error of each image that has one.
    pub(super) fn sum_of_images(
        &self,
        images: impl IntoIterator<Item = (Monomial, Bracketed)>,
        averages: &Averages,
    ) -> Evaluated<Value> {
        let mut terms = Vec::new();
        for (monomial, Bracketed { middle, error }) in images {
            if !error.is_zero() {
                let with_error = monomial.times(&Monomial::of(self.irrationals.error(&error)?));
                terms.push((with_error, averages.engine.iteration.norm.matrix().clone()));
            }
            terms.push((monomial, middle));
        }
        if matches!(terms.as_slice(), [(monomial, _)] if monomial.is_one()) {
            return Ok(terms.remove(0).1.into());
        }
        self.meter.require_memory(3.0 * terms.iter().map(|(_, matrix)| matrix.bytes()).sum::<f64>())?;
        Ok(PolyMatrix::from_coefficients(&terms).into())
    }
}

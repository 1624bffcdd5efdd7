//! An iteration's steps and epochs: from its engine where they are rational, and otherwise as values.

use std::sync::Arc;

use super::value::Value;
use super::{Case, Env, Evaluated, Evaluator, Stop, undefined};
use crate::arith::ExactMatrix;
use crate::arith::effort::pass;
use crate::engine::enumerate::{self, positions};
use crate::language::mistake::{Mistake, Role};
use crate::language::syntax::Span;
use crate::language::tree::{Iterand, Node, Quantity, WrittenSteps};
use crate::limits;
use crate::model::{Iteration, Rule};
use crate::prove::session::Averages;
use crate::sync::lock;

impl Evaluator<'_> {
    pub(super) fn iterated(
        &self,
        quantity: Quantity,
        iterand: &Arc<Iterand>,
        node: &Node,
        env: &Env,
    ) -> Evaluated<Value> {
        match quantity {
            Quantity::Step => self.step(iterand, self.position(&node.args[0], env, iterand.count)?, node.span),
            Quantity::Epoch => self.epoch(iterand, env.case.permutation(), node.span),
            Quantity::PermutedEpoch => {
                let pi = env.case.permutation();
                Ok(self.epoch(iterand, pi, node.span)?.rearranged(node.shape, |i, j| Some((pi[i], pi[j]))))
            }
            Quantity::Mean(order) => self.epoch_operator(iterand, order, &node.args[0], env),
            // What a series leaves out may have no limit.
            Quantity::Limit(_) if self.is_cut_off(node) => Err(Stop::NotPolynomial(node.span)),
            Quantity::Limit(order) => self.limit(iterand, order, &*self.eval(&node.args[0], env)?, node.span),
            Quantity::Abar(order) => {
                let epochs = self.whole(&node.args[0], env, Role::Epoch, 0..=limits::EPOCHS as i64)?;
                self.abar(iterand, order, epochs as usize, node)
            }
            Quantity::MeanEpoch(order) => self.mean_epoch(iterand, order, node.span),
            Quantity::Rate(order) => self.factor(iterand, order, node),
        }
    }

    /// `None` where the steps hold symbols.
    pub fn engine_of(&self, iterand: &Iterand) -> Evaluated<Option<Arc<Averages>>> {
        if self.mode.varies(iterand.uses) {
            return Ok(None);
        }
        let Some(written) = &iterand.written else { return Ok(Some(self.session.own.clone())) };
        if let Some(known) = lock(&self.engines).get(&written.name) {
            return Ok(known.clone());
        }
        let averages = self
            .iteration(iterand, written, None)?
            .map(|iteration| self.session.averages_of(&written.name, &iteration));
        Ok(lock(&self.engines).entry(written.name.clone()).or_insert(averages).clone())
    }

    /// A written iteration as the engines take it; `None` where an entry is not rational.
    pub fn iteration(
        &self,
        iterand: &Iterand,
        written: &WrittenSteps,
        sequence: Option<&[usize]>,
    ) -> Evaluated<Option<Arc<Iteration>>> {
        let mut matrices = Vec::new();
        let steps = (0..iterand.count).map(|k| self.written_step(written, k));
        for value in steps.chain(written.closing.iter().map(|closing| self.value(closing, &Case::default()))) {
            let Some(matrix) = value?.exact().cloned() else { return Ok(None) };
            self.meter.keep(matrix.bytes())?;
            matrices.push(matrix);
        }
        let closing = written.closing.as_ref().and_then(|_| matrices.pop()).map(ExactMatrix::reduced);
        let rule = Rule::Written { name: written.name.clone(), steps: matrices.into(), closing };
        let made = Iteration::new(rule, &self.instance().problem.hessian, sequence, &self.meter.budget);
        self.meter.budget.check_no_denial()?;
        made.map(Some).or_else(|fault| undefined(written.step.span, Mistake::Refused(fault.into())))
    }

    fn written_step(&self, written: &WrittenSteps, k: usize) -> Evaluated<Arc<Value>> {
        self.value(&written.step, &Case { pi: None, locals: vec![(written.variable, written.first + k as i64)] })
    }

    /// Step k, counted from zero.
    pub(super) fn step(&self, iterand: &Iterand, k: usize, span: Span) -> Evaluated<Value> {
        if let Some(written) = &iterand.written {
            return self.written_step(written, k).map(Arc::unwrap_or_clone);
        }
        let own = &self.instance().iteration;
        if !self.mode.varies(iterand.uses) {
            self.meter.charge(4.0 * pass(own.size(), own.steps.right_columns().bits() as f64))?;
            return Ok(own.steps.matrix(k).into());
        }
        // I − ω·U(UᵀAU)⁻¹UᵀA, for the unit vectors U of the step's coordinates.
        let (omega, block) = own.rule.omega().zip(own.rule.coordinates(k)).ok_or(Stop::NotPolynomial(span))?;
        let (a, n, size) = (self.value(&iterand.problem, &Case::default())?, self.n(), block.len());
        let principal = a.rearranged((size, size), |i, j| Some((block.start + i, block.start + j)));
        let outside = a.rearranged((size, n), |i, j| (!block.contains(&j)).then_some((block.start + i, j)));
        let outside = self.abbreviated(outside, span)?;
        // On the block's own columns the quotient is I, which a product of symbols would not show.
        let on_block = ExactMatrix::from_integers(size, n, |i, j| j == block.start + i);
        let off_block = self.times(&self.inverse_of_symbolic(&principal, span)?, &outside)?;
        let rows = self.times(&omega.clone().into(), &off_block.plus(1, &on_block.into(), self.meter)?)?;
        let change = rows.rearranged((n, n), |i, j| block.contains(&i).then(|| (i - block.start, j)));
        Value::from(ExactMatrix::identity(n)).plus(-1, &change, self.meter)
    }

    /// A singular part of A is no mistake in the claim, so it is left to the instance.
    fn inverse_of_symbolic(&self, matrix: &Value, span: Span) -> Evaluated<Value> {
        match self.inverse(matrix, span) {
            Err(Stop::Undefined(_)) => Err(Stop::NotPolynomial(span)),
            result => result,
        }
    }

    /// The closing step, where there is one.
    pub(super) fn closing(&self, iterand: &Iterand) -> Evaluated<Option<Arc<Value>>> {
        let node = iterand.written.as_ref().and_then(|written| written.closing.as_ref());
        node.map(|closing| self.value(closing, &Case::default())).transpose()
    }

    /// T, for the steps in the order π.
    pub(super) fn epoch(&self, iterand: &Iterand, pi: &[usize], span: Span) -> Evaluated<Value> {
        if let Some(averages) = self.engine_of(iterand)? {
            let iteration = &averages.engine.iteration;
            self.meter.charge(enumerate::epoch_seconds(iteration))?;
            return Ok(enumerate::epoch_matrix(iteration, pi).into());
        }
        if iterand.written.is_none() && self.instance().iteration.is_plain() && self.mode.series.is_some() {
            return self.split_and_solve(iterand, pi, span);
        }
        let mut epoch = Value::from(ExactMatrix::identity(iterand.size));
        for &k in pi {
            epoch = self.times(&self.step(iterand, k, span)?, &epoch)?;
        }
        self.closing(iterand)?.map_or(Ok(epoch.clone()), |closing| self.times(&closing, &epoch))
    }

    /// P·(−(L + Δ)⁻¹Lᵀ)·Pᵀ, where PᵀAP = L + Δ + Lᵀ. It takes fewer products than the steps do.
    fn split_and_solve(&self, iterand: &Iterand, pi: &[usize], span: Span) -> Evaluated<Value> {
        let (a, position) = (self.value(&iterand.problem, &Case::default())?, positions(pi));
        let lower = a.rearranged(a.shape(), |i, j| (i >= j).then_some((pi[i], pi[j])));
        let upper = a.rearranged(a.shape(), |i, j| (i < j).then_some((pi[i], pi[j])));
        let permuted = self.times(&self.negated(&self.inverse_of_symbolic(&lower, span)?)?, &upper)?;
        Ok(permuted.rearranged(a.shape(), |i, j| Some((position[i], position[j]))))
    }
}

//! `M`, `Abar` and `mean_epoch`, for any order.

use std::sync::Arc;

use itertools::Itertools;

use super::symbol::Monomial;
use super::symmetry::Law;
use super::value::Value;
use super::{Case, Env, Evaluated, Evaluator, Stop};
use crate::arith::{ExactMatrix, Rational, integer};
use crate::language::syntax::Span;
use crate::language::tree::{Iterand, Node};
use crate::language::uses::Uses;
use crate::model::{Order, Rule, Schedule};
use crate::prove::workbench::Precision;

/// Steps, in one of the ways that an order takes them.
#[derive(Clone)]
pub struct Epoch<'a> {
    pub iterand: &'a Iterand,
    pub order: Order,
    pub schedule: Schedule,
    pub span: Span,
    /// Set only for `M` itself in the random order, whose uses `instance::precision` has looked at.
    may_enclose: bool,
}

/// What a step makes of the value so far.
pub(super) type Through<'a> = &'a (dyn Fn(&Value, &Value) -> Evaluated<Value> + Sync);

impl Epoch<'_> {
    fn is_shuffled(&self) -> bool {
        matches!(self.schedule, Schedule::Reshuffled | Schedule::ShuffledOnce)
    }

    pub(super) fn in_sequence(&self, sequence: &[usize]) -> Self {
        Self { schedule: Schedule::Fixed(sequence.into()), ..self.clone() }
    }
}

impl Evaluator<'_> {
    pub fn epoch_in<'a>(&self, iterand: &'a Iterand, order: Order, span: Span) -> Evaluated<Epoch<'a>> {
        let own = &self.instance().iteration;
        let is_own = match (&iterand.written, &own.rule) {
            (Some(written), Rule::Written { name, .. }) => written.name == *name,
            (written, _) => written.is_none(),
        };
        let sequence = if is_own { own.sequence.clone() } else { (0..iterand.count).collect() };
        let weights = if order == Order::RcdWeighted { self.weights(iterand, span)? } else { Vec::new() };
        Ok(Epoch { iterand, order, schedule: order.schedule_of(&sequence, &weights), span, may_enclose: false })
    }

    /// Those that `Rule::make` gives the steps. They must be numbers.
    fn weights(&self, iterand: &Iterand, span: Span) -> Evaluated<Vec<Rational>> {
        let (own, n) = (&self.instance().iteration, self.n());
        let coordinates = |k: usize| if iterand.written.is_some() { Some(k..k + 1) } else { own.rule.coordinates(k) };
        if iterand.written.is_some() && (iterand.size, iterand.count) != (n, n) {
            return Ok(vec![integer(1); iterand.count]);
        }
        let Some(blocks) = (0..iterand.count).map(coordinates).collect::<Option<Vec<_>>>() else {
            return Ok(own.weights.clone());
        };
        let diagonal = self.value(&iterand.problem, &Case::default())?.rearranged((n, 1), |i, _| Some((i, i)));
        let diagonal =
            diagonal.exact().filter(|_| !self.is_cut_off(&iterand.problem)).ok_or(Stop::NotPolynomial(span))?.entries();
        Ok(blocks.into_iter().map(|block| diagonal[block].iter().sum()).collect())
    }

    /// The mean of taking `start` through the steps of an epoch.
    fn through_steps(&self, epoch: &Epoch, start: Value, through: Through) -> Evaluated<Value> {
        if epoch.is_shuffled() {
            return self.through_subsets(epoch, start, through);
        }
        let steps: Vec<Value> =
            (0..epoch.iterand.count).map(|k| self.step(epoch.iterand, k, epoch.span)).try_collect()?;
        let draw = |so_far: Value, probabilities: &[Rational]| {
            let mut mean = Value::from(ExactMatrix::zeros(epoch.iterand.size, epoch.iterand.size));
            for (step, probability) in steps.iter().zip(probabilities) {
                let term = self.times(&probability.clone().into(), &through(&so_far, step)?)?;
                mean = mean.plus(1, &term, self.meter)?;
            }
            Ok(mean)
        };
        match &epoch.schedule {
            Schedule::Fixed(sequence) => sequence.iter().try_fold(start, |so_far, &k| through(&so_far, &steps[k])),
            Schedule::Drawn { probabilities, draws } => {
                (0..*draws).try_fold(start, |so_far, _| draw(so_far, probabilities))
            }
            Schedule::Reshuffled | Schedule::ShuffledOnce => unreachable!("these went over subsets"),
        }
    }

    /// E[T].
    pub(super) fn mean_epoch(&self, iterand: &Iterand, order: Order, span: Span) -> Evaluated<Value> {
        let epoch = self.epoch_in(iterand, order, span)?;
        if epoch.is_shuffled() {
            if let Some(averages) = self.engine_of(iterand)? {
                return Ok(averages.engine.mean_epoch()?.run(&self.meter.budget)?.into());
            }
            let law = self.relabelling().epoch_laws(iterand).first();
            if self.goes_by_epochs(law) {
                return self.mean(iterand.count, law, &|pi| self.epoch(iterand, pi, span));
            }
        }
        let identity = ExactMatrix::identity(iterand.size).into();
        let mean = self.through_steps(&epoch, identity, &|so_far, step| self.times(step, so_far))?;
        self.closing(iterand)?.map_or(Ok(mean.clone()), |closing| self.times(&closing, &mean))
    }

    /// E[TᵀXT]. `law` is one that TᵀXT obeys under relabelling.
    pub fn after_epoch(&self, epoch: &Epoch, x: &Value, law: Option<Law>) -> Evaluated<Value> {
        let Epoch { iterand, order, schedule, span, may_enclose } = epoch;
        let precision = if *may_enclose { &self.precision } else { &Precision::default() };
        let averages = self.engine_of(iterand)?.filter(|_| x.asymmetry().is_none());
        match (averages, x.exact()) {
            (Some(averages), _) if epoch.is_shuffled() => return self.by_engine(&averages, x, precision),
            (Some(averages), Some(x)) => {
                return Ok(averages.engine.exact_on(*order, schedule, x)?.run(&self.meter.budget)?.into());
            }
            _ if epoch.is_shuffled() && self.goes_by_epochs(law) => {
                return self.mean(iterand.count, law, &|pi| self.congruence(x, &self.epoch(iterand, pi, *span)?));
            }
            _ => {}
        }
        // The last step is the first to act on X.
        let backward = match schedule {
            Schedule::Fixed(sequence) => epoch.in_sequence(&sequence.iter().rev().copied().collect_vec()),
            _ => epoch.clone(),
        };
        let start = self.closing(iterand)?.map_or(Ok(x.clone()), |closing| self.congruence(x, &closing))?;
        self.through_steps(&backward, start, &|so_far, step| self.congruence(so_far, step))
    }

    /// M(X).
    pub(super) fn epoch_operator(
        &self,
        iterand: &Iterand,
        order: Order,
        argument: &Node,
        env: &Env,
    ) -> Evaluated<Value> {
        let x = self.eval(argument, env)?;
        // An outer P is not the one being averaged over, so it does not follow the relabelling.
        let law = self.relabelling().law_of_image(argument, iterand).filter(|_| !argument.uses.any(Uses::PERMUTATION));
        // The image of an error is another error. With one symbol for both, M(X) − X could cancel what does not.
        let renewed = self.irrationals.with_new_errors(&x)?;
        let epoch = Epoch { may_enclose: order == Order::Rpcd, ..self.epoch_in(iterand, order, argument.span)? };
        self.after_epoch(&epoch, renewed.as_ref().unwrap_or(&x), law)
    }

    /// A, or the identity for steps of another size.
    pub fn objective(&self, iterand: &Iterand) -> Evaluated<Value> {
        match iterand.size == self.n() {
            true => self.value(&iterand.problem, &Case::default()).map(Arc::unwrap_or_clone),
            false => Ok(ExactMatrix::identity(iterand.size).into()),
        }
    }

    /// The mean of the objective's matrix after some epochs.
    pub(super) fn abar(&self, iterand: &Iterand, order: Order, epochs: usize, node: &Node) -> Evaluated<Value> {
        if let Some(averages) = self.engine_of(iterand)?.filter(|_| !self.mode.varies(node.uses)) {
            if order == Order::Rpcd {
                let image = self.bench.abar(&averages, epochs, &self.precision)?;
                return self.sum_of_images([(Monomial::default(), image)], &averages);
            }
            let objective = averages.engine.iteration.objective.matrix();
            return Ok(averages.engine.exact(order, objective, epochs)?.run(&self.meter.budget)?.into());
        }
        let (objective, law) = (self.objective(iterand)?, self.relabelling().law_of_image(&iterand.problem, iterand));
        let repeated = |epoch: &Epoch| (0..epochs).try_fold(objective.clone(), |x, _| self.after_epoch(epoch, &x, law));
        self.for_kept_sequences(&self.epoch_in(iterand, order, node.span)?, &repeated)
    }

    /// What takes many epochs. Where an order keeps one random sequence for them all, it is the mean over those.
    pub(super) fn for_kept_sequences(
        &self,
        epoch: &Epoch,
        value: &(dyn Fn(&Epoch) -> Evaluated<Value> + Sync),
    ) -> Evaluated<Value> {
        match epoch.schedule {
            Schedule::ShuffledOnce => self.mean(epoch.iterand.count, None, &|pi| value(&epoch.in_sequence(pi))),
            _ => value(epoch),
        }
    }
}

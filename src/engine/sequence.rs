//! The engines for an order that takes the same sequence of steps in every epoch.

use std::cell::LazyCell;
use std::sync::Arc;

use itertools::Itertools;

use super::bracketed::Bracketed;
use super::cost::{Cost, orders};
use super::numeric::{Numeric, congruence_cost};
use super::{Averager, Offer, Work, bits_midway, enclosed, enumerate, modular, offer, repeat};
use crate::arith::ExactMatrix;
use crate::arith::effort::multiplication;
use crate::arith::floats::{FloatMatrix, symmetrised};
use crate::limits;
use crate::model::{Iteration, Order};

/// Multiplying out a sequence of so many steps, and applying it.
fn exact_cost(iteration: &Iteration, steps: usize, bits: f64, epochs: usize) -> Cost {
    let (n, growth) = (iteration.size() as f64, modular::bits_of_steps(iteration, steps));
    let (midway, of_epoch) = (bits_midway(bits, growth, epochs), growth / 2.0);
    let congruence = n.powi(3) * multiplication(midway + of_epoch, of_epoch);
    let product =
        n * n * iteration.steps.terms() as f64 * multiplication(of_epoch, of_epoch / iteration.count() as f64);
    Cost::new(epochs as f64 * congruence + product / 2.0, 6.0 * n * n * (8.0 + (midway + growth) / 8.0))
}

pub struct FixedSequence {
    pub iteration: Arc<Iteration>,
    pub order: Order,
    pub sequence: Vec<usize>,
}

impl Averager for FixedSequence {
    fn work(&self, exact: bool) -> (Work, usize) {
        (Work::Epochs { order: self.order, n: self.iteration.size(), exact }, usize::MAX)
    }

    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix> {
        let cost = exact_cost(&self.iteration, self.sequence.len(), bits, epochs);
        let t = LazyCell::new(move || self.iteration.epoch(&self.sequence).reduced());
        offer(cost, move |x, budget| repeat(x, epochs, budget, |x| Ok(ExactMatrix::congruent(x, &t))))
    }

    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix> {
        let n = self.iteration.size();
        let cost = Cost { setup_seconds: (n * n * self.sequence.len()) as f64 * 2e-10, ..congruence_cost(n) };
        let t = LazyCell::new(move || Numeric::balanced(&self.iteration).epoch(&self.sequence));
        offer(cost, move |x, _| Ok(symmetrised(&(t.transpose() * x * &*t))))
    }

    fn enclosed(self: Arc<Self>) -> Option<Offer<ExactMatrix, Bracketed>> {
        let (iteration, steps) = (self.iteration.clone(), self.sequence.len());
        let cost = enclosed::cost_of_each_step(&iteration).repeated((steps / iteration.count()) as f64);
        enclosed::by_walk(iteration, steps, cost, move |walk, budget| {
            self.sequence
                .iter()
                .rev()
                .try_for_each(|&k| budget.check_cancelled().map(|()| walk.take(&[(k, 1.0.into())])))
        })
    }
}

/// One random permutation, kept for all epochs.
pub struct KeptSequence {
    pub iteration: Arc<Iteration>,
}

impl Averager for KeptSequence {
    fn work(&self, _: bool) -> (Work, usize) {
        (Work::EveryOrder(self.iteration.count()), limits::ENUMERATED_N)
    }

    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix> {
        let count = self.iteration.count();
        let cost = exact_cost(&self.iteration, count, bits, epochs).repeated(orders(count));
        let follow = move |x: &ExactMatrix, t: ExactMatrix| (0..epochs).fold(x.clone(), |x, _| x.congruent(&t));
        offer(cost, move |x, budget| enumerate::mean(&self.iteration, budget, |t| follow(x, t)))
    }

    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix> {
        let (n, count) = (self.iteration.size(), self.iteration.count());
        let cost = congruence_cost(n).repeated(orders(count));
        let steps = LazyCell::new(move || Numeric::balanced(&self.iteration));
        offer(cost, move |x, _| {
            let epochs = (0..count).permutations(count).map(|sequence| steps.epoch(&sequence));
            Ok(symmetrised(&epochs.map(|t| t.transpose() * x * t).sum()) / orders(count))
        })
    }
}

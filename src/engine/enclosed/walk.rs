//! Takes a matrix of pairs through the steps of an order, and keeps what bounds the error.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::steps::{Packing, Step, WeightedStep};
use crate::arith::floats::largest;
use crate::arith::fraction;
use crate::arith::pair::Pair;
use crate::arith::real::Real;
use crate::engine::subsets::{Levels, as_floats, level_buffers, members};
use crate::engine::{Budget, Halt};
use crate::model::Iteration;
use crate::model::steps::Factored;

const SUBSETS_PER_TASK: usize = 64;

/// The most that rounding adds to an entry in one mean of GᵀYG, for steps of this size, number of terms and stretch.
pub fn error_of_mean(n: usize, terms: usize, stretch: f64, largest_entry: f64) -> f64 {
    let roundings = 2 * n + 4 * terms + 32;
    // X is scaled to about one, so to count at least that covers underflow too.
    roundings as f64 * Pair::ERROR * stretch * stretch * (1.0 + largest_entry)
}

pub struct Walk<'a> {
    iteration: &'a Iteration,
    packing: Packing,
    steps: Vec<Step>,
    current: Vec<f64>,
    /// The sum, over the means so far, of the most that each added to an entry.
    error: f64,
}

impl<'a> Walk<'a> {
    /// From a balanced X. The closing step is the first to act on it.
    pub fn new(iteration: &'a Iteration, x: &DMatrix<Pair>) -> Self {
        let (packing, balance) = (Packing::new(iteration.size()), iteration.norm.balance());
        let closing = iteration.closing.iter().map(Factored::by_rows);
        let factored = (0..iteration.count()).map(|k| iteration.steps.factored(k)).chain(closing);
        let steps = factored.map(|step| Step::balanced(&step, &balance, &packing.layout)).collect();
        let mut walk = Self { iteration, current: packing.pack(x), packing, steps, error: 0.0 };
        if iteration.closing.is_some() {
            walk.take(&[(iteration.count(), 1.0.into())]);
        }
        walk
    }

    /// The result, and its error.
    pub fn finish(self) -> (DMatrix<Pair>, f64) {
        (self.packing.unpack(&self.current), self.error)
    }

    fn count_mean(&mut self, largest_entry: f64) {
        let (n, stretch) = (self.iteration.size(), largest(self.steps.iter().map(|step| step.stretch)));
        // No step is without a term, and the closing one has n.
        self.error += error_of_mean(n, n + self.iteration.steps.terms(), stretch, largest_entry);
    }

    /// The mean over some steps, with weights that add up to one.
    pub fn take(&mut self, weighted: &[(usize, Pair)]) {
        self.count_mean(largest(self.current.iter().copied()));
        let source = |&(k, weight): &(usize, Pair)| WeightedStep { y: &self.current, step: &self.steps[k], weight };
        let mut next = vec![0.0; self.packing.length];
        self.packing.mean(&weighted.iter().map(source).collect::<Vec<_>>(), &mut next, &mut Vec::new());
        self.current = next;
    }

    pub fn through_subsets(&mut self, budget: &Budget) -> Result<(), Halt> {
        let (count, length) = (self.iteration.count(), self.packing.length);
        let levels = Levels::new(count);
        let mut buffers = level_buffers(&levels, |_| length)?;
        let [mut below, mut above] = as_floats(&mut buffers);
        below[..length].copy_from_slice(&self.current);
        let mut largest_below = largest(self.current.iter().copied());
        for (size, level) in levels.subsets.iter().enumerate().skip(1) {
            self.count_mean(largest_below);
            let weight = Pair::of(&fraction(1, size), 0);
            let task = |(outputs, subsets): (&mut [f64], &[u32])| {
                budget.check_cancelled()?;
                let (mut sources, mut scratch) = (Vec::new(), Vec::new());
                for (out, &subset) in outputs.chunks_exact_mut(length).zip(subsets) {
                    sources.clear();
                    for k in members(subset) {
                        let y = &below[levels.place_without(subset, k) * length..][..length];
                        sources.push(WeightedStep { y, step: &self.steps[k], weight });
                    }
                    self.packing.mean(&sources, out, &mut scratch);
                }
                Ok(largest(outputs.iter().copied()))
            };
            let outputs = above[..level.len() * length].par_chunks_mut(SUBSETS_PER_TASK * length);
            let sizes: Vec<f64> =
                outputs.zip(level.par_chunks(SUBSETS_PER_TASK)).map(task).collect::<Result<_, Halt>>()?;
            largest_below = largest(sizes);
            std::mem::swap(&mut below, &mut above);
        }
        self.current.copy_from_slice(&below[..length]);
        Ok(())
    }
}

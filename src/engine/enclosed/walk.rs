//! Takes a matrix of pairs through the steps of an order, and keeps what bounds the error.

use nalgebra::DMatrix;

use super::anchored::Anchor;
use super::steps::{Packing, Step, WeightedStep};
use crate::arith::floats::largest;
use crate::arith::fraction;
use crate::arith::pair::Pair;
use crate::arith::real::Real;
use crate::engine::subsets::levels::{Workspace, members};
use crate::engine::{Budget, Halt, simd};
use crate::model::Iteration;
use crate::model::steps::Factored;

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

    /// Counts the error of a mean with at most so many products in an entry, and gives the anchor for their sum.
    fn count_mean(&mut self, products: usize, largest_entry: f64) -> Anchor {
        let (n, stretch) = (self.iteration.size(), largest(self.steps.iter().map(|step| step.stretch)));
        let anchor = Anchor { size: stretch * stretch * (1.0 + largest_entry) };
        // No step is without a term, and the closing one has n.
        self.error +=
            error_of_mean(n, n + self.iteration.steps.terms(), stretch, largest_entry) + anchor.error(products);
        anchor
    }

    /// The mean over some steps, with weights that add up to one.
    pub fn take(&mut self, weighted: &[(usize, Pair)]) {
        let products = weighted.iter().map(|&(k, _)| self.steps[k].products()).sum();
        let anchor = self.count_mean(products, largest(self.current.iter().copied()));
        let source = |&(k, weight): &(usize, Pair)| WeightedStep { y: &self.current, step: &self.steps[k], weight };
        let mut next = vec![0.0; self.packing.length];
        self.packing.mean(&weighted.iter().map(source).collect::<Vec<_>>(), anchor, &mut next, &mut Vec::new());
        self.current = next;
    }

    pub fn through_subsets(&mut self, budget: &Budget) -> Result<(), Halt> {
        let (count, length) = (self.iteration.count(), self.packing.length);
        let mut workspace = Workspace::new(count, |_| length)?;
        let (mut level, mut largest_below) = (workspace.start(&self.current), largest(self.current.iter().copied()));
        for size in 1..=count {
            let anchor = self.count_mean(self.steps[..count].iter().map(Step::products).sum(), largest_below);
            let weight = Pair::of(&fraction(1, size), 0);
            let sizes = level.climb(&*budget.progress, |below, subsets, outputs| {
                let (mut sources, mut scratch) = (Vec::new(), Vec::new());
                for (out, &subset) in outputs.chunks_exact_mut(length).zip(subsets) {
                    let source = |k| WeightedStep { y: below.without(subset, k), step: &self.steps[k], weight };
                    sources.clear();
                    sources.extend(members(subset).map(source));
                    self.packing.mean(&sources, anchor, out, &mut scratch);
                }
                simd::arch().dispatch(|| largest(outputs.iter().copied()))
            });
            budget.check_cancelled()?;
            largest_below = largest(sizes);
        }
        self.current.copy_from_slice(level.first());
        Ok(())
    }
}

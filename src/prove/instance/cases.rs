//! Goes through the cases of a comparison: the values of its `for` variables, and its permutations.

use std::ops::ControlFlow;

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::arith::{ExactMatrix, fraction, integer};
use crate::engine::Work;
use crate::engine::cost::orders;
use crate::language::builtins::Vector;
use crate::language::mistake::{Limit, Mistake};
use crate::language::tree::{Link, Range};
use crate::language::uses::Uses;
use crate::limits;
use crate::prove::eval::{Case, Evaluated, Evaluator, Point, Stop, undefined};
use crate::prove::reason::Reason;
use crate::prove::witness::Witness;
use crate::sync::in_parallel;

const BATCH: usize = 256;
/// Where all permutations are out of reach, a few are tried for this long, to find a counterexample.
const SAMPLING_SECONDS: f64 = 1.5;
const SAMPLES_AT_ONCE: usize = 2;

pub struct Cases<'a> {
    ranges: &'a [Range],
    assignments: Vec<Case>,
}

impl<'a> Cases<'a> {
    pub fn new(ranges: &'a [Range], evaluator: &Evaluator) -> Evaluated<Self> {
        let mut assignments = vec![Case::default()];
        for range in ranges {
            let mut longer = Vec::new();
            for case in &assignments {
                let values = evaluator.range(&range.first, &range.last, case)?;
                let count = (values.end() - values.start() + 1).max(0) as f64;
                evaluator.meter.charge(count * 1e-7)?;
                evaluator.meter.keep(count * 100.0)?;
                let with = |value: i64| [case.locals.as_slice(), &[(range.variable, value)]].concat();
                longer.extend(values.map(|value| Case { pi: None, locals: with(value) }));
                if longer.len() as i64 > limits::RANGE {
                    return undefined(range.last.span, Mistake::PastLimit(Limit::Range));
                }
            }
            assignments = longer;
        }
        Ok(Self { ranges, assignments })
    }

    /// The values of the `for` variables.
    pub fn assignments(&self) -> &[Case] {
        &self.assignments
    }

    pub fn is_empty(&self) -> bool {
        self.assignments.is_empty()
    }

    /// The start of a witness: which case it is.
    pub fn describe(&self, case: &Case) -> Witness {
        Witness {
            at: self.ranges.iter().zip(&case.locals).map(|(range, (_, value))| (range.name.clone(), *value)).collect(),
            permutation: case.pi.as_ref().map(|pi| pi.iter().map(|index| index + 1).collect()),
            ..Witness::default()
        }
    }

    /// Tests the cases and folds the results into the state, in an order that does not depend on
    /// threads. Returns why some cases were left out, if any were before `absorb` asked to stop.
    pub fn visit<S: Sync, T: Send>(
        &self,
        evaluator: &Evaluator,
        link: &Link,
        state: &mut S,
        test: impl Fn(&Case, &S) -> Evaluated<T> + Sync,
        mut absorb: impl FnMut(&mut S, &Case, T) -> ControlFlow<()>,
    ) -> Evaluated<Option<Reason>> {
        let (n, meter, progress) = (evaluator.count(), evaluator.meter, &evaluator.session.settings.progress);
        let has_permutation = link.uses().any(Uses::PERMUTATION);
        let every_order = has_permutation && !evaluator.relabelling().keeps(link, link.is_inequality());
        let count = self.assignments.len() as f64 * if every_order { orders(n) } else { 1.0 };
        let mut cases = self.assignments.iter().flat_map(|case| {
            let permutations = (0..n).permutations(n).take(if every_order { usize::MAX } else { 1 });
            permutations.map(move |pi| Case { pi: has_permutation.then_some(pi), locals: case.locals.clone() })
        });
        let mut run = |batch: Vec<Case>| -> Evaluated<ControlFlow<()>> {
            let results = in_parallel(&batch, |case| test(case, state));
            for (case, result) in batch.iter().zip(results) {
                if absorb(state, case, result?).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        };
        let mut run_all = || -> Evaluated<Option<Reason>> {
            [&link.left, &link.right].into_iter().try_for_each(|side| evaluator.foresee_expectations(side))?;
            // The first case pays for what all of them share; the second shows the cost of the rest.
            let mut each = 0.0;
            for case in cases.by_ref().take(2) {
                let before = meter.budget.spent();
                if run(vec![case])?.is_break() {
                    return Ok(None);
                }
                each = meter.budget.spent() - before;
            }
            let work = if every_order { Work::EveryOrder(n) } else { Work::Cases(self.assignments.len()) };
            if let Err(Stop::Unable(reason)) = meter.foresee(each * (count - 2.0).max(0.0), work) {
                if !every_order {
                    return Ok(Some(reason));
                }
                let samples = ((SAMPLING_SECONDS.min(meter.budget.limit()) / each) as usize).clamp(1, BATCH);
                let sampled =
                    sample_orders(n).take(samples).map(|pi| Case { pi: Some(pi), ..self.assignments[0].clone() });
                // A few at a time, since each may raise the rho at which the next are screened.
                for batch in &sampled.chunks(SAMPLES_AT_ONCE) {
                    if run(batch.collect())?.is_break() {
                        return Ok(None);
                    }
                }
                return Ok(Some(reason));
            }
            let size = if every_order { BATCH } else { 1 };
            progress.add_steps(((count - 2.0) / size as f64).ceil() as u64);
            for batch in &cases.by_ref().chunks(size) {
                if run(batch.collect())?.is_break() {
                    break;
                }
                progress.step();
            }
            Ok(None)
        };
        match run_all() {
            Err(Stop::Unable(reason)) => Ok(Some(reason)),
            other => other,
        }
    }
}

fn sample_orders(n: usize) -> impl Iterator<Item = Vec<usize>> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    std::iter::successors(Some((0..n).rev().collect_vec()), move |last| {
        let mut next = last.clone();
        next.shuffle(&mut rng);
        Some(next)
    })
}

/// Those of v and x that a claim names and that have no value yet.
pub fn free_vectors(uses: Uses, point: &Point) -> Vec<Vector> {
    [Vector::V, Vector::X]
        .into_iter()
        .filter(|&vector| uses.any(vector.uses()) && point.vector(vector).is_none())
        .collect()
}

/// Values of v and x to try as counterexamples, simple ones first. They prove nothing.
pub fn sample_points(n: usize, uses: Uses, base: &Point) -> Vec<Point> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut vector = |trial: usize| {
        let entries: Vec<i32> = (0..n).map(|_| rng.random_range(-9..=9)).collect();
        let random = ExactMatrix::from_integers(n, 1, |i, _| entries[i]);
        match trial {
            0 => ExactMatrix::unit(n, 0),
            1 => ExactMatrix::ones(n, 1),
            2 => ExactMatrix::unit(n, n - 1),
            3 => ExactMatrix::zeros(n, 1),
            4 => -&ExactMatrix::ones(n, 1),
            20 | 21 => random.scaled(&integer(1_000_000)),
            22 | 23 => random.scaled(&fraction(1, 1_000_000)),
            _ => random,
        }
    };
    let free = free_vectors(uses, base);
    let point = |trial: usize| {
        free.iter().enumerate().fold(base.clone(), |point, (k, &name)| point.with(name, vector(trial + k)))
    };
    (0..if free.is_empty() { 1 } else { 24 }).map(point).collect()
}

pub fn add_vectors(witness: &mut Witness, point: &Point) {
    for vector in [Vector::V, Vector::X] {
        if let Some(entries) = point.vector(vector) {
            witness.vectors.push((vector, entries.entries()));
        }
    }
}

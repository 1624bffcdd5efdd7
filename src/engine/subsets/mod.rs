//! The subset recursion: M_∅ = X and M_S = Σ_{k∈S} G_kᵀ M_{S∖k} G_k, so that M(X) = M_{1…N} / N!.

mod kernel;
pub mod layout;
pub mod levels;
mod mean_epoch;
mod rows;

use std::cell::LazyCell;
use std::sync::Arc;

use kernel::{MatrixTask, Padded};
use layout::Layout;
use levels::Workspace;

use super::bracketed::Bracketed;
use super::numeric::{Numeric, closing_cost};
use super::{Averager, Cost, Offer, OutOfReach, Work, enclosed, modular, offer, simd};
use crate::arith::ExactMatrix;
use crate::arith::floats::FloatMatrix;
use crate::arith::ring::{Floats, Ring};
use crate::model::Iteration;
use crate::model::steps::Left;
use crate::settings::{Method, Progress};

/// Subsets are bit masks of this many bits at most; memory runs out well before.
const MAX_STEPS: usize = 30;
/// Below this, each thread takes whole primes; above, memory holds one prime and threads share it.
const WORKSPACE_PER_THREAD_BYTES: f64 = 1.6e7;

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |so_far, i| (so_far * (n - i) as f64 / (i + 1) as f64).round())
}

fn bytes(size: usize, count: usize) -> f64 {
    16.0 * Layout::new(size, 8).size as f64 * binomial(count, count / 2) + 8.0 * 2f64.powi(count as i32)
}

/// The cost of one application in floats, or modulo one prime.
pub fn cost(iteration: &Iteration) -> Cost {
    let (count, floats) = (iteration.count(), Layout::new(iteration.size(), 8).size as f64);
    let updates = iteration.steps.terms() as f64 * 2f64.powi(count as i32 - 1);
    let bytes = bytes(iteration.size(), count);
    let per_float = if bytes < 6e7 { 0.09e-9 } else { 0.2e-9 };
    let dense = if matches!(iteration.steps.left, Left::Units(_)) { 1.0 } else { 2.0 };
    Cost::new(3e-6 + updates * dense * (8e-9 + floats * per_float), bytes)
}

pub struct Subsets {
    pub iteration: Arc<Iteration>,
    /// Whether the user named this engine where another is faster.
    pub has_faster: bool,
}

impl Averager for Subsets {
    fn work(&self, exact: bool) -> (Work, usize) {
        let steps = self.iteration.count();
        (Work::Mean { method: Method::Subsets, steps, exact, has_faster: self.has_faster }, MAX_STEPS)
    }

    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix> {
        let per_prime = cost(&self.iteration);
        let threads = if per_prime.bytes > WORKSPACE_PER_THREAD_BYTES { 1 } else { rayon::current_num_threads() };
        offer(modular::cost(&self.iteration, per_prime, bits, epochs).0, move |x, budget| {
            let prepare = |prime, _: &mut _| Numeric::modulo(&self.iteration, prime);
            modular::power(&self.iteration, x, epochs, threads, budget, prepare, |prime, steps, x, kept| {
                apply(kept, prime, steps, x, &*budget.progress)
            })
        })
    }

    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix> {
        let cost = cost(&self.iteration).and(closing_cost(&self.iteration));
        let (steps, mut kept) = (LazyCell::new(move || Numeric::balanced(&self.iteration)), None);
        offer(cost, move |x, budget| Ok(apply(&mut kept, Floats, &steps, x, &*budget.progress)?))
    }

    fn enclosed(self: Arc<Self>) -> Option<Offer<ExactMatrix, Bracketed>> {
        let (iteration, steps) = (self.iteration.clone(), self.iteration.count());
        let seconds = enclosed::cost_of_each_step(&iteration).seconds * 2f64.powi(steps as i32 - 2);
        let cost = Cost::new(seconds, 2.0 * cost(&iteration).bytes);
        enclosed::by_walk(iteration, steps, cost, |walk, budget| walk.through_subsets(budget))
    }
}

/// M(X) for a symmetric X. It and the steps are reduced in the ring. The first use makes the workspace.
pub fn apply<R: Ring>(
    kept: &mut Option<Workspace>,
    ring: R,
    steps: &Numeric,
    x: &FloatMatrix,
    progress: &dyn Progress,
) -> Result<FloatMatrix, OutOfReach> {
    let (x, count) = (steps.through_closing(ring, x), steps.spans.len());
    let sum = match (&steps.left, rows::width(x.nrows(), count)) {
        (Left::Units(coordinates), Some(width)) if coordinates.len() == count => {
            let workspace = Workspace::reused(kept, count, |taken| (count - taken) * width)?;
            sum_by_rows(workspace, ring, &padded(ring, steps, width, 0), coordinates, x, progress)
        }
        _ => {
            let layout = Layout::new(x.nrows(), simd::lanes());
            let workspace = Workspace::reused(kept, count, |_| layout.size)?;
            sum_by_matrices(workspace, ring, &padded(ring, steps, layout.width, layout.size), &layout, &x, progress)
        }
    };
    let mean = ring.invert((1..=count).fold(1.0, |product, k| ring.mul(product, k as f64)));
    Ok(sum.map(|entry| ring.mul(entry, mean)))
}

fn sum_by_matrices(
    workspace: &mut Workspace,
    ring: impl Ring,
    steps: &Padded,
    layout: &Layout,
    x: &FloatMatrix,
    progress: &dyn Progress,
) -> FloatMatrix {
    let (n, mut packed) = (layout.n, vec![0.0; layout.size]);
    for (row, column) in itertools::iproduct!(0..n, 0..n) {
        packed[layout.place(row, column)] = x[(row, column)];
    }
    let mut level = workspace.start(&packed);
    for _ in steps.spans {
        level.climb(progress, |below, subsets, out| {
            simd::arch().dispatch(MatrixTask { ring, layout, steps, below, subsets, out })
        });
    }
    FloatMatrix::from_fn(n, n, |i, j| level.first()[layout.place(i.max(j), i.min(j))])
}

fn sum_by_rows(
    workspace: &mut Workspace,
    ring: impl Ring,
    steps: &Padded,
    coordinates: &[usize],
    x: FloatMatrix,
    progress: &dyn Progress,
) -> FloatMatrix {
    let (n, count) = (x.nrows(), coordinates.len());
    let width = steps.g.len() / count;
    let g = FloatMatrix::from_column_slice(width, count, &steps.g);
    let mut level = workspace.start(x.select_columns(coordinates).resize_vertically(width, 0.0).as_slice());
    // The sum of M_S over the level.
    let mut total = x;
    for taken in 1..=count {
        let parts = level.climb(progress, |below, subsets, out| {
            simd::arch().dispatch(rows::RowTask { ring, width, steps, coordinates, below, subsets, out })
        });
        let mut h = FloatMatrix::zeros(width, count);
        for part in parts {
            h.as_mut_slice().iter_mut().zip(part).for_each(|(sum, more)| *sum = ring.reduce(*sum + more));
        }
        // Each subset of the level below is in this many of this one.
        let (change, repeats) = (&g * h.transpose(), (count - taken + 1) as f64);
        total =
            FloatMatrix::from_fn(n, n, |i, j| ring.reduce(repeats * total[(i, j)] - (change[(i, j)] + change[(j, i)])));
    }
    total.fill_upper_triangle_with_lower_triangle();
    total
}

fn padded<'a>(ring: impl Ring, steps: &'a Numeric, width: usize, size: usize) -> Padded<'a> {
    let pad = |columns: &FloatMatrix| -> Vec<f64> { columns.clone().resize_vertically(width, 0.0).data.into() };
    let left = match &steps.left {
        Left::Units(coordinates) => Left::Units(coordinates.clone()),
        Left::Columns(u) => Left::Columns(pad(u)),
    };
    let (g, half) = (pad(&steps.right), ring.invert(2.0));
    let half_g = g.iter().map(|&g| ring.mul(g, half)).collect();
    Padded { left, g, half_g, spans: &steps.spans, zero: vec![0.0; size] }
}

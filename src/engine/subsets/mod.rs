//! The subset recursion: M_∅ = X and M_S = Σ_{k∈S} G_kᵀ M_{S∖k} G_k, so that M(X) = M_{1…N} / N!.
//!
//! Only two levels of subsets are alive at once.

mod kernel;
pub mod layout;
mod mean_epoch;
mod rows;

use std::cell::LazyCell;
use std::sync::Arc;

use kernel::{MatrixTask, Padded};
use layout::Layout;
use memmap2::MmapMut;
use rayon::prelude::*;

use super::bracketed::Bracketed;
use super::modular;
use super::numeric::{Numeric, closing_cost};
use super::{Averager, Cost, Offer, OutOfReach, Work, enclosed, memory, offer, simd};
use crate::arith::ExactMatrix;
use crate::arith::floats::FloatMatrix;
use crate::arith::ring::{Floats, Ring};
use crate::model::Iteration;
use crate::model::steps::Left;
use crate::settings::{Method, Progress};

/// Subsets are bit masks of this many bits at most; memory runs out well before.
const MAX_STEPS: usize = 30;
const SUBSETS_PER_TASK: usize = 128;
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

/// The members of a set, from the least up.
#[inline(always)]
pub fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let least = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(least)
    })
}

/// The subsets of the steps, in order of size.
pub struct Levels {
    pub subsets: Vec<Vec<u32>>,
    /// The place of each subset within its level.
    places: Vec<u32>,
}

impl Levels {
    pub fn new(count: usize) -> Self {
        let mut subsets = vec![Vec::new(); count + 1];
        let enter = |subset: u32| {
            let level: &mut Vec<u32> = &mut subsets[subset.count_ones() as usize];
            level.push(subset);
            level.len() as u32 - 1
        };
        let places = (0..1u32 << count).map(enter).collect();
        Self { subsets, places }
    }

    #[inline(always)]
    pub fn place_without(&self, subset: u32, member: usize) -> usize {
        self.places[(subset ^ 1 << member) as usize] as usize
    }
}

/// Room for the levels of even size and for those of odd size, given the floats for a subset of each size.
pub fn level_buffers(levels: &Levels, floats: impl Fn(usize) -> usize) -> Result<[MmapMut; 2], OutOfReach> {
    let work = Work::Mean { method: Method::Subsets, steps: levels.subsets.len() - 1, exact: false, has_faster: false };
    let buffer = |parity: usize| {
        let alike = levels.subsets.iter().enumerate().skip(parity).step_by(2);
        let bytes = alike.map(|(size, level)| level.len() * floats(size)).max().unwrap_or(1) * size_of::<f64>();
        let no_room = |_| OutOfReach::Memory { work, bytes: 2.0 * bytes as f64, usable: memory::usable() };
        let memory = MmapMut::map_anon(bytes).map_err(no_room)?;
        // Small pages cost more in faults than the arithmetic does. The advice is optional.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(memory)
    };
    Ok([buffer(0)?, buffer(1)?])
}

/// Room for two levels of matrices. It is reused across applications.
pub struct Workspace {
    layout: Layout,
    levels: Levels,
    buffers: [MmapMut; 2],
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
    let workspace = match kept {
        Some(workspace) => workspace,
        None => kept.insert(Workspace::new(x.nrows(), count)?),
    };
    let Layout { size, width, .. } = workspace.layout;
    let sum = match (&steps.left, rows::width(x.nrows(), count)) {
        (Left::Units(coordinates), Some(width)) if coordinates.len() == count => {
            workspace.sum_by_rows(ring, &padded(ring, steps, width, 0), coordinates, x, progress)
        }
        _ => workspace.sum_by_matrices(ring, &padded(ring, steps, width, size), &x, progress),
    };
    let mean = ring.invert((1..=count).fold(1.0, |product, k| ring.mul(product, k as f64)));
    Ok(sum.map(|entry| ring.mul(entry, mean)))
}

impl Workspace {
    /// For this many steps of this size.
    fn new(size: usize, count: usize) -> Result<Self, OutOfReach> {
        let (layout, levels) = (Layout::new(size, simd::lanes()), Levels::new(count));
        // Either kernel may run, and pages that it leaves alone cost nothing.
        let by_rows = |taken: usize| rows::width(size, count).map_or(0, |width| (count - taken) * width);
        let buffers = level_buffers(&levels, |taken| layout.size.max(by_rows(taken)))?;
        Ok(Self { layout, levels, buffers })
    }

    fn sum_by_matrices<R: Ring>(
        &mut self,
        ring: R,
        steps: &Padded,
        x: &FloatMatrix,
        progress: &dyn Progress,
    ) -> FloatMatrix {
        let Self { layout, levels, buffers } = self;
        let ((n, size), [mut below, mut above]) = ((layout.n, layout.size), as_floats(buffers));
        below[..size].fill(0.0);
        for (row, column) in itertools::iproduct!(0..n, 0..n) {
            below[layout.place(row, column)] = x[(row, column)];
        }
        for level in &levels.subsets[1..] {
            let outputs = above[..level.len() * size].par_chunks_mut(SUBSETS_PER_TASK * size);
            let tasks = outputs.zip(level.par_chunks(SUBSETS_PER_TASK)).filter(|_| !progress.is_cancelled());
            tasks.for_each(|(out, subsets)| {
                simd::arch().dispatch(MatrixTask { ring, layout, steps, levels, below, subsets, out })
            });
            std::mem::swap(&mut below, &mut above);
        }
        FloatMatrix::from_fn(n, n, |i, j| below[layout.place(i.max(j), i.min(j))])
    }

    fn sum_by_rows<R: Ring>(
        &mut self,
        ring: R,
        steps: &Padded,
        coordinates: &[usize],
        x: FloatMatrix,
        progress: &dyn Progress,
    ) -> FloatMatrix {
        let (n, count, levels) = (x.nrows(), coordinates.len(), &self.levels);
        let (width, [mut below, mut above]) = (steps.g.len() / count, as_floats(&mut self.buffers));
        for (row, &i) in below.chunks_exact_mut(width).zip(coordinates) {
            row[..n].copy_from_slice(x.column(i).as_slice());
            row[n..].fill(0.0);
        }
        let g = FloatMatrix::from_column_slice(width, count, &steps.g);
        // The sum of M_S over the level.
        let mut total = x;
        for (taken, level) in levels.subsets.iter().enumerate().skip(1) {
            // The last level has no rows, but still its one task.
            let length = ((count - taken) * width).max(1);
            let outputs = above[..level.len() * length].par_chunks_mut(SUBSETS_PER_TASK * length);
            let tasks = outputs.zip(level.par_chunks(SUBSETS_PER_TASK)).filter(|_| !progress.is_cancelled());
            let run = |(out, subsets)| {
                simd::arch().dispatch(rows::RowTask { ring, width, steps, coordinates, levels, below, subsets, out })
            };
            let mut h = FloatMatrix::zeros(width, count);
            for part in tasks.map(run).collect::<Vec<_>>() {
                h.iter_mut().zip(part).for_each(|(sum, more)| *sum = ring.reduce(*sum + more));
            }
            // Each subset of the level below is in this many of this one.
            let (change, repeats) = (&g * h.transpose(), (count - taken + 1) as f64);
            total = FloatMatrix::from_fn(n, n, |i, j| {
                ring.reduce(repeats * total[(i, j)] - (change[(i, j)] + change[(j, i)]))
            });
            std::mem::swap(&mut below, &mut above);
        }
        total.fill_upper_triangle_with_lower_triangle();
        total
    }
}

pub fn as_floats(buffers: &mut [MmapMut; 2]) -> [&mut [f64]; 2] {
    buffers.each_mut().map(|buffer| bytemuck::cast_slice_mut(buffer))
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

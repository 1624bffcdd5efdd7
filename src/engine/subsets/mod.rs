//! The subset recursion: M_∅ = X and M_S = Σ_{k∈S} G_kᵀ M_{S∖k} G_k, so that M(X) = M_{1…N} / N!.
//!
//! Only two levels of subsets are alive at once.

mod kernel;
pub mod layout;

use kernel::{Padded, Task};
use layout::Layout;
use memmap2::MmapMut;
use rayon::prelude::*;

use super::cost::Cost;
use super::numeric::Numeric;
use super::{OutOfReach, Work, memory, simd};
use crate::arith::floats::FloatMatrix;
use crate::arith::ring::Ring;
use crate::model::Iteration;
use crate::model::steps::Left;
use crate::settings::Progress;

/// Subsets are bit masks of this many bits at most; memory runs out well before.
pub const MAX_STEPS: usize = 30;
const SUBSETS_PER_TASK: usize = 128;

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

/// Room for the levels of even size and for those of odd size, with this many floats for each subset.
pub fn level_buffers(levels: &Levels, floats: usize, work: Work) -> Result<[MmapMut; 2], OutOfReach> {
    let buffer = |parity: usize| {
        let widest = levels.subsets.iter().skip(parity).step_by(2).map(Vec::len).max().unwrap_or(1);
        let bytes = widest * floats * size_of::<f64>();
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

impl Workspace {
    /// For this many steps of this size.
    pub fn new(size: usize, count: usize, work: Work) -> Result<Self, OutOfReach> {
        let (layout, levels) = (Layout::new(size, simd::lanes()), Levels::new(count));
        let buffers = level_buffers(&levels, layout.size, work)?;
        Ok(Self { layout, levels, buffers })
    }

    /// M(X) for a symmetric X. It and the steps are reduced in the ring.
    pub fn apply<R: Ring>(
        &mut self,
        ring: R,
        steps: &Numeric,
        x: &FloatMatrix,
        progress: &dyn Progress,
    ) -> FloatMatrix {
        let Self { layout, levels, buffers: [even, odd] } = self;
        let (n, size) = (layout.n, layout.size);
        let (x, steps) = (steps.through_closing(ring, x), &padded(ring, steps, layout));
        let (mut below, mut above): (&mut [f64], &mut [f64]) =
            (bytemuck::cast_slice_mut(even), bytemuck::cast_slice_mut(odd));
        below[..size].fill(0.0);
        for (row, column) in itertools::iproduct!(0..n, 0..n) {
            below[layout.place(row, column)] = x[(row, column)];
        }
        let is_simple = steps.is_simple();
        for level in &levels.subsets[1..] {
            let outputs = above[..level.len() * size].par_chunks_mut(SUBSETS_PER_TASK * size);
            outputs.zip(level.par_chunks(SUBSETS_PER_TASK)).for_each(|(out, subsets)| match is_simple {
                _ if progress.is_cancelled() => {}
                true => simd::arch().dispatch(Task::<R, true> { ring, layout, steps, levels, below, subsets, out }),
                false => simd::arch().dispatch(Task::<R, false> { ring, layout, steps, levels, below, subsets, out }),
            });
            std::mem::swap(&mut below, &mut above);
        }
        let mean = ring.invert((1..=steps.spans.len()).fold(1.0, |product, k| ring.mul(product, k as f64)));
        FloatMatrix::from_fn(n, n, |i, j| ring.mul(below[layout.place(i.max(j), i.min(j))], mean))
    }
}

fn padded<'a>(ring: impl Ring, steps: &'a Numeric, layout: &Layout) -> Padded<'a> {
    let pad = |columns: &FloatMatrix| -> Vec<f64> { columns.clone().resize_vertically(layout.width, 0.0).data.into() };
    let left = match &steps.left {
        Left::Units(coordinates) => Left::Units(coordinates.clone()),
        Left::Columns(u) => Left::Columns(pad(u)),
    };
    let (g, half) = (pad(&steps.right), ring.invert(2.0));
    let half_g = g.iter().map(|&g| ring.mul(g, half)).collect();
    Padded { left, g, half_g, spans: &steps.spans, zero: vec![0.0; layout.size] }
}

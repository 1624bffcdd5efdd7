//! The subset recursion: M_∅ = X and M_S = Σ_{i∈S} G_iᵀ M_{S∖i} G_i, so that M(X) = M_{1…n} / n!.
//!
//! Each term is the rank-two update Y − g hᵀ − h gᵀ with h = Y e_i − ½ Y_ii g. Only two levels of
//! subsets are alive at once.

use memmap2::MmapMut;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::cost::Cost;
use super::simd;
use crate::arith::floats::FloatMatrix;
use crate::arith::ring::Ring;
use crate::error::{Error, Result};

/// Subsets are bit masks of this many bits at most; memory runs out well before.
pub const MAX_N: usize = 30;
const SUBSETS_PER_TASK: usize = 128;

/// Packed symmetric storage: for each block of `lanes` columns, one vector per row from the
/// block's diagonal down.
#[derive(Clone)]
struct Layout {
    n: usize,
    lanes: usize,
    /// The first vector of each block of columns.
    starts: Vec<usize>,
    /// Floats in one matrix.
    size: usize,
    /// Floats in one row, padded to whole vectors.
    width: usize,
}

impl Layout {
    fn new(n: usize, lanes: usize) -> Self {
        let heights = (0..n).step_by(lanes).map(|first| n - first);
        let starts: Vec<usize> =
            heights.clone().scan(0, |next, height| Some(std::mem::replace(next, *next + height))).collect();
        Self { n, lanes, width: starts.len() * lanes, starts, size: heights.sum::<usize>() * lanes }
    }

    fn place(&self, row: usize, column: usize) -> usize {
        let (row, column) = if row / self.lanes < column / self.lanes { (column, row) } else { (row, column) };
        let block = column / self.lanes;
        (self.starts[block] + row - block * self.lanes) * self.lanes + column % self.lanes
    }
}

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |so_far, i| (so_far * (n - i) as f64 / (i + 1) as f64).round())
}

/// The cost of one application in floats, or modulo one prime.
pub fn cost(n: usize) -> Cost {
    let floats = Layout::new(n, 8).size as f64;
    let updates = n as f64 * 2f64.powi(n as i32 - 1);
    let bytes = 16.0 * floats * binomial(n, n / 2) + 8.0 * 2f64.powi(n as i32);
    let per_float = if bytes < 6e7 { 0.09e-9 } else { 0.2e-9 };
    Cost { seconds: 3e-6 + updates * (8e-9 + floats * per_float), bytes }
}

/// The subsets in order of size, and the two levels of matrices. It is reused across applications.
pub struct Workspace {
    layout: Layout,
    levels: Vec<Vec<u32>>,
    /// The place of each subset within its level.
    rank: Vec<u32>,
    buffers: [MmapMut; 2],
}

impl Workspace {
    pub fn new(n: usize) -> Result<Self> {
        let layout = Layout::new(n, simd::lanes());
        let mut levels = vec![Vec::new(); n + 1];
        let enter = |subset: u32| {
            let level: &mut Vec<u32> = &mut levels[subset.count_ones() as usize];
            level.push(subset);
            level.len() as u32 - 1
        };
        let rank = (0..1u32 << n).map(enter).collect();
        let buffer = |parity: usize| {
            let widest = levels.iter().skip(parity).step_by(2).map(Vec::len).max().unwrap_or(1);
            let memory = MmapMut::map_anon(widest * layout.size * 8)
                .map_err(|cause| Error::new(format!("no memory for the subsets of n = {n}: {cause}")))?;
            // Small pages cost more in faults than the arithmetic does. The advice is optional.
            #[cfg(target_os = "linux")]
            let _ = memory.advise(memmap2::Advice::HugePage);
            Ok::<_, Error>(memory)
        };
        let buffers = [buffer(0)?, buffer(1)?];
        Ok(Self { layout, levels, rank, buffers })
    }

    /// M(X) for a symmetric X. Column i of `steps` is g_i; both are reduced in the ring.
    pub fn apply<R: Ring>(&mut self, ring: R, steps: &FloatMatrix, x: &FloatMatrix) -> FloatMatrix {
        let Self { layout, levels, rank, buffers: [even, odd] } = self;
        let (n, size) = (layout.n, layout.size);
        let g: Vec<f64> = (0..n * layout.width)
            .map(|k| steps.get((k % layout.width, k / layout.width)).copied().unwrap_or(0.0))
            .collect();
        let half = ring.invert(2.0);
        let half_g: Vec<f64> = g.iter().map(|&g| ring.mul(g, half)).collect();
        let (mut below, mut above): (&mut [f64], &mut [f64]) =
            (bytemuck::cast_slice_mut(even), bytemuck::cast_slice_mut(odd));
        below[..size].fill(0.0);
        for (row, column) in itertools::iproduct!(0..n, 0..n) {
            below[layout.place(row, column)] = x[(row, column)];
        }
        for level in &levels[1..] {
            let tasks = above[..level.len() * size]
                .par_chunks_mut(SUBSETS_PER_TASK * size)
                .zip(level.par_chunks(SUBSETS_PER_TASK));
            tasks.for_each(|(out, subsets)| {
                simd::arch().dispatch(Task { ring, layout, g: &g, half_g: &half_g, rank, below, subsets, out })
            });
            std::mem::swap(&mut below, &mut above);
        }
        let mean = ring.invert((1..=n).fold(1.0, |product, k| ring.mul(product, k as f64)));
        FloatMatrix::from_fn(n, n, |i, j| ring.mul(below[layout.place(i.max(j), i.min(j))], mean))
    }
}

/// Some subsets of one level, computed from the level below.
struct Task<'a, R> {
    ring: R,
    layout: &'a Layout,
    g: &'a [f64],
    half_g: &'a [f64],
    rank: &'a [u32],
    below: &'a [f64],
    subsets: &'a [u32],
    out: &'a mut [f64],
}

/// The matrix of S∖i, and g_i.
type Source<'a> = (&'a [f64], &'a [f64]);

impl<R: Ring> WithSimd for Task<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Layout { n, size, width, ref starts, .. } = *self.layout;
        let lanes = S::F64_LANES;
        let members = self.subsets[0].count_ones() as usize;
        let mut h = vec![0.0; members * width];
        let mut sources: Vec<Source> = Vec::with_capacity(members);
        let mut indices = [0; MAX_N];
        for (&subset, out) in self.subsets.iter().zip(self.out.chunks_exact_mut(size)) {
            sources.clear();
            let mut rest = subset;
            for (h, index) in h.chunks_exact_mut(width).zip(&mut indices) {
                let i = rest.trailing_zeros() as usize;
                rest &= rest - 1;
                let y = &self.below[self.rank[(subset ^ 1 << i) as usize] as usize * size..][..size];
                copy_row::<S>(y, starts, i, n, h);
                sources.push((y, &self.g[i * width..][..width]));
                *index = i;
            }
            // A separate pass, so that no vector is loaded straight after its lanes were stored.
            for (h, &i) in h.chunks_exact_mut(width).zip(&indices) {
                let minus_pivot = simd.splat_f64s(-h[i]);
                for (h, &half_g) in
                    S::as_mut_simd_f64s(h).0.iter_mut().zip(S::as_simd_f64s(&self.half_g[i * width..][..width]).0)
                {
                    *h = simd.mul_add_e_f64s(minus_pivot, half_g, *h);
                }
            }
            self.ring.reduce_all(&mut h);
            for (block, &start) in starts.iter().enumerate() {
                let mut row = block * lanes;
                while row < n {
                    let tile = Tile {
                        sources: &sources,
                        h: &h,
                        width,
                        column: block * lanes,
                        row,
                        place: (start + row - block * lanes) * lanes,
                    };
                    row += match n - row {
                        8.. => tile.sum::<S, 8>(simd, out),
                        6.. => tile.sum::<S, 6>(simd, out),
                        4.. => tile.sum::<S, 4>(simd, out),
                        2.. => tile.sum::<S, 2>(simd, out),
                        _ => tile.sum::<S, 1>(simd, out),
                    };
                }
            }
            self.ring.reduce_all(out);
        }
    }
}

/// Row i of a packed matrix: whole vectors up to the diagonal block, and one lane of the rows below it.
#[inline(always)]
fn copy_row<S: Simd>(y: &[f64], starts: &[usize], i: usize, n: usize, row: &mut [f64]) {
    let lanes = S::F64_LANES;
    let (block, lane) = (i / lanes, i % lanes);
    for (b, &start) in starts[..=block].iter().enumerate() {
        row[b * lanes..][..lanes].copy_from_slice(&y[(start + i - b * lanes) * lanes..][..lanes]);
    }
    let next = (block + 1) * lanes;
    if next < n {
        for (entry, vector) in row[next..n].iter_mut().zip(y[(starts[block] + lanes) * lanes..].chunks_exact(lanes)) {
            *entry = vector[lane];
        }
    }
}

/// A few rows of one block of columns, summed over all sources while they stay in registers.
struct Tile<'a> {
    sources: &'a [Source<'a>],
    h: &'a [f64],
    width: usize,
    column: usize,
    row: usize,
    place: usize,
}

impl Tile<'_> {
    #[inline(always)]
    fn sum<S: Simd, const ROWS: usize>(&self, simd: S, out: &mut [f64]) -> usize {
        let lanes = S::F64_LANES;
        let mut sums = [simd.splat_f64s(0.0); ROWS];
        for (&(y, g), h) in self.sources.iter().zip(self.h.chunks_exact(self.width)) {
            let y = S::as_simd_f64s(&y[self.place..][..ROWS * lanes]).0;
            let g_across = S::as_simd_f64s(&g[self.column..][..lanes]).0[0];
            let h_across = S::as_simd_f64s(&h[self.column..][..lanes]).0[0];
            let (g_down, h_down) = (&g[self.row..][..ROWS], &h[self.row..][..ROWS]);
            for r in 0..ROWS {
                let term = simd.negate_mul_add_e_f64s(simd.splat_f64s(g_down[r]), h_across, y[r]);
                let term = simd.negate_mul_add_e_f64s(simd.splat_f64s(h_down[r]), g_across, term);
                sums[r] = simd.add_f64s(sums[r], term);
            }
        }
        S::as_mut_simd_f64s(&mut out[self.place..][..ROWS * lanes]).0.copy_from_slice(&sums);
        ROWS
    }
}

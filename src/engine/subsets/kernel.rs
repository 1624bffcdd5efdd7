//! One level of the recursion for any steps, in vector instructions.
//!
//! For G = I − Σ u·gᵀ, GᵀYG = Y − Σ (g·hᵀ + h·gᵀ), where the h of a term is Yu less half of
//! Σ (u′ᵀYu)·g′ over the terms of its step.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::layout::{Layout, copy_row, multiply};
use super::levels::{self, Level};
use crate::arith::ring::{PRODUCTS_PER_SUM, Ring};
use crate::model::steps::Left;

/// Each term adds two products of residues to an entry.
const TERMS_PER_SUM: usize = PRODUCTS_PER_SUM / 2 - 1;

/// The steps, with each vector padded to the layout's width.
pub struct Padded<'a> {
    pub left: Left<Vec<f64>>,
    pub g: Vec<f64>,
    pub half_g: Vec<f64>,
    pub spans: &'a [Range<usize>],
    /// A packed matrix of zeros.
    pub zero: Vec<f64>,
}

/// Some subsets of one level, computed from the level below.
pub struct MatrixTask<'a, R> {
    pub ring: R,
    pub layout: &'a Layout,
    pub steps: &'a Padded<'a>,
    pub below: &'a Level<'a>,
    pub subsets: &'a [u32],
    pub out: &'a mut [f64],
}

/// The Y that a term adds, which is zero for all but one term of a step; and its g.
type Addend<'a> = (&'a [f64], &'a [f64]);

impl<R: Ring> WithSimd for MatrixTask<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { ring, layout, steps, below, subsets, out } = self;
        let Layout { n, size, width, ref starts, .. } = *layout;
        let longest = steps.spans.iter().map(Range::len).max().unwrap_or(1);
        let most_terms = (subsets[0].count_ones() as usize * longest).min(steps.g.len() / width);
        let mut h = vec![0.0; most_terms * width];
        let mut sources: Vec<Addend> = Vec::with_capacity(most_terms);
        let (mut members, mut pivots, mut spare) = (Vec::new(), Vec::new(), Vec::new());

        for (&subset, out) in subsets.iter().zip(out.chunks_exact_mut(size)) {
            sources.clear();
            members.clear();
            for k in levels::members(subset) {
                let y = below.without(subset, k);
                members.push(k);
                let mut added = y;
                for term in steps.spans[k].clone() {
                    let h = &mut h[sources.len() * width..][..width];
                    match &steps.left {
                        Left::Units(coordinates) => copy_row::<S>(y, starts, coordinates[term], n, h),
                        Left::Columns(u) => {
                            multiply(simd, y, starts, &u[term * width..][..width], n, h);
                            ring.reduce_all(h);
                        }
                    }
                    sources.push((added, &steps.g[term * width..][..width]));
                    added = &steps.zero;
                }
            }
            // A separate pass, so that no vector is loaded straight after its lanes were stored.
            let h = &mut h[..sources.len() * width];
            steps.subtract_halves(simd, ring, &members, h, &mut pivots);
            ring.reduce_all(h);

            let first = if R::EXACT { sources.len().min(TERMS_PER_SUM) } else { sources.len() };
            sum_terms(simd, layout, &sources[..first], h, out);
            ring.reduce_all(out);
            for (sources, h) in
                sources[first..].chunks(TERMS_PER_SUM).zip(h[first * width..].chunks(TERMS_PER_SUM * width))
            {
                spare.resize(size, 0.0);
                sum_terms(simd, layout, sources, h, &mut spare);
                out.iter_mut().zip(&spare).for_each(|(sum, more)| *sum = ring.reduce(*sum + more));
            }
        }
    }
}

impl Padded<'_> {
    /// Turns each Yu of these steps into its h. `pivots` is scratch space.
    #[inline(always)]
    fn subtract_halves<S: Simd>(
        &self,
        simd: S,
        ring: impl Ring,
        members: &[usize],
        h: &mut [f64],
        pivots: &mut Vec<f64>,
    ) {
        let width = self.g.len() / self.spans[self.spans.len() - 1].end;
        let spans = members.iter().flat_map(|&k| self.spans[k].clone().map(move |_| self.spans[k].clone()));
        for (h, span) in h.chunks_exact_mut(width).zip(spans) {
            pivots.clear();
            for term in span.clone() {
                pivots.push(match &self.left {
                    Left::Units(coordinates) => h[coordinates[term]],
                    Left::Columns(u) => ring.reduce(dot(simd, &u[term * width..][..width], h)),
                });
            }
            for (term, &pivot) in span.zip(pivots.iter()) {
                subtract(simd, pivot, &self.half_g[term * width..][..width], h);
            }
        }
    }
}

/// h −= factor·g.
#[inline(always)]
fn subtract<S: Simd>(simd: S, factor: f64, g: &[f64], h: &mut [f64]) {
    let minus_factor = simd.splat_f64s(-factor);
    for (h, &g) in S::as_mut_simd_f64s(h).0.iter_mut().zip(S::as_simd_f64s(g).0) {
        *h = simd.mul_add_e_f64s(minus_factor, g, *h);
    }
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let mut sum = simd.splat_f64s(0.0);
    for (&a, &b) in S::as_simd_f64s(a).0.iter().zip(S::as_simd_f64s(b).0) {
        sum = simd.mul_add_e_f64s(a, b, sum);
    }
    simd.reduce_sum_f64s(sum)
}

/// out = Σ (Y − g·hᵀ − h·gᵀ).
#[inline(always)]
fn sum_terms<S: Simd>(simd: S, layout: &Layout, sources: &[Addend], h: &[f64], out: &mut [f64]) {
    let (n, width, lanes) = (layout.n, layout.width, S::F64_LANES);
    for (block, &start) in layout.starts.iter().enumerate() {
        let column = block * lanes;
        let mut row = column;
        while row < n {
            let tile = Tile { sources, h, width, column, row, place: (start + row - column) * lanes };
            row += match n - row {
                8.. => tile.sum::<S, 8>(simd, out),
                6.. => tile.sum::<S, 6>(simd, out),
                4.. => tile.sum::<S, 4>(simd, out),
                2.. => tile.sum::<S, 2>(simd, out),
                _ => tile.sum::<S, 1>(simd, out),
            };
        }
    }
}

/// A few rows of one block of columns, summed over all sources while they stay in registers.
struct Tile<'a> {
    sources: &'a [Addend<'a>],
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

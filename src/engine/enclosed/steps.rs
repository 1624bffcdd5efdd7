//! Weighted means of GᵀYG in pairs of floats. Every order is made of these.
//!
//! For G = I − Σ u·gᵀ, GᵀYG = Y − Σ (g·hᵀ + h·gᵀ), where the h of a term is Yu less half of
//! Σ (u′ᵀYu)·g′ over the terms of its step.

use nalgebra::DMatrix;
use pulp::{Simd, WithSimd};

use super::anchored::{Anchor, add_anchored};
use crate::arith::floats::{Balance, largest};
use crate::arith::pair::{Pair, Pairs, add_product};
use crate::engine::simd;
use crate::engine::subsets::layout::Layout;
use crate::model::steps::Factored;

/// Rows whose sums stay in registers together.
const ROWS: usize = 4;

/// Pairs in memory: all the high parts, and then all the low ones.
#[derive(Clone, Copy)]
struct SplitPairs<'a>(Pair<&'a [f64]>);

impl<'a> SplitPairs<'a> {
    #[inline(always)]
    fn of(both: &'a [f64]) -> Self {
        let (high, low) = both.split_at(both.len() / 2);
        Self(Pair { high, low })
    }

    #[inline(always)]
    fn get(self, place: usize) -> Pair {
        Pair { high: self.0.high[place], low: self.0.low[place] }
    }

    #[inline(always)]
    fn vector<S: Simd>(self, place: usize) -> Pairs<S> {
        let load = |part: &[f64]| S::as_simd_f64s(&part[place..][..S::F64_LANES]).0[0];
        Pair { high: load(self.0.high), low: load(self.0.low) }
    }
}

#[inline(always)]
fn set(both: &mut [f64], place: usize, value: Pair) {
    (both[place], both[both.len() / 2 + place]) = (value.high, value.low);
}

#[inline(always)]
fn set_vector<S: Simd>(both: &mut [f64], place: usize, value: Pairs<S>) {
    let (high, low) = both.split_at_mut(both.len() / 2);
    S::as_mut_simd_f64s(&mut high[place..][..S::F64_LANES]).0[0] = value.high;
    S::as_mut_simd_f64s(&mut low[place..][..S::F64_LANES]).0[0] = value.low;
}

/// sum += factor·row.
#[inline(always)]
fn add_multiple<S: Simd>(simd: S, sum: &mut [f64], factor: Pair, row: &[f64]) {
    for place in (0..row.len() / 2).step_by(S::F64_LANES) {
        let (so_far, entries) = (SplitPairs::of(sum).vector::<S>(place), SplitPairs::of(row).vector::<S>(place));
        set_vector::<S>(sum, place, add_product(simd, so_far, factor.splat(simd), entries));
    }
}

struct PairTerm {
    /// The entries of u that are not zero.
    u: Vec<(usize, Pair)>,
    g: Vec<f64>,
}

pub struct Step {
    terms: Vec<PairTerm>,
    /// 1 + Σ ‖u‖₁·‖g‖∞. The terms of an entry of GᵀYG add up in size to at most its square times max |Y|.
    pub stretch: f64,
}

impl Step {
    /// The products that it adds to an entry: one for Y, and two for each term.
    pub fn products(&self) -> usize {
        1 + 2 * self.terms.len()
    }

    /// S⁻¹GS.
    pub fn balanced(Factored { u, w }: &Factored, balance: &Balance, layout: &Layout) -> Self {
        let (exponents, mut step) = (&balance.exponents, Self { terms: Vec::new(), stretch: 1.0 });
        for (u_column, w_column) in u.numerators().column_iter().zip(w.numerators().column_iter()) {
            // u is scaled to about one by a power of two, and g takes the inverse.
            let present = (0..layout.n).filter(|&i| u_column[i].bits() > 0);
            let sizes =
                present.clone().map(|i| u_column[i].bits() as i64 - u.denominator().bits() as i64 - exponents[i]);
            let shift = sizes.max().unwrap_or(0);
            let entry = |i: usize| (i, Pair::of_ratio(&u_column[i], u.denominator(), -exponents[i] - shift));
            let mut term = PairTerm { u: present.map(entry).collect(), g: vec![0.0; 2 * layout.width] };
            for (i, entry) in w_column.iter().enumerate() {
                set(&mut term.g, i, Pair::of_ratio(entry, w.denominator(), exponents[i] + shift));
            }
            step.stretch +=
                term.u.iter().map(|(_, entry)| entry.high.abs()).sum::<f64>() * largest(term.g.iter().copied());
            step.terms.push(term);
        }
        step
    }
}

/// Symmetric matrices of pairs, each packed into `length` floats. Only entries on and below the diagonal are read.
pub struct Packing {
    pub layout: Layout,
    pub length: usize,
    /// The place of each entry, row by row.
    places: Vec<usize>,
}

impl Packing {
    pub fn new(n: usize) -> Self {
        let layout = Layout::new(n, simd::lanes());
        let places = itertools::iproduct!(0..n, 0..n).map(|(i, j)| layout.place(i.max(j), i.min(j))).collect();
        Self { length: 2 * layout.size, layout, places }
    }

    pub fn pack(&self, x: &DMatrix<Pair>) -> Vec<f64> {
        let (n, mut packed) = (self.layout.n, vec![0.0; self.length]);
        itertools::iproduct!(0..n, 0..n).for_each(|(i, j)| set(&mut packed, self.layout.place(i, j), x[(i, j)]));
        packed
    }

    pub fn unpack(&self, packed: &[f64]) -> DMatrix<Pair> {
        let n = self.layout.n;
        DMatrix::from_fn(n, n, |i, j| SplitPairs::of(packed).get(self.places[i * n + j]))
    }

    /// out = Σ weight·GᵀYG. The anchor bounds the sizes of the terms of an entry.
    pub fn mean(&self, sources: &[WeightedStep], anchor: Anchor, out: &mut [f64], scratch: &mut Vec<f64>) {
        simd::arch().dispatch(MeanTask { packing: self, sources, anchor, out, scratch });
    }
}

pub struct WeightedStep<'a> {
    pub y: &'a [f64],
    pub step: &'a Step,
    pub weight: Pair,
}

struct MeanTask<'a> {
    packing: &'a Packing,
    sources: &'a [WeightedStep<'a>],
    anchor: Anchor,
    out: &'a mut [f64],
    scratch: &'a mut Vec<f64>,
}

impl WithSimd for MeanTask<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { packing, sources, anchor, out, scratch } = self;
        let Layout { n, width, ref starts, .. } = packing.layout;
        let terms: usize = sources.iter().map(|source| source.step.terms.len()).sum();
        scratch.clear();
        scratch.resize((terms + 1) * 2 * width, 0.0);
        let (row, all_h) = scratch.split_at_mut(2 * width);
        let mut each_h = all_h.chunks_exact_mut(2 * width);
        for source in sources {
            for (term, h) in source.step.terms.iter().zip(&mut each_h) {
                source.find_h(simd, term, packing, row, h);
            }
        }
        for (block, &start) in starts.iter().enumerate() {
            let column = block * S::F64_LANES;
            for first_row in (column..n).step_by(ROWS) {
                // Past the last row, that one is computed again.
                let rows: [usize; ROWS] = std::array::from_fn(|r| (first_row + r).min(n - 1));
                let places = rows.map(|row| (start + row - column) * S::F64_LANES);
                let sums = sum_tile(simd, sources, anchor, all_h.chunks_exact(2 * width), column, rows, places);
                for (place, sum) in places.into_iter().zip(sums) {
                    set_vector::<S>(out, place, anchor.finish(simd, sum));
                }
            }
        }
    }
}

impl WeightedStep<'_> {
    /// Adds −weight·h to zeros. `row` is scratch space.
    #[inline(always)]
    fn find_h<S: Simd>(&self, simd: S, term: &PairTerm, packing: &Packing, row: &mut [f64], h: &mut [f64]) {
        let (n, y) = (packing.layout.n, SplitPairs::of(self.y));
        for &(i, u) in &term.u {
            for (j, &place) in packing.places[i * n..][..n].iter().enumerate() {
                set(row, j, y.get(place));
            }
            add_multiple(simd, h, -(self.weight * u), row);
        }
        row.copy_from_slice(h);
        for other in &self.step.terms {
            let mut pivot = Pair::default();
            for &(i, u) in &other.u {
                pivot += u * SplitPairs::of(row).get(i);
            }
            add_multiple(simd, h, Pair::from(-0.5) * pivot, &other.g);
        }
    }
}

/// A few rows of one block of columns, summed over all sources.
#[inline(always)]
fn sum_tile<'a, S: Simd>(
    simd: S,
    sources: &[WeightedStep],
    anchor: Anchor,
    mut each_h: impl Iterator<Item = &'a [f64]>,
    column: usize,
    rows: [usize; ROWS],
    places: [usize; ROWS],
) -> [Pairs<S>; ROWS] {
    let mut sums = [anchor.start(simd); ROWS];
    for source in sources {
        for (sum, place) in sums.iter_mut().zip(places) {
            *sum = add_anchored(simd, *sum, source.weight.splat(simd), SplitPairs::of(source.y).vector::<S>(place));
        }
        for (term, h) in source.step.terms.iter().zip(&mut each_h) {
            let (g, h) = (SplitPairs::of(&term.g), SplitPairs::of(h));
            for (down, across) in [(g, h), (h, g)] {
                let across = across.vector::<S>(column);
                for (sum, row) in sums.iter_mut().zip(rows) {
                    *sum = add_anchored(simd, *sum, down.get(row).splat(simd), across);
                }
            }
        }
    }
    sums
}

//! The recursion for steps that each change one coordinate, which reads only rows of the steps still to come.
//!
//! GᵀYG = Y − g·hᵀ − h·gᵀ, where h is the step's row of Y less half its pivot times g. So each M_S keeps just those
//! rows. The whole matrix is needed only as the sum over a level, and that follows from the sum of the h of each step.

use pulp::{Simd, WithSimd};

use super::MAX_STEPS;
use super::kernel::Padded;
use super::levels::{Level, members};
use crate::arith::ring::{PRODUCTS_PER_SUM, Ring};
use crate::engine::simd::{lanes, prefetch};

const _: () = assert!(3 * MAX_STEPS <= PRODUCTS_PER_SUM, "one sum holds the terms of all steps");

const GREATEST_WIDTH: usize = 32;

/// The floats in a row, where this kernel suits so many steps of this size.
pub fn width(size: usize, count: usize) -> Option<usize> {
    // Each width is compiled apart. Just above 16 is where the time goes, so short vectors get one more.
    let width = if (17..=20).contains(&size) && lanes() <= 4 { 20 } else { size.next_multiple_of(8) };
    (count <= size && size <= GREATEST_WIDTH).then_some(width)
}

/// No vector of it lies across two lines of the cache.
#[repr(align(64))]
struct Aligned<T>(T);

/// Some subsets of one level, computed from the level below. It gives the sum of the h of each step.
pub struct RowTask<'a, R> {
    pub ring: R,
    pub width: usize,
    pub steps: &'a Padded<'a>,
    pub coordinates: &'a [usize],
    pub below: &'a Level<'a>,
    pub subsets: &'a [u32],
    pub out: &'a mut [f64],
}

impl<R: Ring> WithSimd for RowTask<'_, R> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        // With a width that is known in compiling, a row stays in registers.
        match self.width {
            8 => self.run::<S, 8>(simd),
            16 => self.run::<S, 16>(simd),
            20 if S::F64_LANES <= 4 => self.run::<S, 20>(simd),
            24 => self.run::<S, 24>(simd),
            GREATEST_WIDTH => self.run::<S, GREATEST_WIDTH>(simd),
            _ => unreachable!("`width` gives no other"),
        }
    }
}

impl<R: Ring> RowTask<'_, R> {
    #[inline(always)]
    fn run<S: Simd, const WIDTH: usize>(self, simd: S) -> Vec<f64> {
        let Self { ring, steps, coordinates, below, subsets, out, .. } = self;
        let (count, taken) = (coordinates.len(), subsets[0].count_ones() as usize);
        let (rows, all) = (count - taken, (1u32 << count) - 1);
        let out = out.as_chunks_mut::<WIDTH>().0;
        let (each_g, halves) = (steps.g.as_chunks::<WIDTH>().0, steps.half_g.as_chunks::<WIDTH>().0);
        let mut sums_of_h = Aligned([[0.0; WIDTH]; MAX_STEPS]);
        let updates = &mut [Update { h: [0.0; WIDTH], g: &each_g[0], y: &[], own_row: 0 }; MAX_STEPS][..taken];

        for (place, &subset) in subsets.iter().enumerate() {
            // All the rows are asked for first, so that the waits for them overlap.
            for (earlier, (k, update)) in members(subset).zip(&mut *updates).enumerate() {
                let y = below.without(subset, k).as_chunks::<WIDTH>().0;
                (update.g, update.y, update.own_row) = (&each_g[k], y, k - earlier);
                prefetch(y.as_ptr().wrapping_add(update.own_row));
            }
            for (k, update) in members(subset).zip(&mut *updates) {
                let row = &update.y[update.own_row];
                let mut h = row.map(|entry| -entry);
                add_multiple(simd, &mut h, row[coordinates[k]], &halves[k]);
                ring.reduce_all(&mut h);
                add_multiple(simd, &mut sums_of_h.0[k], 1.0, &h);
                update.h = h;
            }
            let out = &mut out[place * rows..][..rows];
            for (row, (k, sum)) in members(all ^ subset).zip(&mut *out).enumerate() {
                *sum = sum_of_row(simd, updates, row, coordinates[k]);
            }
            ring.reduce_all(out.as_flattened_mut());
        }
        sums_of_h.0[..count].as_flattened().iter().map(|sum| -sum).collect()
    }
}

/// Y + g·hᵀ + h·gᵀ. Its h has the opposite sign, so that everything is added.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Update<'a, const WIDTH: usize> {
    h: [f64; WIDTH],
    g: &'a [f64; WIDTH],
    y: &'a [[f64; WIDTH]],
    /// The row of Y for the step itself, which the result does not have.
    own_row: usize,
}

/// One row of the sum of some updates: that of the coordinate i.
#[inline(always)]
fn sum_of_row<S: Simd, const WIDTH: usize>(simd: S, updates: &[Update<WIDTH>], row: usize, i: usize) -> [f64; WIDTH] {
    let mut sum = [0.0; WIDTH];
    for Update { h, g, y, own_row } in updates {
        let source = &y[row.wrapping_add(usize::from(row >= *own_row))];
        // The next subset mostly reads the next matrix of the level, and the wait for that would be a third of the time.
        prefetch(std::ptr::from_ref(source).wrapping_add(y.len()));
        let mut term = *source;
        add_multiple(simd, &mut term, g[i], h);
        add_multiple(simd, &mut term, h[i], g);
        add_multiple(simd, &mut sum, 1.0, &term);
    }
    sum
}

/// sum += factor·row.
#[inline(always)]
fn add_multiple<S: Simd, const WIDTH: usize>(simd: S, sum: &mut [f64; WIDTH], factor: f64, row: &[f64; WIDTH]) {
    let (factor, sums, entries) = (simd.splat_f64s(factor), S::as_mut_simd_f64s(sum).0, S::as_simd_f64s(row).0);
    for k in 0..WIDTH / S::F64_LANES {
        sums[k] = simd.mul_add_e_f64s(factor, entries[k], sums[k]);
    }
}

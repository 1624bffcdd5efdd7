//! The recursion for steps that each change one coordinate, which reads only rows of the steps still to come.
//!
//! GᵀYG = Y − g·hᵀ − h·gᵀ, where h is the step's row of Y less half its pivot times g. So each M_S keeps just those
//! rows. The whole matrix is needed only as the sum over a level, and that follows from the sum of the h of each step.

use pulp::{Simd, WithSimd};

use super::MAX_STEPS;
use super::kernel::Padded;
use super::levels::{Level, members};
use crate::arith::ring::{PRODUCTS_PER_SUM, Ring};
use crate::engine::simd::prefetch;

const _: () = assert!(3 * MAX_STEPS <= PRODUCTS_PER_SUM, "one sum holds the terms of all steps");

const GREATEST_WIDTH: usize = 32;

/// The floats in a row, where this kernel suits so many steps of this size.
pub fn width(size: usize, count: usize) -> Option<usize> {
    (count <= size && size <= GREATEST_WIDTH).then(|| size.next_multiple_of(8))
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
        // With a width that is known in compiling, g and h stay in registers.
        match self.width {
            8 => self.run::<S, 8>(simd),
            16 => self.run::<S, 16>(simd),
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
        // These hold −h, so that every update is an addition.
        let (mut sums_of_h, mut each_h) = (Aligned([[0.0; WIDTH]; MAX_STEPS]), Aligned([[0.0; WIDTH]; MAX_STEPS]));
        let (mut sources, mut to_come) = ([(0, each_g); MAX_STEPS], [0; MAX_STEPS]);

        for (place, &subset) in subsets.iter().enumerate() {
            // All the h first, so that the waits for their rows overlap.
            for (earlier, (k, source)) in members(subset).zip(&mut sources).enumerate() {
                let y = below.without(subset, k).as_chunks::<WIDTH>().0;
                let row = &y[k - earlier];
                let mut h = row.map(|entry| -entry);
                add_multiple(simd, &mut h, row[coordinates[k]], &halves[k]);
                ring.reduce_all(&mut h);
                add_multiple(simd, &mut sums_of_h.0[k], 1.0, &h);
                (each_h.0[earlier], *source) = (h, (k, y));
            }
            members(all ^ subset).zip(&mut to_come).for_each(|(k, coordinate)| *coordinate = coordinates[k]);
            let out = &mut out[place * rows..][..rows];
            out.fill([0.0; WIDTH]);
            for (earlier, (&(k, y), h)) in sources[..taken].iter().zip(&each_h.0).enumerate() {
                add_rows(simd, out, y, k - earlier, &to_come, &each_g[k], h);
            }
            ring.reduce_all(out.as_flattened_mut());
        }
        sums_of_h.0[..count].as_flattened().iter().map(|sum| -sum).collect()
    }
}

/// Adds the rows of Y + g·hᵀ + h·gᵀ for these coordinates. Y has one more, which is passed over.
#[inline(always)]
fn add_rows<S: Simd, const WIDTH: usize>(
    simd: S,
    sums: &mut [[f64; WIDTH]],
    y: &[[f64; WIDTH]],
    passed_over: usize,
    coordinates: &[usize],
    g: &[f64; WIDTH],
    h: &[f64; WIDTH],
) {
    let (rows, g_across, h_across) = (sums.len(), *g, *h);
    let (early, late, coordinates) = (&y[..rows], &y[1..=rows], &coordinates[..rows]);
    for r in 0..rows {
        let source = if r < passed_over { &early[r] } else { &late[r] };
        // The next subset mostly reads the next matrix of the level, and the wait for that is half of the time.
        prefetch(std::ptr::from_ref(source).wrapping_add(y.len()));
        let (mut row, i) = (*source, coordinates[r]);
        add_multiple(simd, &mut row, g[i], &h_across);
        add_multiple(simd, &mut row, h[i], &g_across);
        add_multiple(simd, &mut sums[r], 1.0, &row);
    }
}

/// sum += factor·row.
#[inline(always)]
fn add_multiple<S: Simd, const WIDTH: usize>(simd: S, sum: &mut [f64; WIDTH], factor: f64, row: &[f64; WIDTH]) {
    let (factor, sums, entries) = (simd.splat_f64s(factor), S::as_mut_simd_f64s(sum).0, S::as_simd_f64s(row).0);
    for k in 0..WIDTH / S::F64_LANES {
        sums[k] = simd.mul_add_e_f64s(factor, entries[k], sums[k]);
    }
}

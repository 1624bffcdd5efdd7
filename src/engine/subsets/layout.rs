//! How a symmetric matrix is stored for the vector kernel.

use pulp::Simd;

/// Packed symmetric storage: for each block of `lanes` columns, one vector per row from the
/// block's diagonal down.
#[derive(Clone)]
pub struct Layout {
    pub n: usize,
    pub lanes: usize,
    /// The first vector of each block of columns.
    pub starts: Vec<usize>,
    /// Floats in one matrix.
    pub size: usize,
    /// Floats in one row, padded to whole vectors.
    pub width: usize,
}

impl Layout {
    pub fn new(n: usize, lanes: usize) -> Self {
        let heights = (0..n).step_by(lanes).map(|first| n - first);
        let starts: Vec<usize> =
            heights.clone().scan(0, |next, height| Some(std::mem::replace(next, *next + height))).collect();
        Self { n, lanes, width: starts.len() * lanes, starts, size: heights.sum::<usize>() * lanes }
    }

    pub fn place(&self, row: usize, column: usize) -> usize {
        let (row, column) = if row / self.lanes < column / self.lanes { (column, row) } else { (row, column) };
        let block = column / self.lanes;
        (self.starts[block] + row - block * self.lanes) * self.lanes + column % self.lanes
    }
}

/// The kth of some pieces of one length. The pieces are in memory, so their places cannot overflow, and to
/// check for that would slow the kernel.
#[inline(always)]
pub fn nth<T>(pieces: &[T], k: usize, length: usize) -> &[T] {
    &pieces[k.wrapping_mul(length)..][..length]
}

/// Row i of a packed matrix: whole vectors up to the diagonal block, and one lane of the rows below it.
#[inline(always)]
pub fn copy_row<S: Simd>(y: &[f64], starts: &[usize], i: usize, n: usize, row: &mut [f64]) {
    let lanes = S::F64_LANES;
    let (block, lane) = (i / lanes, i % lanes);
    for (b, &start) in starts[..=block].iter().enumerate() {
        row[b * lanes..][..lanes].copy_from_slice(nth(y, start.wrapping_add(i).wrapping_sub(b * lanes), lanes));
    }
    let next = (block + 1) * lanes;
    if next < n {
        for (entry, vector) in row[next..n].iter_mut().zip(y[(starts[block] + lanes) * lanes..].chunks_exact(lanes)) {
            *entry = vector[lane];
        }
    }
}

/// A packed matrix times a vector that is padded with zeros.
#[inline(always)]
pub fn multiply<S: Simd>(simd: S, y: &[f64], starts: &[usize], u: &[f64], n: usize, product: &mut [f64]) {
    let lanes = S::F64_LANES;
    product.fill(0.0);
    for (block, &start) in starts.iter().enumerate() {
        let first = block * lanes;
        let rows = S::as_simd_f64s(&y[start * lanes..][..(n - first) * lanes]).0;
        let u_across = S::as_simd_f64s(&u[first..][..lanes]).0[0];
        let mut across = S::as_simd_f64s(&product[first..][..lanes]).0[0];
        for (&row, &u) in rows.iter().zip(&u[first..]) {
            across = simd.mul_add_e_f64s(row, simd.splat_f64s(u), across);
        }
        S::as_mut_simd_f64s(&mut product[first..][..lanes]).0[0] = across;
        // A row below the diagonal block also stands for its mirror image.
        for (&row, entry) in rows.iter().zip(&mut product[first..]).skip(lanes) {
            *entry += simd.reduce_sum_f64s(simd.mul_f64s(row, u_across));
        }
    }
}

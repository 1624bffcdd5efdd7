//! Sums a table of terms over quadrature nodes. Vectors run across nodes.

use nalgebra::DMatrix;
use pulp::{Simd, WithSimd};

use super::nodes::RuleNode;
use super::terms::{FromY, Power, PowerTerms, Slot, TermTable};
use crate::arith::real::Real;
use crate::arith::ring::{PRODUCTS_PER_SUM, Ring};

/// Nodes handled together in registers.
pub const LANES: usize = 32;
/// Nodes in one matrix product.
const BATCH: usize = 5 * LANES;
const _: () = assert!(BATCH < PRODUCTS_PER_SUM);

/// A product of the φ below this is taken as zero. The proved bound `enclosure::DROPPED` rests on this number.
const NEGLIGIBLE: f64 = 1e-150;

type Lanes<N> = [N; LANES];

/// A plain loop of fixed length, which the compiler turns into vector instructions.
macro_rules! lanewise {
    (|$z:ident| $value:expr) => {{
        let mut result = [N::default(); LANES];
        for ($z, entry) in result.iter_mut().enumerate() {
            *entry = $value;
        }
        result
    }};
}

/// The sum H over some nodes, a multiple of `LANES` of them.
pub struct NodeSum<'a, R, N> {
    pub ring: R,
    pub table: &'a TermTable,
    pub nodes: &'a [RuleNode<N>],
    /// q_k⁰ … q_k⁴.
    pub q: &'a [[N; 5]],
    /// `None` for a table that does not read Y.
    pub y: Option<&'a DMatrix<N>>,
    pub scratch: &'a mut NodeArrays<N>,
}

/// Arrays over index and node, with the node running fastest; kept between applications.
#[derive(Default)]
pub struct NodeArrays<N = f64> {
    f: Vec<Lanes<N>>,
    /// Some q^a F^b, as the left side of a product.
    left: Vec<Lanes<N>>,
    products: [Vec<Lanes<N>>; 2],
    slots: Vec<Vec<Lanes<N>>>,
}

impl<N: Real, R: Ring<N>> WithSimd for NodeSum<'_, R, N> {
    /// `None` where some φ vanishes modulo the prime.
    type Output = Option<DMatrix<N>>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Option<DMatrix<N>> {
        let n = self.q.len();
        let mut total = DMatrix::from_element(n, n, N::default());
        self.scratch.slots.resize(self.table.slots.len(), Vec::new());
        for batch in self.nodes.chunks(BATCH) {
            self.add_batch(simd, batch, &mut total)?;
        }
        Some(total)
    }
}

impl<N: Real, R: Ring<N>> NodeSum<'_, R, N> {
    #[inline(always)]
    fn add_batch(&mut self, simd: impl Simd, nodes: &[RuleNode<N>], total: &mut DMatrix<N>) -> Option<()> {
        let (ring, n, groups) = (self.ring, self.q.len(), nodes.len() / LANES);
        let NodeArrays { f, left, products, slots } = &mut *self.scratch;
        for array in [f, left].into_iter().chain(products).chain(slots) {
            array.resize(n * groups, [N::default(); LANES]);
        }
        let mut all_phi = [[N::default(); LANES]; BATCH / LANES];
        for (group, nodes) in nodes.chunks_exact(LANES).enumerate() {
            all_phi[group] = self.invert_phi(nodes, group, groups)?;
        }
        if let Some(y) = self.y {
            for e in 0..2 {
                self.fill_left(Power { a: e, b: 1 }, groups);
                let product = self.scratch.products[e].as_flattened_mut();
                product.fill(N::default());
                N::multiply_into(
                    simd,
                    product,
                    self.scratch.left.as_flattened(),
                    false,
                    y.as_slice(),
                    [nodes.len(), n, n],
                );
                ring.reduce_all(product);
            }
        }
        let mut constant = N::default();
        for (group, nodes) in nodes.chunks_exact(LANES).enumerate() {
            let coefficients = self.coefficients(nodes, &all_phi[group], group, groups);
            constant += self.table.constant.map_or(N::default(), |place| sum_lanes(&coefficients[place..=place]));
            self.fill_slots(&coefficients, group, groups);
        }
        let mut rows = vec![constant; n];
        for (place, (slot, _)) in self.table.slots.iter().enumerate() {
            if let Slot::Outer(power) = *slot {
                self.fill_left(power, groups);
                let right = self.scratch.slots[place].as_flattened();
                N::multiply_into(
                    simd,
                    total.as_mut_slice(),
                    self.scratch.left.as_flattened(),
                    true,
                    right,
                    [n, nodes.len(), n],
                );
                ring.reduce_all(total.as_mut_slice());
                continue;
            }
            for (k, values) in self.scratch.slots[place].chunks_exact(groups).enumerate() {
                *if *slot == Slot::Row { &mut rows[k] } else { &mut total[(k, k)] } += sum_lanes(values);
            }
        }
        for column in total.as_mut_slice().chunks_exact_mut(n) {
            for (entry, row) in column.iter_mut().zip(&rows) {
                *entry = ring.reduce(*entry + *row);
            }
        }
        Some(())
    }

    /// Stores F_k = 1/φ_k and returns ∏φ_k. Modulo a prime, one inversion serves all k.
    #[inline(always)]
    fn invert_phi(&mut self, nodes: &[RuleNode<N>], group: usize, groups: usize) -> Option<Lanes<N>> {
        let ring = self.ring;
        let w: [Lanes<N>; 3] = [0, 1, 2].map(|e| lanewise!(|z| nodes[z].w[e]));
        let NodeArrays { f, left: phis, .. } = &mut *self.scratch;
        let mut product = [N::from(1.0); LANES];
        for (k, q) in self.q.iter().enumerate() {
            let phi = lanewise!(|z| ring.reduce(w[0][z] + w[1][z] * q[1] + w[2][z] * q[2]));
            if R::EXACT {
                (f[k * groups + group], phis[k]) = (product, phi);
            } else {
                f[k * groups + group] = lanewise!(|z| phi[z].inverse());
            }
            product = lanewise!(|z| ring.mul(product[z], phi[z]));
        }
        if !R::EXACT {
            // A negligible node is dropped before its subnormal numbers slow the products.
            return Some(lanewise!(|z| if product[z].leading() < NEGLIGIBLE { N::default() } else { product[z] }));
        }
        if product.contains(&N::default()) {
            return None;
        }
        let mut inverse = ring.invert_each(product);
        for k in (0..self.q.len()).rev() {
            let before = f[k * groups + group];
            f[k * groups + group] = lanewise!(|z| ring.mul(before[z], inverse[z]));
            inverse = lanewise!(|z| ring.mul(inverse[z], phis[k][z]));
        }
        Some(product)
    }

    #[inline(always)]
    fn fill_left(&mut self, power: Power, groups: usize) {
        let NodeArrays { f, left, .. } = &mut *self.scratch;
        for ((left, f), q) in left.chunks_exact_mut(groups).zip(f.chunks_exact(groups)).zip(self.q) {
            for (left, f) in left.iter_mut().zip(f) {
                *left = power_of(self.ring, f, q, power);
            }
        }
    }

    /// What Y contributes at index k, which is at `place` in the arrays.
    #[inline(always)]
    fn source(&self, source: FromY, k: usize, place: usize) -> Lanes<N> {
        match source {
            FromY::One => [N::from(1.0); LANES],
            FromY::Diagonal => [self.y.map_or(N::default(), |y| y[(k, k)]); LANES],
            FromY::Product(e) => self.scratch.products[e][place],
        }
    }

    #[inline(always)]
    fn coefficients(&self, nodes: &[RuleNode<N>], all_phi: &Lanes<N>, group: usize, groups: usize) -> Vec<Lanes<N>> {
        let ring = self.ring;
        let w: [Lanes<N>; 3] = [0, 1, 2].map(|e| lanewise!(|z| nodes[z].w[e]));
        let over = ring.invert_each([1.0, 2.0, 3.0, 4.0].map(N::from));
        let mut weights = Vec::with_capacity(self.table.gaps.len());
        for &gaps in &self.table.gaps {
            let mut weight = lanewise!(|z| if nodes[z].serves(gaps) { nodes[z].weight } else { N::default() });
            for (w, count) in w.iter().zip(gaps) {
                for over in &over[..count.saturating_sub(1)] {
                    weight = lanewise!(|z| ring.mul(ring.mul(weight[z], w[z]), *over));
                }
            }
            weights.push(lanewise!(|z| ring.mul(weight[z], all_phi[z])));
        }
        let mut sums = Vec::with_capacity(self.table.sums.len());
        for &(source, power) in &self.table.sums {
            let mut sum = [N::default(); LANES];
            for (k, q) in self.q.iter().enumerate() {
                let place = k * groups + group;
                let (factor, source) =
                    (power_of(ring, &self.scratch.f[place], q, power), self.source(source, k, place));
                sum = lanewise!(|z| sum[z] + factor[z] * source[z]);
            }
            sums.push(lanewise!(|z| ring.reduce(sum[z])));
        }
        let ones = [N::from(1.0); LANES];
        let mut coefficients = Vec::with_capacity(self.table.coefficients.len());
        for summands in &self.table.coefficients {
            let mut total = [N::default(); LANES];
            for summand in summands {
                let (weight, sum) = (&weights[summand.gaps], summand.sum.map_or(&ones, |place| &sums[place]));
                total = lanewise!(|z| total[z] + N::from(summand.multiplicity) * ring.mul(weight[z], sum[z]));
            }
            coefficients.push(lanewise!(|z| ring.reduce(total[z])));
        }
        coefficients
    }

    #[inline(always)]
    fn fill_slots(&mut self, coefficients: &[Lanes<N>], group: usize, groups: usize) {
        let ring = self.ring;
        for (k, q) in self.q.iter().enumerate() {
            let place = k * groups + group;
            let mut f = [self.scratch.f[place]; 4];
            for b in 1..4 {
                f[b] = lanewise!(|z| ring.mul(f[b - 1][z], f[0][z]));
            }
            for (slot, (_, sources)) in self.table.slots.iter().enumerate() {
                let mut total = [N::default(); LANES];
                for (source, polynomial) in sources {
                    let (value, source) =
                        (evaluate(ring, polynomial, coefficients, q, &f), self.source(*source, k, place));
                    total = lanewise!(|z| total[z] + value[z] * source[z]);
                }
                self.scratch.slots[slot][place] = lanewise!(|z| ring.reduce(total[z]));
            }
        }
    }
}

#[inline(always)]
fn power_of<N: Real>(ring: impl Ring<N>, f: &Lanes<N>, q: &[N; 5], power: Power) -> Lanes<N> {
    let mut value = if power.a == 0 { *f } else { lanewise!(|z| ring.mul(f[z], q[power.a])) };
    for _ in 1..power.b {
        value = lanewise!(|z| ring.mul(value[z], f[z]));
    }
    value
}

/// Σ coefficient · q^a F^b, where `f` holds F¹ … F⁴.
#[inline(always)]
fn evaluate<N: Real>(
    ring: impl Ring<N>,
    polynomial: &PowerTerms,
    coefficients: &[Lanes<N>],
    q: &[N; 5],
    f: &[Lanes<N>; 4],
) -> Lanes<N> {
    let mut value = [N::default(); LANES];
    for (b, terms) in polynomial {
        let mut in_q = [N::default(); LANES];
        for &(a, place) in terms {
            let (q, coefficient) = (q[a], &coefficients[place]);
            in_q = lanewise!(|z| in_q[z] + q * coefficient[z]);
        }
        let f = &f[b - 1];
        value = lanewise!(|z| value[z] + ring.reduce(in_q[z]) * f[z]);
    }
    lanewise!(|z| ring.reduce(value[z]))
}

#[inline(always)]
fn sum_lanes<N: Real>(values: &[Lanes<N>]) -> N {
    let mut sums = [N::default(); 8];
    for eight in values.as_flattened().as_chunks::<8>().0 {
        for (sum, value) in sums.iter_mut().zip(eight) {
            *sum += *value;
        }
    }
    sums.into_iter().fold(N::default(), |total, sum| total + sum)
}

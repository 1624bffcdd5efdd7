//! The subset recursion for coordinates that can be exchanged without changing A or X.
//!
//! M_S then depends only on how many of each group S holds, and is constant on the classes that S and the
//! groups cut out. So there are ∏(size + 1) small matrices in place of 2ⁿ large ones.

use std::sync::Arc;

use nalgebra::DMatrix;
use num_bigint::BigInt;
use rayon::current_num_threads;

use super::bracketed::Bracketed;
use super::{Averager, Cost, Offer, Work, enclosed, modular, offer};
use crate::arith::floats::{FloatMatrix, largest};
use crate::arith::pair::Pair;
use crate::arith::real::Real;
use crate::arith::ring::{Floats, Prime, Ring};
use crate::arith::{ExactMatrix, Rational, fraction};
use crate::limits;
use crate::model::Iteration;
use crate::model::scaling::MOST_GROUPS;
use crate::settings::Progress;

/// How much slower the same loop runs in pairs, without vector instructions.
const PAIRS_OVER_FLOATS: f64 = 5.0;

pub struct Groups {
    iteration: Arc<Iteration>,
    /// The coordinates of each, with the largest group last.
    members: Vec<Vec<usize>>,
    group_of: Vec<usize>,
}

/// The step on a coordinate i of each group is I − e_i·gᵀ.
struct GroupRows<N> {
    /// g_i.
    own: Vec<N>,
    /// g_j for any other j, by the group of i and then that of j.
    others: Vec<Vec<N>>,
}

impl Averager for Groups {
    fn work(&self, _: bool) -> (Work, usize) {
        (Work::Groups { count: self.count(), n: self.group_of.len() }, limits::DENSE_N)
    }

    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix> {
        offer(modular::cost(&self.iteration, self.cost(), bits, epochs).0, move |x, budget| {
            let prepare = |prime: Prime, (): &mut ()| self.rows(|entry, _| prime.of_rational(entry));
            modular::power(&self.iteration, x, epochs, current_num_threads(), budget, prepare, |prime, rows, x, ()| {
                Ok(self.apply(prime, rows, x, &*budget.progress).0)
            })
        })
    }

    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix> {
        let (cost, rows) = (self.cost(), self.balanced_rows());
        offer(cost, move |x, budget| Ok(self.apply(Floats, &rows, &self.averaged(x), &*budget.progress).0))
    }

    fn enclosed(self: Arc<Self>) -> Option<Offer<ExactMatrix, Bracketed>> {
        let (n, cost) = (self.group_of.len(), self.cost().repeated(PAIRS_OVER_FLOATS));
        enclosed::in_pairs(self.iteration.clone(), n, cost, move |x, budget| {
            let rows = self.balanced_rows::<Pair>();
            let stretch = 1.0 + largest(rows.others.iter().flatten().chain(&rows.own).map(|entry| entry.high));
            let (image, largest_entry) = self.apply(Floats, &rows, x, &*budget.progress);
            Ok((image, n as f64 * enclosed::error_of_mean(n, n, stretch, largest_entry)))
        })
    }
}

/// Whether swapping two coordinates leaves a symmetric matrix alone.
fn can_swap(x: &ExactMatrix, i: usize, j: usize) -> bool {
    let entries = x.numerators();
    entries[(i, i)] == entries[(j, j)] && (0..x.rows()).all(|k| k == i || k == j || entries[(k, i)] == entries[(k, j)])
}

impl Groups {
    /// `None` for other steps than those on coordinates, and where the groups are too many.
    pub fn of(iteration: &Arc<Iteration>, x: &ExactMatrix) -> Option<Self> {
        if !iteration.is_on_coordinates() {
            return None;
        }
        let a = iteration.objective.matrix();
        // Two swaps with a third coordinate make a swap, so one member can speak for its group.
        let mut members: Vec<Vec<usize>> = Vec::new();
        for i in 0..a.rows() {
            match members.iter().position(|group| can_swap(a, group[0], i) && can_swap(x, group[0], i)) {
                Some(group) => members[group].push(i),
                None if members.len() == MOST_GROUPS => return None,
                None => members.push(vec![i]),
            }
        }
        members.sort_by_key(Vec::len);
        let mut group_of = vec![0; a.rows()];
        for (group, coordinates) in members.iter().enumerate() {
            coordinates.iter().for_each(|&i| group_of[i] = group);
        }
        Some(Self { iteration: iteration.clone(), members, group_of })
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// Of one application in floats, or modulo one prime.
    pub fn cost(&self) -> Cost {
        let (groups, n) = (self.count() as f64, self.group_of.len() as f64);
        let states: f64 = self.members.iter().map(|group| group.len() as f64 + 1.0).product();
        let kept = states / (self.members[self.count() - 1].len() as f64 + 1.0) + 1.0;
        let entries = 2.0 * groups * (2.0 * groups + 1.0);
        Cost::new(states * (5e-8 + groups * entries * 3e-9) + n * n * 1e-8, kept * (entries * 16.0 + 100.0))
    }

    /// `number` also gets the power of two that turns its entry of G into one of S⁻¹GS.
    fn rows<N>(&self, number: impl Fn(&Rational, i64) -> Option<N>) -> Option<GroupRows<N>> {
        let (iteration, exponents) = (&self.iteration, self.iteration.norm.balance().exponents);
        let entry = |i: usize, j: usize| {
            number(
                &(&iteration.steps.scales[i] * iteration.objective.matrix().entry(i, j)),
                exponents[j] - exponents[i],
            )
        };
        let row = |own: &Vec<usize>| self.members.iter().map(|other| entry(own[0], other[other.len() - 1])).collect();
        Some(GroupRows {
            own: self.members.iter().map(|own| entry(own[0], own[0])).collect::<Option<_>>()?,
            others: self.members.iter().map(row).collect::<Option<_>>()?,
        })
    }

    fn balanced_rows<N: Real>(&self) -> GroupRows<N> {
        self.rows(|entry, exponent| Some(N::of(entry, exponent))).expect("every number has a float")
    }

    /// The same for all entries that exchanges take to one another.
    fn kind(&self, i: usize, j: usize) -> (usize, usize) {
        let (a, b) = (self.group_of[i], self.group_of[j]);
        (a.min(b), if i == j { self.count() } else { a.max(b) })
    }

    /// The mean of a symmetric X over all exchanges.
    pub fn exactly_averaged(&self, x: &ExactMatrix) -> ExactMatrix {
        let mut sums = DMatrix::from_element(self.count(), self.count() + 1, (BigInt::ZERO, 0usize));
        for (j, i) in itertools::iproduct!(0..x.rows(), 0..x.rows()) {
            let (sum, count) = &mut sums[self.kind(i, j)];
            *sum += &x.numerators()[(i, j)];
            *count += 1;
        }
        let means =
            ExactMatrix::from_rationals(&sums.map(|(sum, count)| fraction(sum, x.denominator() * count.max(1))));
        means.rearranged(x.rows(), x.rows(), |i, j| Some(self.kind(i, j)))
    }

    /// The same in floats.
    fn averaged(&self, x: &FloatMatrix) -> FloatMatrix {
        let (n, groups, kind) = (x.nrows(), self.count(), |i, j| self.kind(i, j));
        let (mut sums, mut counts) = (FloatMatrix::zeros(groups, groups + 1), FloatMatrix::zeros(groups, groups + 1));
        // Offsets from one entry of each kind are small, so long sums of them lose no digits.
        let mut first = sums.clone();
        for (j, i) in itertools::iproduct!(0..n, 0..n) {
            if counts[kind(i, j)] == 0.0 {
                first[kind(i, j)] = x[(i, j)];
            }
            sums[kind(i, j)] += x[(i, j)] - first[kind(i, j)];
            counts[kind(i, j)] += 1.0;
        }
        let means = first + sums.component_div(&counts);
        FloatMatrix::from_fn(n, n, |i, j| means[kind(i, j)])
    }

    /// M(X) for an X that no exchange changes, and the greatest size of an entry on the way.
    fn apply<N: Real, R: Ring<N>>(
        &self,
        ring: R,
        rows: &GroupRows<N>,
        x: &DMatrix<N>,
        progress: &dyn Progress,
    ) -> (DMatrix<N>, f64) {
        let (n, sizes): (_, Vec<usize>) = (x.nrows(), self.members.iter().map(Vec::len).collect());
        // The states are numbered in mixed radix, and only the last `kept` are needed again.
        let mut strides = vec![1];
        sizes.iter().for_each(|size| strides.push(strides[strides.len() - 1] * (size + 1)));
        let (states, kept) = (strides[self.count()], strides[self.count() - 1] + 1);
        let shares: Vec<N> = (0..=n).map(|size| ring.invert(N::from(size.max(1) as f64))).collect();

        let largest_of = |entries: &[N]| largest(entries.iter().map(|entry| entry.leading()));
        let mut recent = vec![self.classes_of(x); kept];
        let mut step = Stepper::new(ring, self.count());
        let (mut next, mut largest_entry) = (recent[0].clone(), largest_of(&recent[0]));
        for state in (1..states).take_while(|state| state % 4096 != 0 || !progress.is_cancelled()) {
            for (group, size) in sizes.iter().enumerate() {
                let taken = state / strides[group] % (size + 1);
                (step.counts[inside(group)], step.counts[outside(group)]) = (taken, size - taken);
            }
            let size: usize = (0..self.count()).map(|group| step.counts[inside(group)]).sum();
            next.fill(N::default());
            for group in 0..self.count() {
                if step.counts[inside(group)] > 0 {
                    step.add_group(&recent[(state - strides[group]) % kept], group, rows, &mut next);
                }
            }
            next.iter_mut().for_each(|entry| *entry = ring.mul(*entry, shares[size]));
            if !R::EXACT {
                largest_entry = largest([largest_entry, largest_of(&next)]);
            }
            std::mem::swap(&mut recent[state % kept], &mut next);
        }
        let (last, class) = (&recent[(states - 1) % kept], |i: usize| inside(self.group_of[i]));
        let entry = |i, j| if i == j { last[diagonal(class(i))] } else { last[between(class(i), class(j))] };
        (DMatrix::from_fn(n, n, entry), largest_entry)
    }

    /// M_∅.
    fn classes_of<N: Real>(&self, x: &DMatrix<N>) -> Vec<N> {
        let mut start = vec![N::default(); between(2 * self.count(), 0)];
        for (a, first) in self.members.iter().enumerate() {
            start[diagonal(outside(a))] = x[(first[0], first[0])];
            for (b, second) in self.members.iter().enumerate().take(a + 1) {
                start[between(outside(a), outside(b))] = x[(first[0], second[second.len() - 1])];
            }
        }
        start
    }
}

/// The class of a group's coordinates in S, and of those not in S.
fn inside(group: usize) -> usize {
    2 * group
}

fn outside(group: usize) -> usize {
    2 * group + 1
}

/// A symmetric matrix that is constant on classes is a list: for each class, its entries with earlier classes and
/// itself, and then its diagonal. This is the place of the entry for two different coordinates.
fn between(a: usize, b: usize) -> usize {
    a.max(b) * (a.max(b) + 3) / 2 + a.min(b)
}

fn diagonal(a: usize) -> usize {
    between(a, a) + 1
}

/// What G_iᵀYG_i = Y − g·hᵀ − h·gᵀ needs to know of one coordinate.
#[derive(Clone, Copy, Default)]
struct StepShare<N> {
    g: N,
    h: N,
}

struct Stepper<R, N> {
    ring: R,
    minus_half: N,
    /// The coordinates of each class, for the S at hand.
    counts: Vec<usize>,
    sites: Vec<StepShare<N>>,
}

impl<N: Real, R: Ring<N>> Stepper<R, N> {
    fn new(ring: R, groups: usize) -> Self {
        let (counts, sites) = (vec![0; 2 * groups], vec![StepShare::default(); 2 * groups]);
        Self { ring, minus_half: -ring.invert(2.0.into()), counts, sites }
    }

    /// Adds G_iᵀYG_i for every i of one group in S. In Y = M_{S∖i}, the coordinate i is outside.
    fn add_group(&mut self, y: &[N], group: usize, rows: &GroupRows<N>, sum: &mut [N]) {
        let (ring, own, was) = (self.ring, inside(group), outside(group));
        let half_pivot = ring.mul(self.minus_half, y[diagonal(was)]);
        let site = |along: N, g: N| StepShare { g, h: ring.reduce(along + half_pivot * g) };
        let stepped = site(y[diagonal(was)], rows.own[group]);
        for (class, place) in self.sites.iter_mut().enumerate() {
            *place = site(y[between(was, class)], rows.others[group][class / 2]);
        }
        let after = |entry: N, j: StepShare<N>, l: StepShare<N>| ring.reduce(entry + -(j.g * l.h + j.h * l.g));
        let (counts, sites) = (&self.counts, &self.sites);
        // The steps on other coordinates than those of the entry.
        let others = |taken: usize| N::from((counts[own] - taken) as f64);

        for a in (0..counts.len()).filter(|&a| counts[a] > 0) {
            let mut added = others(usize::from(a == own)) * after(y[diagonal(a)], sites[a], sites[a]);
            if a == own {
                added += after(y[diagonal(was)], stepped, stepped);
            }
            sum[diagonal(a)] = ring.reduce(sum[diagonal(a)] + added);

            for b in (0..=a).filter(|&b| counts[b] > usize::from(a == b)) {
                let taken = usize::from(a == own) + usize::from(b == own);
                let mut added = others(taken) * after(y[between(a, b)], sites[a], sites[b]);
                for (end, other) in [(a, b), (b, a)] {
                    if end == own {
                        added += after(y[between(was, other)], stepped, sites[other]);
                    }
                }
                sum[between(a, b)] = ring.reduce(sum[between(a, b)] + added);
            }
        }
    }
}

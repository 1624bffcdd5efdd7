//! The mean of a sum over all permutations.
//!
//! For each way in which the sites of a term can coincide, count the placements. Then m distinct positions
//! have given distinct labels with probability 1/(n(n − 1)⋯(n − m + 1)). Möbius inversion goes between
//! "distinct" and "free", both for positions and for labels.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Calculus;
use super::bounds::Site;
use super::kinds::{IndexKind, Readings};
use super::sum::Sum;
use super::term::Term;
use crate::arith::in_n::InN;
use crate::arith::partitions::{Partition, block_count, mergers};
use crate::prove::eval::{Evaluated, Stop};

/// There are 4140 ways for this many to coincide.
const MOST_SITES: usize = 8;

/// A term's part on positions, and its part on labels, which are distinct and have no bounds yet.
type Separated = BTreeMap<(Term, Term), InN>;

impl Calculus<'_> {
    pub fn mean(&self, body: &Sum, (row, column): (IndexKind, IndexKind)) -> Evaluated<Sum> {
        let most_sites = body.terms.keys().map(|term| term.sites().unique().count()).max().unwrap_or(0);
        let mergers = (0..=most_sites.min(MOST_SITES)).map(mergers).collect_vec();
        let mut separated = Separated::new();
        for (term, number) in &body.terms {
            self.separate(term, number, [row, column], &mergers, &mut separated)?;
        }

        let fits = |has_many: bool, kind: IndexKind, wanted: IndexKind| !has_many || kind == wanted;
        let mut mean = Sum::zero(body.shape)
            .read_as(Readings::such_that(|i, j| fits(body.shape[0], i, row) && fits(body.shape[1], j, column)));
        for ((positions, labels), number) in separated.iter().filter(|(_, number)| !number.is_zero()) {
            let distinct = labels.sites().unique().collect_vec();
            if self.size.is_some_and(|n| n < distinct.len() as i64) {
                continue;
            }
            self.valid_from(distinct.len() as i64);
            let orders = (0..distinct.len() as i64)
                .fold(InN::whole(1), |product, k| product.times(&self.n().plus(&InN::whole(-k))));
            let share = number.times(&orders.reciprocal().expect("there are that many labels"));
            for (merger, weight) in &mergers[distinct.len()] {
                let mut free = relabelled(labels, &distinct, merger);
                free.bounds = (0..block_count(merger))
                    .flat_map(|block| Site::summed(block).between(Site::FIRST, self.last()))
                    .collect();
                let free = free.apart_from(positions);
                let ends = [0, 1].map(|k| positions.ends[k].or(free.ends[k]));
                self.add_term(&mut mean, &Term { ends, ..positions.beside(&free) }, &share.scaled(*weight))?;
            }
        }
        Ok(mean)
    }

    fn separate(
        &self,
        term: &Term,
        number: &InN,
        kinds: [IndexKind; 2],
        mergers: &[Vec<(Partition, i64)>],
        into: &mut Separated,
    ) -> Evaluated<()> {
        let ends_of = |kind: IndexKind| [0, 1].map(|k| term.ends[k].filter(|_| kinds[k] == kind));
        let positions = Term { ends: ends_of(IndexKind::Position), bounds: term.bounds.clone(), ..Term::default() };
        let labels = Term { ends: ends_of(IndexKind::Label), bounds: Vec::new(), ..term.clone() };
        let sites = labels.sites().unique().collect_vec();
        let patterns = mergers.get(sites.len()).ok_or(Stop::TooLong)?;

        // The placements in which at least the sites of each block coincide.
        let mut at_least: BTreeMap<&Partition, (Term, InN)> = BTreeMap::new();
        for (pattern, _) in patterns {
            let ties = (0..sites.len())
                .map(|k| (sites[k], sites[pattern.iter().position(|&block| block == pattern[k]).unwrap_or(k)]));
            if ties.clone().any(|(a, b)| a != b && a.variable == b.variable) {
                continue;
            }
            let mut placed = positions.clone();
            placed.bounds.extend(ties.filter(|(a, b)| a != b).flat_map(|(a, b)| a.equals(b)));
            at_least.extend(self.simplified(&placed)?.map(|found| (pattern, found)));
        }
        for pattern in at_least.keys() {
            let mut exactly = Sum::zero([false; 2]);
            for (merger, weight) in &mergers[block_count(pattern)] {
                self.meter.charge(1e-6)?;
                if let Some((placed, count)) = at_least.get(&pattern.iter().map(|&block| merger[block]).collect_vec()) {
                    exactly.add(placed.clone(), &count.scaled(*weight));
                }
            }
            let labels = relabelled(&labels, &sites, pattern).renumbered();
            for (placed, count) in exactly.terms {
                self.meter.charge(1e-5)?;
                let total = into.entry((placed, labels.clone())).or_default();
                *total = total.plus(&count.times(number));
            }
        }
        Ok(())
    }
}

/// With one variable for each block of the sites.
fn relabelled(labels: &Term, sites: &[Site], partition: &Partition) -> Term {
    labels.with_sites(&|site| {
        Site::summed(partition[sites.iter().position(|&other| other == site).expect("one of them")])
    })
}

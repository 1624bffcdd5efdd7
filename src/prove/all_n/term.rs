//! A term: a sum over positions, within bounds, of a product of weights.

use itertools::Itertools;

use super::Calculus;
use super::bounds::{Bound, FIRST_SUMMED, LAST, Site, Variable};
use crate::arith::in_n::InN;
use crate::language::builtins::Vector;
use crate::prove::eval::Evaluated;
use crate::prove::eval::symbol::Monomial;

const SECONDS_PER_TERM: f64 = 5e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Weight {
    /// An entry of the vector parameter at this place.
    Parameter(u8),
    Unknown(Vector),
    /// An entry of a general symmetric A.
    Entry,
    /// The quotient at this place of the `Quotients`.
    Defined(u8),
    /// Together they are an entry of the `Tail` at this place.
    TailRow(u8),
    TailColumn(u8),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    /// In the parameters that are numbers.
    pub monomial: Monomial,
    /// The row and the column that it adds to, where the matrix has more than one.
    pub ends: [Option<Site>; 2],
    /// Each at the labels of two sites, which for the entry of a vector are the same.
    pub weights: Vec<(Weight, [Site; 2])>,
    pub bounds: Vec<Bound>,
}

impl Term {
    pub fn sites(&self) -> impl Iterator<Item = Site> + '_ {
        self.ends.iter().flatten().copied().chain(self.weights.iter().flat_map(|(_, sites)| *sites))
    }

    /// In order.
    pub fn weights_at(&self, site: Site) -> Vec<Weight> {
        self.weights.iter().filter(|(_, [at, _])| *at == site).map(|(weight, _)| *weight).sorted().collect()
    }

    /// One more than the greatest variable that it sums over.
    pub fn next_variable(&self) -> Variable {
        self.bounds.iter().map(|bound| bound.above.max(bound.below) + 1).fold(FIRST_SUMMED, Variable::max)
    }

    pub fn with_sites(&self, to: &impl Fn(Site) -> Site) -> Self {
        let weight = |&(weight, [a, b]): &(Weight, [Site; 2])| (weight, [to(a).min(to(b)), to(a).max(to(b))]);
        Self {
            monomial: self.monomial.clone(),
            ends: self.ends.map(|end| end.map(to)),
            weights: self.weights.iter().map(weight).sorted_unstable().collect(),
            bounds: Vec::new(),
        }
    }

    pub fn moved(&self, to: &impl Fn(Variable) -> Site) -> Self {
        let bounds = self.bounds.iter().map(|bound| bound.moved(to)).sorted_unstable().collect();
        Self { bounds, ..self.with_sites(&|site| to(site.variable).plus(site.offset)) }
    }

    /// The same, with variables that the other does not have.
    pub fn apart_from(&self, other: &Self) -> Self {
        let shift = other.next_variable() - FIRST_SUMMED;
        self.moved(&|variable| Site::of(if variable >= FIRST_SUMMED { variable + shift } else { variable }))
    }

    /// The product of two terms that are apart, without ends.
    pub fn beside(&self, other: &Self) -> Self {
        Self {
            monomial: self.monomial.times(&other.monomial),
            ends: [None; 2],
            weights: [self.weights.as_slice(), &other.weights].concat(),
            bounds: [self.bounds.as_slice(), &other.bounds].concat(),
        }
    }

    /// With its variables numbered by their roles, so that equal terms mostly look alike. No proof needs that they do.
    pub fn renumbered(&self) -> Self {
        let end_of =
            |variable: Variable| self.ends.iter().position(|end| end.is_some_and(|end| end.variable == variable));
        let role = |&variable: &Variable| {
            let here = self.weights.iter().filter(|(_, sites)| sites.iter().any(|site| site.variable == variable));
            let weights = here.map(|(weight, sites)| {
                (*weight, sites[0] == sites[1], sites.map(|site| end_of(site.variable)).into_iter().max())
            });
            (end_of(variable).unwrap_or(2), weights.sorted_unstable().collect_vec())
        };
        let all = self
            .bounds
            .iter()
            .flat_map(|bound| [bound.above, bound.below])
            .chain(self.sites().map(|site| site.variable));
        let order = all
            .filter(|&variable| variable >= FIRST_SUMMED)
            .sorted_unstable()
            .dedup()
            .sorted_by_cached_key(role)
            .collect_vec();
        let least_offset =
            |variable: Variable| self.sites().filter(|site| site.variable == variable).map(|site| site.offset).min();
        self.moved(&|variable| match order.iter().position(|&other| other == variable) {
            Some(place) => Site::summed(place).plus(-least_offset(variable).unwrap_or(0)),
            None => Site::of(variable),
        })
    }

    /// Takes out the bounds of a group of variables that nothing else in the term has to do with.
    fn take_idle_group(&mut self) -> Option<Vec<Bound>> {
        let touches = |bound: &Bound, group: &[Variable]| group.contains(&bound.above) || group.contains(&bound.below);
        let is_busy =
            |variable: Variable| variable < FIRST_SUMMED || self.sites().any(|site| site.variable == variable);
        let group_of = |start: Variable| {
            let mut group = vec![start];
            loop {
                let mut neighbours = self
                    .bounds
                    .iter()
                    .filter(|bound| touches(bound, &group))
                    .flat_map(|bound| [bound.above, bound.below]);
                match neighbours.find(|variable| *variable > LAST && !group.contains(variable)) {
                    Some(variable) if is_busy(variable) => return None,
                    Some(variable) => group.push(variable),
                    None => return Some(group),
                }
            }
        };
        let group =
            self.bounds.iter().map(|bound| bound.above).filter(|&variable| !is_busy(variable)).find_map(group_of)?;
        let bounds = self.bounds.extract_if(.., |bound| touches(bound, &group)).collect();
        Some(Self { bounds, ..Self::default() }.renumbered().bounds)
    }
}

impl Calculus<'_> {
    /// Whether each site that a term sums over goes through all positions, and no other site is restricted.
    pub fn is_unconstrained(&self, term: &Term) -> Evaluated<bool> {
        let summed = term.sites().filter(|site| site.is_summed()).unique().collect_vec();
        let whole = summed.iter().flat_map(|site| site.between(Site::FIRST, self.last())).collect_vec();
        for bound in term.bounds.iter().filter(|bound| !whole.contains(bound)) {
            let opposite = Bound { above: bound.below, below: bound.above, gap: 1 - bound.gap };
            if bound.above.max(bound.below) >= FIRST_SUMMED || !self.is_impossible(opposite)? {
                return Ok(false);
            }
        }
        Ok(whole.iter().all(|bound| term.bounds.contains(bound)))
    }

    /// A simpler term and the number that it is to be multiplied by; `None` where it is zero for all large n.
    pub fn simplified(&self, term: &Term) -> Evaluated<Option<(Term, InN)>> {
        self.meter.charge(SECONDS_PER_TERM * (1.0 + (term.bounds.len() as f64 / 12.0).powi(3)))?;
        let Some(closure) = self.closure(&term.bounds) else { return Ok(None) };
        let mut term = Term {
            bounds: closure.fewest(),
            ..term.with_sites(&|site| closure.representative(site.variable).plus(site.offset))
        };
        let mut factor = InN::whole(1);
        while let Some(group) = term.take_idle_group() {
            factor = factor.times(&self.count(group)?);
        }
        Ok((!factor.is_zero()).then(|| (term.renumbered(), factor)))
    }
}

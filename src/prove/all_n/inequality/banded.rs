//! Inequalities between matrices whose entries depend on positions in the epoch, for every order at once.
//!
//! In y and s = Σy such a matrix is a band with one more row and column. It is semidefinite if, with a weight for
//! each row, every diagonal entry outweighs the rest of its row. XᵀX ⪯ σY is taken as [Y, Xᵀ; X, σI] ⪰ 0.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::space::{SiteSpace, Sizes, site_of, with_sites};
use super::tails::TAIL_SCALE;
use super::weights::{HEAD, Weights};
use crate::arith::in_n::InN;
use crate::prove::all_n::Calculus;
use crate::prove::all_n::bounds::{FIRST_SUMMED, LAST, Site, Variable, ZERO};
use crate::prove::all_n::links::Tail;
use crate::prove::all_n::quotients::in_size;
use crate::prove::all_n::sum::Sum;
use crate::prove::all_n::term::{Term, Weight};
use crate::prove::boxes::form::{Form, FormKind};
use crate::prove::boxes::goal::{Goal, Spanning};
use crate::prove::eval::Evaluated;
use crate::prove::eval::symbol::{Monomial, Poly, Symbol};

/// A wider band would have too many sites in a row.
const GREATEST_REACH: i64 = 8;

/// A row or a column of the block matrix. Positions count from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Index {
    Vector(i64),
    Total,
    /// A row of X.
    Image(i64),
}

pub type BandedMatrix = BTreeMap<Index, BTreeMap<Index, Poly>>;

pub struct Banded {
    pub y: Sum,
    /// X and σ, where there are those.
    pub gram: Option<[Sum; 2]>,
}

/// A term in which an end that goes through all positions on its own is `None`, and so stands for s.
/// The whole is `None` unless the term then lies in a band, or at fixed places.
fn bordered(term: &Term, calculus: &Calculus) -> Option<Term> {
    let mut rest = term.clone();
    for side in 0..2 {
        let end = term.ends[side]?;
        let (own, others): (Vec<_>, Vec<_>) =
            rest.bounds.iter().partition(|bound| bound.above == end.variable || bound.below == end.variable);
        let is_alone = term.sites().filter(|site| site.variable == end.variable).count() == 1;
        if end.is_summed()
            && is_alone
            && own.into_iter().sorted().eq(end.between(Site::FIRST, calculus.last()).into_iter().sorted())
        {
            (rest.ends[side], rest.bounds) = (None, others);
        }
    }
    let in_bounds = rest.bounds.iter().flat_map(|bound| [bound.above, bound.below]);
    let open = in_bounds
        .chain(rest.sites().map(|site| site.variable))
        .filter(|&variable| variable > LAST)
        .unique()
        .collect_vec();
    let is_in_band = |variable: Variable| rest.ends.iter().all(|end| end.is_some_and(|end| end.variable == variable));
    let has_plain_weights =
        rest.weights.iter().all(|(weight, _)| matches!(weight, Weight::Parameter(_) | Weight::Defined(_)));
    match open[..] {
        [] => has_plain_weights,
        [variable] => has_plain_weights && variable >= FIRST_SUMMED && is_in_band(variable),
        _ => false,
    }
    .then_some(rest)
}

/// The entries that a bordered term adds to at one size: the positions of its ends, and its weights there.
fn places(term: &Term, n: i64) -> impl Iterator<Item = ([Option<i64>; 2], Monomial)> {
    let count = if term.sites().any(Site::is_summed) { n } else { 1 };
    // Its variable is numbered so that the first of its sites is the variable itself.
    (1..=count).filter_map(move |value| {
        let of = |variable: Variable| {
            if variable == ZERO {
                0
            } else if variable == LAST {
                n
            } else {
                value
            }
        };
        let position = |site: Site| of(site.variable) + site.offset;
        let weight = |&(weight, [site, _]): &(Weight, [Site; 2])| match weight {
            Weight::Parameter(place) => Symbol::Element(place, position(site) as u16),
            Weight::Defined(place) => Symbol::AtSite(place, position(site) as u16),
            _ => unreachable!("it is bordered"),
        };
        let weights =
            || term.weights.iter().fold(Monomial::default(), |all, one| all.times(&Monomial::of(weight(one))));
        let is_there = term.bounds.iter().all(|bound| of(bound.above) - of(bound.below) >= bound.gap);
        is_there.then(|| (term.ends.map(|end| end.map(position)), weights()))
    })
}

/// The terms of the block matrix, over one denominator.
struct Terms {
    /// Each with whether it is of X.
    all: Vec<(Term, Poly, bool)>,
    /// σ, where there is an X.
    sigma: Option<Poly>,
    /// What the tails can take from each diagonal entry.
    lost: Poly,
}

impl Terms {
    /// No bound or offset is greater.
    fn reach(&self) -> i64 {
        let of = |term: &Term| {
            term.sites().map(|site| site.offset).chain(term.bounds.iter().map(|bound| bound.gap)).collect_vec()
        };
        self.all.iter().flat_map(|(term, ..)| of(term)).map(i64::abs).max().unwrap_or(0)
    }

    fn at_size(&self, n: i64) -> BandedMatrix {
        let mut matrix = BandedMatrix::new();
        let mut add = |row: Index, column: Index, poly: &Poly| {
            let entry = matrix.entry(row).or_default().entry(column).or_default();
            *entry = entry.plus(poly);
        };
        let lost = self.lost.scaled(&(-1).into());
        add(Index::Total, Index::Total, &lost);
        for position in 1..=n {
            add(Index::Vector(position), Index::Vector(position), &lost);
            self.sigma.iter().for_each(|sigma| add(Index::Image(position), Index::Image(position), &sigma.plus(&lost)));
        }
        for (term, coefficient, is_of_x) in &self.all {
            for (ends, weights) in places(term, n) {
                let [row, column] = ends.map(|end| end.map_or(Index::Total, Index::Vector));
                let poly = coefficient.times(&Poly::term(weights, 1.into()));
                match ends[0].filter(|_| *is_of_x).map(Index::Image) {
                    Some(image) => [(image, column), (column, image)].into_iter().for_each(|(i, j)| add(i, j, &poly)),
                    None => add(row, column, &poly),
                }
            }
        }
        matrix
    }
}

impl Banded {
    fn terms(&self, tails: &[Tail], space: &SiteSpace, calculus: &Calculus) -> Evaluated<Option<Terms>> {
        let sums = || [&self.y].into_iter().chain(self.gram.iter().flatten());
        if sums().any(|sum| sum.has_symbol(Symbol::Norm(crate::language::builtins::Vector::V))) {
            return Ok(None);
        }
        let multiple = calculus.common_denominator(sums().flat_map(|sum| sum.terms.values()))?;
        let whole = |term: &Term, number: &InN| in_size(&term.monomial, &number.times(&multiple));
        let number =
            |sum: &Sum| sum.terms.iter().fold(Poly::default(), |all, (term, number)| all.plus(&whole(term, number)));
        let mut terms = Terms { all: Vec::new(), sigma: None, lost: Poly::default() };
        let mut parts = vec![(self.y.clone(), false)];
        if let Some([x, sigma]) = &self.gram {
            let mut x = x.clone();
            for (place, tail) in (0..).zip(tails).filter(|(_, tail)| !tail.is_of_mean) {
                let matrix = calculus.tail(place)?;
                let share = calculus.multiple_of(&x, &matrix);
                let Some(bound) = space.tail_bound(tail, &number(&share))? else { return Ok(None) };
                (x, terms.lost) = (calculus.minus(&x, &calculus.times(&share, &matrix)?)?, terms.lost.plus(&bound));
            }
            terms.sigma = Some(number(sigma).scaled(&TAIL_SCALE.into()));
            parts.push((x, true));
        }
        for (sum, is_of_x) in parts {
            for (term, number) in &sum.terms {
                let Some(plain) = bordered(term, calculus).filter(|plain| !is_of_x || plain.ends[0].is_some()) else {
                    return Ok(None);
                };
                terms.all.push((plain, whole(term, number).scaled(&TAIL_SCALE.into()), is_of_x));
            }
        }
        Ok(Some(terms).filter(|terms| terms.reach() <= GREATEST_REACH))
    }

    /// One for each kind of row at any size. `None` where the matrix is no such band.
    pub fn goals(
        &self,
        tails: &[Tail],
        rho: f64,
        space: &SiteSpace,
        calculus: &Calculus,
    ) -> Evaluated<Option<Vec<Goal>>> {
        let Some(terms) = self.terms(tails, space, calculus)? else { return Ok(None) };
        // A row that is further than this from both ends is like every other such row.
        let largest = 2 * (3 * terms.reach() + HEAD) + 1;
        let first = space.sizes.first().max(calculus.least_n.get()).min(largest);
        calculus.valid_from(first);
        let last = if matches!(space.sizes, Sizes::Only(_)) { first } else { largest };
        space.meter.charge(((last - first + 1) * last) as f64 * terms.all.len() as f64 * 2e-6)?;
        let weights = Weights::propose(&terms.at_size(last), rho, space)?;
        let mut rows: Vec<Vec<Poly>> = Vec::new();
        for matrix in (first..=last).rev().map(|n| terms.at_size(n)) {
            let entry = |i: &Index, j: &Index| matrix[i].get(j).filter(|poly| !poly.is_zero());
            for (index, row) in &matrix {
                if row.keys().any(|other| entry(index, other) != entry(other, index)) {
                    return Ok(None);
                }
                let list = weighted_row(*index, row, &weights);
                if !rows.iter().any(|known| is_part_of(&list, known)) {
                    rows.push(list);
                }
            }
        }
        let goal = |mut list: Vec<Poly>| {
            let chart = space.to_box(&mut list, 0..0)?;
            Ok(Goal::on_box(&chart, (Form { kind: FormKind::Dominant, size: 1 }, list), false, Spanning::Unused))
        };
        rows.into_iter().map(goal).collect::<Evaluated<_>>().map(Some)
    }
}

/// The diagonal entry and then the others, each times its column's weight. Sites are counted from near the row.
fn weighted_row(index: Index, row: &BTreeMap<Index, Poly>, weights: &Weights) -> Vec<Poly> {
    let position = if let Index::Vector(position) | Index::Image(position) = index { position } else { 0 };
    let first_site = row.values().flat_map(Poly::variables).filter_map(site_of).min().map_or(position, i64::from);
    let shift = (position - 2 * GREATEST_REACH).min(first_site);
    let weighted = |(other, poly): (&Index, &Poly)| {
        with_sites(poly, |site| (i64::from(site) - shift) as u16).scaled(&weights.of(*other).into())
    };
    let others = row.iter().filter(|(other, poly)| **other != index && !poly.is_zero());
    row.get_key_value(&index).into_iter().chain(others).map(weighted).collect()
}

/// Whether a row has the diagonal entry of another, and only some of its other entries.
fn is_part_of(row: &[Poly], other: &[Poly]) -> bool {
    let mut rest = other[1..].iter();
    row[0] == other[0] && row[1..].iter().all(|entry| rest.any(|known| known == entry))
}

//! The parameters, n and the entries of d at a few sites, as one box.
//!
//! Its coordinate for n is 1/n, or 1/√n where a root is needed. A proof covers every real n that is large enough.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use crate::arith::decimal::{Round, to_digits};
use crate::arith::{Enclosure, Rational, fraction, integer};
use crate::model::Domain;
use crate::prove::all_n::quotients::ANY_SITE;
use crate::prove::boxes::algebra::{degree_in, substitute};
use crate::prove::boxes::cover::{Cover, Covered, Seen};
use crate::prove::boxes::form::Form;
use crate::prove::boxes::goal::{Goal, Spanning};
use crate::prove::boxes::{Chart, Charting, Condition};
use crate::prove::eval::Evaluated;
use crate::prove::eval::defined::Ratio;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Monomial, Poly, Symbol};

/// The most boxes for one goal, and about the most seconds.
const BOXES: (usize, f64) = (3000, 3.0);
const HALVINGS: usize = 8;

/// The sizes that a proof is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sizes {
    From(i64),
    Only(i64),
}

impl Sizes {
    pub fn first(self) -> i64 {
        let (Self::From(n) | Self::Only(n)) = self;
        n
    }
}

pub struct SiteSpace<'a> {
    pub meter: &'a Meter,
    pub sizes: Sizes,
    /// In the parameters, n and its root.
    conditions: Vec<Condition>,
    bounds: Charting,
    /// Each with a denominator that is proved positive.
    definitions: Vec<Ratio>,
}

/// The site that a symbol belongs to, if any.
pub fn site_of(symbol: Symbol) -> Option<u16> {
    match symbol {
        Symbol::Element(_, site) | Symbol::AtSite(_, site) => Some(site),
        _ => None,
    }
}

fn at_site(symbol: Symbol, to: impl Fn(u16) -> u16) -> Symbol {
    match symbol {
        Symbol::Element(place, site) => Symbol::Element(place, to(site)),
        Symbol::AtSite(place, site) => Symbol::AtSite(place, to(site)),
        other => other,
    }
}

pub fn with_sites(poly: &Poly, to: impl Fn(u16) -> u16) -> Poly {
    poly.renamed(|symbol| at_site(symbol, &to))
}

fn symbols<'a>(polys: impl IntoIterator<Item = &'a Poly>) -> Vec<Symbol> {
    polys.into_iter().flat_map(Poly::variables).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Writes out the quotients, the last first. An even power of a denominator needs no sign.
pub fn clear(polys: &mut [Poly], definitions: &[Ratio], is_even: bool, meter: &Meter) -> Evaluated<()> {
    for (place, Ratio { numerator, denominator }) in definitions.iter().enumerate().rev() {
        for symbol in symbols(&*polys) {
            let site = match symbol {
                Symbol::Defined(own) if usize::from(own) == place => ANY_SITE,
                Symbol::AtSite(own, site) if usize::from(own) == place => site,
                _ => continue,
            };
            let quotient = [numerator, denominator].map(|poly| with_sites(poly, |_| site));
            substitute(polys, symbol, quotient.each_ref(), is_even, meter)?;
        }
    }
    Ok(())
}

fn needs_root(poly: &Poly) -> bool {
    poly.exponents(Symbol::Root).any(|exponent| exponent % 2 == 1)
}

/// Puts the coordinate in place of n and its root, and multiplies by a power of it.
fn to_coordinate(polys: &mut [Poly], has_root: bool) {
    let is_size = |symbol: Symbol| matches!(symbol, Symbol::Size | Symbol::Root);
    let order = |monomial: &Monomial| {
        (2 * monomial.exponent(Symbol::Size) + monomial.exponent(Symbol::Root)) / if has_root { 1 } else { 2 }
    };
    let greatest = polys.iter().flat_map(Poly::terms).map(|(monomial, _)| order(monomial)).max().unwrap_or(0);
    for poly in polys {
        let moved = poly.terms().iter().map(|(monomial, coefficient)| {
            let power = Monomial::new([(Symbol::Size, greatest - order(monomial))]);
            (monomial.split(is_size).1.times(&power), coefficient.clone())
        });
        *poly = Poly::from_terms(moved.collect());
    }
}

impl<'a> SiteSpace<'a> {
    /// `None` where the sign of a denominator is not proved.
    pub fn new(
        (conditions, bounds): (Vec<Condition>, Charting),
        sizes: Sizes,
        definitions: &[Ratio],
        meter: &'a Meter,
    ) -> Evaluated<Option<Self>> {
        let mut space = Self { meter, sizes, conditions, bounds, definitions: Vec::new() };
        for definition in definitions {
            let negated = Ratio {
                numerator: definition.numerator.scaled(&(-1).into()),
                denominator: definition.denominator.scaled(&(-1).into()),
            };
            if space.is_nonnegative(definition.denominator.clone(), true)? {
                space.definitions.push(definition.clone());
            } else if space.is_nonnegative(negated.denominator.clone(), true)? {
                space.definitions.push(negated);
            } else {
                return Ok(None);
            }
        }
        Ok(Some(space))
    }

    pub fn definitions(&self) -> &[Ratio] {
        &self.definitions
    }

    pub fn is_nonnegative(&self, number: Poly, is_strict: bool) -> Evaluated<bool> {
        self.covers(&Cover::new(self.goal_of_number(number, is_strict)?), &integer(0))
    }

    /// Whether a goal is proved for one rho. Its corners are no instances, so one that fails only ends the attempt.
    pub fn covers(&self, cover: &Cover, rho: &Rational) -> Evaluated<bool> {
        // Bernstein coefficients would take any other symbol for 1.
        if !symbols(&cover.goal.polys).iter().all(|symbol| cover.goal.chart.axes.contains(symbol)) {
            return Ok(false);
        }
        let mut look = |corner: &[Rational]| {
            Ok(if cover.goal.touches_region(corner) { Seen::Wanted } else { Seen::OutsideRegion })
        };
        Ok(cover.cover(rho, BOXES, &mut look, self.meter)? == Covered::Proved)
    }

    /// A small rho for which a goal is proved, if it is proved for `most`. Every rho between the two then serves.
    pub fn least_rho(&self, cover: &Cover, most: &Rational) -> Evaluated<Option<Rational>> {
        if !self.covers(cover, most)? {
            return Ok(None);
        }
        if cover.goal.power_of_rho.is_none() {
            return Ok(Some(integer(0)));
        }
        if let Some(least) = cover.least_rho(most, self.meter)? {
            return Ok(Some(least));
        }
        let (mut low, mut high, start) = (integer(0), most.clone(), self.meter.budget.spent());
        for _ in (0..HALVINGS).take_while(|_| self.meter.budget.spent() - start < BOXES.1) {
            let middle = to_digits(&((&low + &high) / integer(2)), 3, Round::Down);
            *(if self.covers(cover, &middle)? { &mut high } else { &mut low }) = middle.clone();
        }
        Ok(Some(high))
    }

    pub fn goal_of_number(&self, number: Poly, is_strict: bool) -> Evaluated<Goal> {
        let mut polys = [number];
        let chart = self.to_box(&mut polys, 0..0)?;
        let [number] = polys;
        Ok(Goal::on_box(&chart, (Form::NUMBER, vec![number]), is_strict, Spanning::Unused))
    }

    /// Brings polynomials into the coordinates of a chart, up to one positive factor. The factor is symmetric in the
    /// sites that are alike. The sites are the first axes, in order.
    pub fn to_box(&self, polys: &mut [Poly], alike: Range<u16>) -> Evaluated<Arc<Chart>> {
        // One more polynomial has each weight's greatest power at each of those sites.
        let mut highest: BTreeMap<Symbol, u32> = BTreeMap::new();
        for symbol in
            symbols(&*polys).into_iter().filter(|&symbol| site_of(symbol).is_some_and(|site| alike.contains(&site)))
        {
            let degree = degree_in(polys, symbol);
            for site in alike.clone() {
                let power = highest.entry(at_site(symbol, |_| site)).or_default();
                *power = degree.max(*power);
            }
        }
        let mut all =
            polys.iter_mut().map(std::mem::take).chain([Poly::term(Monomial::new(highest), 1.into())]).collect_vec();
        clear(&mut all, &self.definitions, false, self.meter)?;
        let (used, has_root) = (symbols(&all), all.iter().any(needs_root));
        all.pop();
        to_coordinate(&mut all, has_root);
        let chart = Arc::new(self.chart(&used, has_root)?);
        chart.convert(&mut all, self.meter)?;
        polys.iter_mut().zip(all).for_each(|(poly, converted)| *poly = converted);
        Ok(chart)
    }

    pub fn chart(&self, used: &[Symbol], has_root: bool) -> Evaluated<Chart> {
        // To leave out a condition is only to prove more.
        let mut conditions = self.conditions.clone();
        conditions.retain(|condition| has_root || !needs_root(&condition.poly));
        for condition in &mut conditions {
            to_coordinate(std::slice::from_mut(&mut condition.poly), has_root);
        }
        let square = Enclosure::point(fraction(1, self.sizes.first()));
        let ends = if has_root { square.root(2) } else { square };
        let rounded = |end: &Rational, round| if has_root { to_digits(end, 4, round) } else { end.clone() };
        conditions.push(Condition::bound(Symbol::Size, &rounded(&ends.upper, Round::Up), -1, false));
        conditions.push(match self.sizes {
            Sizes::From(_) => Condition::bound(Symbol::Size, &integer(0), 1, true),
            Sizes::Only(_) => Condition::bound(Symbol::Size, &rounded(&ends.lower, Round::Down), 1, false),
        });
        let all = symbols(conditions.iter().map(|condition| &condition.poly)).into_iter().chain(used.iter().copied());
        let is_axis = |symbol: &Symbol| symbol.of_parameter().is_some();
        let mut axes =
            all.filter(is_axis).sorted_by_key(|&symbol| (site_of(symbol).is_none(), symbol)).dedup().collect_vec();
        for &entry in axes.iter().filter(|&&symbol| site_of(symbol).is_some()) {
            conditions.extend(Condition::of_domain(entry, &Domain::Spanning));
        }
        axes.push(Symbol::Size);
        Chart::new(axes, conditions, self.bounds, self.meter)
    }
}

//! From a quadratic form in y, made of sums over all coordinates, to its mean over a few distinct sites.
//!
//! The form is then the mean of a small matrix in the y at those sites and in s = Σy. If that matrix is
//! semidefinite whatever d is at the sites, so is the form.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use nalgebra::DMatrix;

use super::space::{SiteSpace, site_of, with_sites};
use crate::arith::in_n::InN;
use crate::language::builtins::Vector;
use crate::prove::all_n::Calculus;
use crate::prove::all_n::bounds::Site;
use crate::prove::all_n::quotients::{Quotients, in_size};
use crate::prove::all_n::sum::Sum;
use crate::prove::all_n::term::Weight;
use crate::prove::boxes::Chart;
use crate::prove::boxes::goal::Spanning;
use crate::prove::eval::symbol::{Monomial, Poly, PolyTerm, Symbol};
use crate::prove::eval::{Evaluated, Stop};

/// The vector of the quadratic form.
pub const Y: Weight = Weight::Unknown(Vector::X);
/// More sites would give too many coefficients.
const MOST_SITES: usize = 5;

/// The weights at one site, in order.
pub type SiteWeights = Vec<Weight>;

/// How the sums of a form are written, which changes the small matrix and not its mean.
#[derive(Clone, Copy, Debug)]
pub struct Writing {
    /// Σ w·y is taken as w₀·s + Σ (w − w₀)·y, where w₀ is the weight at this d. It should be where the claim is tight.
    pub anchor: u8,
    /// Whether w₀·Σy² is written about the mean of y, which brings in that s² ≤ n·Σy².
    pub is_centred: bool,
}

impl Writing {
    pub const ALL: [Self; 4] = [
        Self { anchor: 0, is_centred: false },
        Self { anchor: 0, is_centred: true },
        Self { anchor: 1, is_centred: false },
        Self { anchor: 1, is_centred: true },
    ];

    fn scale(self) -> Poly {
        if self.is_centred { Poly::variable(Symbol::Size) } else { Poly::constant(1) }
    }
}

/// A product of weights at the sites that the claim names, of factors at other sites, and of a power of s.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Product {
    pub named: Vec<SiteWeights>,
    pub others: Vec<SiteWeights>,
    pub totals: usize,
}

/// A combination of products. Each other factor is summed over all coordinates on its own.
#[derive(Clone, Default)]
pub struct FreeSums(pub BTreeMap<Product, Poly>);

/// The same, where the other factors of a product are averaged over distinct sites that are not named.
pub struct Means {
    pub products: BTreeMap<Product, Poly>,
    pub named: usize,
    /// What it has been multiplied by.
    pub scale: Poly,
}

fn count_y(factor: &SiteWeights) -> usize {
    factor.iter().filter(|&&weight| weight == Y).count()
}

impl Product {
    pub fn factors(&self) -> impl Iterator<Item = &SiteWeights> {
        self.named.iter().chain(&self.others)
    }

    pub fn count(&self, weight: Weight) -> usize {
        self.factors().flatten().filter(|&&other| other == weight).count()
    }

    pub fn with(&self, factor: SiteWeights) -> Self {
        let mut longer = self.clone();
        longer.others.push(factor);
        longer.others.sort();
        longer
    }

    fn with_totals(&self, more: usize) -> Self {
        Self { totals: self.totals + more, ..self.clone() }
    }
}

fn collected(terms: BTreeMap<Product, Vec<PolyTerm>>) -> BTreeMap<Product, Poly> {
    let polys = terms.into_iter().map(|(product, terms)| (product, Poly::from_terms(terms)));
    polys.filter(|(_, poly)| !poly.is_zero()).collect()
}

impl FreeSums {
    /// A number, times a positive function of n. `None` where a sum is over only some positions, or where
    /// two named sites could be the same.
    pub fn of(number: &Sum, calculus: &Calculus) -> Evaluated<Option<Self>> {
        let sites = number.terms.keys().flat_map(|term| term.sites());
        let named: Vec<Site> = sites.filter(|site| !site.is_summed()).sorted().dedup().collect();
        let multiple = calculus.common_denominator(number.terms.values())?;
        let mut terms: BTreeMap<Product, Vec<PolyTerm>> = BTreeMap::new();
        for (term, coefficient) in &number.terms {
            if !calculus.is_unconstrained(term)? || term.weights.iter().any(|(weight, _)| *weight == Weight::Entry) {
                return Ok(None);
            }
            let at = |site: Site| term.weights_at(site);
            let others = term.sites().filter(|site| site.is_summed()).unique().map(at).sorted().collect();
            let product = Product { named: named.iter().copied().map(at).collect(), others, totals: 0 };
            let whole = in_size(&term.monomial, &coefficient.times(&multiple));
            terms.entry(product).or_default().extend_from_slice(whole.terms());
        }
        Ok(named.iter().map(|site| site.variable).all_equal().then(|| Self(collected(terms))))
    }

    pub fn add(&mut self, product: Product, coefficient: &Poly) {
        let total = self.0.remove(&product).unwrap_or_default().plus(coefficient);
        self.0.extend((!total.is_zero()).then_some((product, total)));
    }

    pub fn times(&self, factor: &Poly) -> Self {
        Self(self.0.iter().map(|(product, coefficient)| (product.clone(), coefficient.times(factor))).collect())
    }

    /// A weight at d = 0 or d = 1. One that is no function of d counts as 0, which is as true.
    fn at_anchor(factor: &SiteWeights, anchor: u8) -> Poly {
        let value = |weight: &Weight| match *weight {
            Y => Poly::constant(1),
            Weight::Parameter(_) => Poly::constant(anchor),
            Weight::Defined(place) => Poly::variable(Quotients::at_end(place, anchor)),
            _ => Poly::default(),
        };
        factor.iter().fold(Poly::constant(1), |product, weight| product.times(&value(weight)))
    }

    /// The same number, times n where it is centred.
    fn written(&self, writing: Writing) -> Vec<(Product, Poly)> {
        let mut all = Vec::new();
        for (product, coefficient) in &self.0 {
            let mut ways = vec![(Product { others: Vec::new(), ..product.clone() }, coefficient.clone())];
            let mut zeros = Vec::new();
            for factor in &product.others {
                let at_anchor = Self::at_anchor(factor, writing.anchor);
                let longer = |(way, so_far): &(Product, Poly)| {
                    let (kept, share) = ((way.with(factor.clone()), so_far.clone()), so_far.times(&at_anchor));
                    match count_y(factor) {
                        1 if factor.len() == 1 => vec![(way.with_totals(1), share)],
                        1 => vec![kept, (way.with(vec![Y]), share.scaled(&(-1).into())), (way.with_totals(1), share)],
                        _ => vec![kept],
                    }
                };
                ways = ways.iter().flat_map(longer).filter(|(_, poly)| !poly.is_zero()).collect();
            }
            if let Some(place) = product.others.iter().position(|factor| count_y(factor) == 2 && writing.is_centred) {
                // 2s(s − Σy) is zero.
                let mut rest = product.clone();
                let share = coefficient.times(&Self::at_anchor(&rest.others.remove(place), writing.anchor));
                zeros.push((rest.with_totals(2), share.scaled(&2.into())));
                zeros.push((rest.with(vec![Y]).with_totals(1), share.scaled(&(-2).into())));
            }
            all.extend(ways.into_iter().map(|(way, poly)| (way, poly.times(&writing.scale()))).chain(zeros));
        }
        all
    }

    /// Each free sum falls on a site that the product has already, or on a new one.
    pub fn means(&self, writing: Writing, calculus: &Calculus) -> Evaluated<Means> {
        let named = self.0.keys().next().map_or(0, |product| product.named.len());
        let mut terms: BTreeMap<Product, Vec<PolyTerm>> = BTreeMap::new();
        for (product, coefficient) in self.written(writing) {
            if named + product.others.len() > MOST_SITES {
                return Err(Stop::TooLong);
            }
            let mut placings = vec![Product { others: Vec::new(), ..product.clone() }];
            for factor in &product.others {
                placings = placings.iter().flat_map(|placing| placed(placing, factor)).collect();
            }
            calculus.meter.charge_terms((placings.len() * coefficient.terms().len()) as f64, 64.0)?;
            for mut placing in placings {
                placing.others.sort();
                terms.entry(placing).or_default().extend_from_slice(coefficient.terms());
            }
        }
        let mut products = collected(terms);
        calculus.valid_from(products.keys().map(|product| product.factors().count()).max().unwrap_or(0) as i64);
        for (product, coefficient) in &mut products {
            let choices = |k: usize| InN::n().plus(&InN::whole(-((named + k) as i64)));
            let tuples = (0..product.others.len()).fold(InN::whole(1), |count, k| count.times(&choices(k)));
            *coefficient = coefficient.times(&in_size(&Monomial::default(), &tuples));
        }
        Ok(Means { products, named, scale: writing.scale() })
    }
}

/// The ways to add a factor to a product on distinct sites.
fn placed(product: &Product, factor: &SiteWeights) -> Vec<Product> {
    let mut ways = vec![product.with(factor.clone())];
    for site in 0..product.factors().count() {
        let mut way = product.clone();
        let merged = way.named.iter_mut().chain(&mut way.others).nth(site).expect("one of its sites");
        merged.extend(factor);
        merged.sort();
        ways.push(way);
    }
    ways
}

/// The small matrix. Its rows are the y at the named sites, those at the drawn ones, and s.
pub struct SiteMatrix {
    pub named: usize,
    pub drawn: usize,
    /// What it has been multiplied by, so that its entries are whole.
    pub scale: Poly,
    /// Only where the drawn sites among the row and the column are the first. Relabelling gives the rest.
    entries: BTreeMap<(usize, usize), Poly>,
}

pub struct OnBox {
    /// Nothing above the diagonal is filled in.
    pub lower: DMatrix<Poly>,
    pub chart: Arc<Chart>,
    pub spanning: Spanning,
}

impl Means {
    /// Averages each product over all ways to put its factors on the drawn sites. A form without y is put at s.
    pub fn matrix(&self) -> SiteMatrix {
        let (named, drawn) = (self.named, self.products.keys().map(|product| product.others.len()).max().unwrap_or(0));
        let (total, ways) = (named + drawn, |used: usize| (1..=drawn - used).product::<usize>());
        let mut matrix =
            SiteMatrix { named, drawn, scale: self.scale.scaled(&(2 * ways(0)).into()), entries: BTreeMap::new() };
        let mut terms: BTreeMap<(usize, usize), Vec<PolyTerm>> = BTreeMap::new();
        for (product, coefficient) in &self.products {
            for places in (named..total).permutations(product.others.len()) {
                let (mut monomial, mut ends) = (Monomial::default(), Vec::new());
                for (factor, site) in product.factors().zip((0..named).chain(places)) {
                    for weight in factor {
                        match *weight {
                            Y => ends.push(site),
                            Weight::Parameter(place) => {
                                monomial = monomial.times(&Monomial::of(Symbol::Element(place, site as u16)))
                            }
                            Weight::Defined(place) => {
                                monomial = monomial.times(&Monomial::of(Symbol::AtSite(place, site as u16)))
                            }
                            _ => unreachable!("callers take out the other weights"),
                        }
                    }
                }
                ends.resize(2, total);
                let place = (ends[0].max(ends[1]), ends[0].min(ends[1]));
                if matrix.representative(place).0 == place {
                    let share = ways(product.others.len()) * if place.0 == place.1 { 2 } else { 1 };
                    coefficient.multiply_into(
                        &Poly::term(monomial, share.into()),
                        None,
                        terms.entry(place).or_default(),
                    );
                }
            }
        }
        matrix.entries = terms.into_iter().map(|(place, terms)| (place, Poly::from_terms(terms))).collect();
        matrix
    }
}

impl SiteMatrix {
    pub fn size(&self) -> usize {
        self.named + self.drawn + 1
    }

    pub fn alike(&self) -> Range<u16> {
        self.named as u16..(self.named + self.drawn) as u16
    }

    /// The entry that is kept for one of the lower triangle, and where relabelling takes each site.
    fn representative(&self, (row, column): (usize, usize)) -> ((usize, usize), Vec<usize>) {
        let drawn = self.named..self.named + self.drawn;
        let own = [column, row].into_iter().filter(|site| drawn.contains(site));
        let order = (0..self.named).chain(own).chain(drawn.clone()).chain([drawn.end]).unique().collect_vec();
        let back = |site: usize| order.iter().position(|&other| other == site).expect("every site is there");
        ((back(row), back(column)), order)
    }

    /// The lower triangle, from the entries that are kept.
    pub fn lower(&self) -> DMatrix<Poly> {
        DMatrix::from_fn(self.size(), self.size(), |row, column| {
            let (place, order) = self.representative((row, column));
            let relabelled = |poly| with_sites(poly, |site| order[usize::from(site)] as u16);
            self.entries.get(&place).filter(|_| row >= column).map(relabelled).unwrap_or_default()
        })
    }

    /// All its entries on a chart, and some numbers that are multiplied as they are.
    pub fn on_box(mut self, numbers: &mut [Poly], space: &SiteSpace) -> Evaluated<OnBox> {
        let scaled = numbers.iter().map(|number| number.times(&self.scale));
        let mut polys = self.entries.values().cloned().chain(scaled).collect_vec();
        let chart = space.to_box(&mut polys, self.alike())?;
        numbers.clone_from_slice(&polys.split_off(self.entries.len()));
        space
            .meter
            .charge_terms((polys.iter().map(|poly| poly.terms().len()).sum::<usize>() * self.size()) as f64, 64.0)?;
        self.entries.values_mut().zip(polys).for_each(|(entry, converted)| *entry = converted);
        let axes_before =
            |end: u16| chart.axes.iter().filter(|&&axis| site_of(axis).is_some_and(|site| site < end)).count();
        let spanning = Spanning::Alike(axes_before(self.alike().start), axes_before(self.alike().end));
        Ok(OnBox { lower: self.lower(), chart, spanning })
    }
}

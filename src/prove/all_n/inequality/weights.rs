//! Floats propose the weights under which the diagonal of a band outweighs the rest. Any positive weights are sound.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::banded::{BandedMatrix, Index};
use super::space::{SiteSpace, site_of};
use crate::prove::eval::Evaluated;
use crate::prove::eval::symbol::{Poly, Symbol};

/// Only the first rows have weights of their own, since an epoch is special at its start.
pub const HEAD: i64 = 6;
/// The weight of every later row.
const UNIT: f64 = 1000.0;
const SWEEPS: usize = 100;

#[derive(Default)]
pub struct Weights(BTreeMap<Index, f64>);

/// The other entries of a row, each as a share of its diagonal entry, at one point.
type Shares = Vec<(Index, f64)>;

fn is_in_head(index: Index) -> bool {
    !matches!(index, Index::Vector(position) | Index::Image(position) if position > HEAD)
}

/// The value of a polynomial where every entry of d is the same.
fn value(poly: &Poly, point: &BTreeMap<Symbol, f64>, d: f64, space: &SiteSpace) -> f64 {
    poly.at_floats(&|symbol| match symbol {
        Symbol::Defined(place) => quotient(place.into(), point, d, space),
        Symbol::AtSite(place, _) => quotient(place.into(), point, d, space),
        Symbol::Size => point[&Symbol::Size].recip(),
        Symbol::Root => point[&Symbol::Size].recip().sqrt(),
        _ if site_of(symbol).is_some() => d,
        _ => point[&symbol],
    })
}

fn quotient(place: usize, point: &BTreeMap<Symbol, f64>, d: f64, space: &SiteSpace) -> f64 {
    let definition = &space.definitions()[place];
    value(&definition.numerator, point, d, space) / value(&definition.denominator, point, d, space)
}

impl Weights {
    pub fn of(&self, index: Index) -> i64 {
        (UNIT * self.0.get(&index).unwrap_or(&1.0)).ceil() as i64
    }

    fn load(&self, points: &[Shares]) -> f64 {
        let sum = |shares: &Shares| shares.iter().map(|(other, share)| share * self.0.get(other).unwrap_or(&1.0)).sum();
        points.iter().map(sum).fold(0.0, f64::max)
    }

    /// From the entries near the corners of the region.
    pub fn propose(matrix: &BandedMatrix, rho: f64, space: &SiteSpace) -> Evaluated<Self> {
        let definitions =
            space.definitions().iter().flat_map(|definition| [&definition.numerator, &definition.denominator]);
        let all = matrix.values().flat_map(BTreeMap::values).chain(definitions).flat_map(Poly::variables);
        let chart = space.chart(&all.filter(|&symbol| site_of(symbol).is_none()).unique().collect_vec(), false)?;
        let mut rows: BTreeMap<Index, Vec<Shares>> = BTreeMap::new();
        for corner in chart.axes.iter().map(|_| [0.01, 0.999]).multi_cartesian_product().take(64) {
            let mut point = chart.float_values(&corner);
            point.insert(Symbol::Rho, rho);
            let size = |poly: &Poly| value(poly, &point, 0.0, space).abs().max(value(poly, &point, 1.0, space).abs());
            for (&index, row) in matrix {
                let others = row.iter().filter(|(other, _)| **other != index);
                let diagonal = size(&row[&index]).max(f64::MIN_POSITIVE);
                rows.entry(index)
                    .or_default()
                    .push(others.map(|(&other, poly)| (other, size(poly) / diagonal)).collect());
            }
        }
        // No weights bring the greatest ratio of a row's load to its weight below that of the later rows.
        let later =
            rows.iter().filter(|(index, _)| !is_in_head(**index)).map(|(_, points)| Self::default().load(points));
        let mut ratio = later.fold(1e-3, f64::max);
        for _ in 0..60 {
            let mut weights = Self::default();
            for (&index, points) in (0..SWEEPS).flat_map(|_| &rows).filter(|(index, _)| is_in_head(**index)) {
                let needed = weights.load(points) / ratio;
                weights.0.insert(index, needed.clamp(0.05, 1e6));
            }
            let is_met = |(index, points): (&Index, &Vec<Shares>)| {
                weights.load(points) <= 1.001 * ratio * weights.0.get(index).unwrap_or(&1.0)
            };
            if rows.iter().all(is_met) {
                return Ok(weights);
            }
            ratio *= 1.005;
        }
        Ok(Self::default())
    }
}

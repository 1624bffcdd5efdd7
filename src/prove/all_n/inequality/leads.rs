//! Where to look for a counterexample at large n: at the corners where the site test failed.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::{One, Zero};

use super::space::{SiteSpace, site_of};
use crate::arith::{Rational, fraction, integer};
use crate::limits::DENSE_N;
use crate::prove::boxes::cover::Cover;
use crate::prove::eval::Evaluated;
use crate::prove::eval::symbol::Symbol;

const MOST_CORNERS: usize = 6;

/// An instance to try.
#[derive(Clone, Debug)]
pub struct Lead {
    pub n: usize,
    pub numbers: BTreeMap<Symbol, Rational>,
    /// How many entries of d are 1. The others are 0.
    pub ones: usize,
}

/// The coordinates of the numbers, and the share of the sites at which d is 1.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FailingCorner(BTreeMap<Symbol, Rational>, Rational);

/// Those at the largest n come first, since a failure at the smallest may be only the tail's.
pub fn failing_corners(cover: &Cover, rho: &Rational, space: &SiteSpace) -> Evaluated<Vec<FailingCorner>> {
    let corner = |point: Vec<Rational>| {
        let (sites, numbers): (Vec<_>, Vec<_>) =
            cover.goal.chart.axes.iter().copied().zip(point).partition(|(axis, _)| site_of(*axis).is_some());
        let share = sites.iter().map(|(_, d)| d).sum::<Rational>() / integer(sites.len().max(1));
        FailingCorner(numbers.into_iter().collect(), share)
    };
    let mut corners = cover.failing_corners(rho, space.meter)?.into_iter().map(corner).collect_vec();
    corners.sort_by_key(|FailingCorner(numbers, share)| (numbers[&Symbol::Size].clone(), -share));
    corners.iter_mut().for_each(|FailingCorner(numbers, _)| drop(numbers.remove(&Symbol::Size)));
    Ok(corners)
}

/// Sizes in equal ratios, each with those corners moved a little inside the region. Without any, it takes all corners.
pub fn leads(corners: &[FailingCorner], space: &SiteSpace) -> Evaluated<Vec<Lead>> {
    let named = corners.iter().flat_map(|FailingCorner(numbers, _)| numbers.keys().copied()).collect_vec();
    let (chart, first) = (space.chart(&named, false)?, space.sizes.first() as usize);
    let numbers = || chart.axes.iter().filter(|&&axis| axis != Symbol::Size);
    let every = numbers().map(|&axis| [(axis, integer(1)), (axis, integer(0))]).multi_cartesian_product();
    let every = every.take(MOST_CORNERS).map(|point| FailingCorner(point.into_iter().collect(), fraction(1, 2)));
    // One for each place of the numbers first, and then other vectors there.
    let varied = corners.iter().unique_by(|FailingCorner(numbers, _)| numbers).chain(corners).cloned();
    let chosen = varied.chain(every.filter(|_| corners.is_empty())).unique().take(MOST_CORNERS).collect_vec();
    let mut leads = Vec::new();
    for n in std::iter::successors(Some(first), |&n| (n < DENSE_N).then(|| (n + n.div_ceil(4)).min(DENSE_N))) {
        for FailingCorner(numbers, share) in &chosen {
            let coordinate = |(axis, is_open): (&Symbol, &[bool; 2])| match numbers.get(axis) {
                _ if *axis == Symbol::Size => fraction(first, n),
                Some(end) if end.is_zero() && is_open[0] => fraction(1, 1000),
                Some(end) if end.is_one() && is_open[1] => fraction(999, 1000),
                end => end.cloned().unwrap_or_else(|| fraction(1, 2)),
            };
            let point = chart.axes.iter().zip(&chart.is_open).map(coordinate).collect_vec();
            let ones = num_traits::ToPrimitive::to_usize(&(share * integer(n)).round()).unwrap_or(1).clamp(1, n - 1);
            leads.extend(chart.values(&point).map(|numbers| Lead { n, numbers, ones }));
        }
    }
    Ok(leads)
}

//! One inequality as polynomials on the unit box.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use num_traits::Signed;

use super::chart::{Chart, Condition};
use super::form::{Form, FormKind, triangle};
use crate::arith::Rational;
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Poly, Symbol};
use crate::sync::in_parallel;

/// What is used of the entries of a vector whose least is 0 and whose greatest is 1. They are the first axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spanning {
    /// There is none, or every vector in the cube is covered.
    Unused,
    /// The faces on which one of these many is 0 and another is 1.
    AllFaces(usize),
    /// Relabelling leaves the claim alone. So the first is 0, the last is 1, and the order of the rest is no matter.
    OneFace(usize),
    /// Every vector in the cube is covered, and permuting the axes in this range only permutes the rows of the form.
    Alike(usize, usize),
}

#[derive(Clone)]
pub struct Goal {
    pub chart: Arc<Chart>,
    pub form: Form,
    pub is_strict: bool,
    /// The list of the form; and then, where there is a rho, what this power of it multiplies.
    pub polys: Vec<Poly>,
    pub power_of_rho: Option<u32>,
    pub spanning: Spanning,
    /// The axes that can be permuted without changing whether a coefficient passes.
    pub alike: Range<usize>,
    /// The conditions, without factors that are positive on the region.
    pub cuts: Vec<Condition>,
    /// Set where it says more than the claim does, so that it can fail at a point where the claim holds.
    pub may_be_false: bool,
}

fn least_exponent<'a>(polys: impl IntoIterator<Item = &'a Poly>, symbol: Symbol) -> Option<u32> {
    polys.into_iter().flat_map(|poly| poly.exponents(symbol)).min()
}

/// The polynomials are a matrix that relabelling only permutes, times whatever cleared its denominators. That
/// factor is symmetric too if the trace is symmetric and is not zero.
fn has_symmetric_trace(form: Form, polys: &[Poly], symbols: &[Symbol]) -> bool {
    let diagonal = triangle(form.size).zip(polys).filter(|((i, j), _)| i == j);
    let trace = Poly::from_terms(diagonal.flat_map(|(_, poly)| poly.terms().iter().cloned()).collect());
    let is_left_alone = |(&a, &b): (&Symbol, &Symbol)| {
        let swapped = |symbol| match symbol {
            _ if symbol == a => b,
            _ if symbol == b => a,
            other => other,
        };
        trace == trace.renamed(swapped)
    };
    !trace.is_zero() && symbols.iter().tuple_windows().all(is_left_alone)
}

impl Goal {
    /// The polynomials have no symbols but the chart's, and one power of rho at most.
    pub fn new(
        chart: &Arc<Chart>,
        (form, polys): (Form, Vec<Poly>),
        is_strict: bool,
        spanning: Spanning,
        meter: &Meter,
    ) -> Evaluated<Self> {
        let mut polys = chart.without_conditions(polys, is_strict, meter)?;
        chart.convert(&mut polys, meter)?;
        Ok(Self::on_box(chart, (form, polys), is_strict, spanning))
    }

    /// For polynomials that are in the chart's coordinates already.
    pub fn on_box(
        chart: &Arc<Chart>,
        (form, mut polys): (Form, Vec<Poly>),
        is_strict: bool,
        spanning: Spanning,
    ) -> Self {
        let alike = match spanning {
            Spanning::Alike(first, end) => first..end,
            Spanning::OneFace(count) if has_symmetric_trace(form, &polys, &chart.axes[1..count - 1]) => 1..count - 1,
            _ => 0..0,
        };
        let power_of_rho = polys.iter().flat_map(|poly| poly.exponents(Symbol::Rho)).find(|&power| power > 0);
        if let Some(power) = power_of_rho {
            let part = |power: u32| in_parallel(&polys, |poly| poly.coefficient(Symbol::Rho, power));
            polys = part(0).into_iter().chain(part(power)).collect();
        }
        let cuts = chart.conditions.clone();
        let may_be_false = form.kind == FormKind::EveryVector;
        let mut goal =
            Self { chart: chart.clone(), form, is_strict, polys, power_of_rho, spanning, alike, cuts, may_be_false };
        for (&symbol, &[is_open, _]) in chart.axes.iter().zip(&chart.is_open) {
            for cut in goal.cuts.iter_mut().filter(|_| is_open) {
                cut.poly = cut.poly.lowered(symbol, least_exponent([&cut.poly], symbol).unwrap_or(0));
            }
            if is_open || !is_strict {
                divide_out(form, &mut goal.polys, symbol);
            }
        }
        goal
    }

    pub fn of_number(
        chart: &Arc<Chart>,
        number: Poly,
        is_strict: bool,
        spanning: Spanning,
        meter: &Meter,
    ) -> Evaluated<Self> {
        Self::new(chart, (Form::NUMBER, vec![number]), is_strict, spanning, meter)
    }

    /// Whether a point of the box is in the region, or seems to be on its edge.
    pub fn touches_region(&self, point: &[Rational]) -> bool {
        let value =
            |symbol: Symbol| point[self.chart.axes.iter().position(|&axis| axis == symbol).expect("an axis")].clone();
        self.cuts.iter().all(|cut| !cut.poly.at(&value).is_negative())
    }

    /// The length of the form's list.
    pub fn length(&self) -> usize {
        self.polys.len() / if self.power_of_rho.is_some() { 2 } else { 1 }
    }
}

/// Takes out the power of a coordinate that all terms have, and then that which a row and its column have.
pub fn divide_out(form: Form, polys: &mut [Poly], symbol: Symbol) {
    let common = least_exponent(&*polys, symbol).unwrap_or(0);
    let places = triangle(form.size).collect_vec();
    let mut halves = vec![0; form.size];
    if form.kind == FormKind::Semidefinite {
        let order = |place: usize| {
            least_exponent(polys.iter().skip(place).step_by(places.len()), symbol).map(|order| order - common)
        };
        halves = places.iter().positions(|(i, j)| i == j).map(|place| order(place).unwrap_or(0) / 2).collect();
        let is_divisible = |(place, &(i, j)): (usize, &(usize, usize))| {
            order(place).is_none_or(|order| order >= halves[i] + halves[j])
        };
        if !places.iter().enumerate().all(is_divisible) {
            halves.fill(0);
        }
    }
    for (poly, &(i, j)) in polys.iter_mut().zip(places.iter().cycle()) {
        let power = common + halves[i] + halves[j];
        if power > 0 {
            *poly = poly.lowered(symbol, power);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_that_is_not_symmetric_is_seen() {
        let symbols = [1, 2].map(|k| Symbol::Element(0, k));
        let [a, b] = symbols.map(Poly::variable);
        let matrix = [a.clone(), a.times(&b), b];
        let times = |factor: &Poly| matrix.each_ref().map(|entry| entry.times(factor));
        let form = Form { kind: FormKind::Semidefinite, size: 2 };
        assert!(has_symmetric_trace(form, &times(&Poly::constant(2)), &symbols));
        assert!(!has_symmetric_trace(form, &times(&Poly::constant(1).plus(&a)), &symbols));
        assert!(!has_symmetric_trace(form, &times(&Poly::default()), &symbols));
    }
}

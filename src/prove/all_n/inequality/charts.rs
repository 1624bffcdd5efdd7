//! The ways to lay a region out as boxes, the cheapest first.

use itertools::Itertools;
use num_traits::Zero;

use super::slack::Slack;
use crate::arith::{Rational, integer};
use crate::prove::boxes::algebra::degree_in;
use crate::prove::boxes::{Charting, Condition};
use crate::prove::eval::symbol::{Poly, Symbol};

/// Pieces that together hold the region. A proof needs every one of them.
pub type Pieces = Vec<(Vec<Condition>, Charting)>;

fn is_straight(condition: &Condition) -> bool {
    let is_parameter = |symbol: Symbol| symbol.of_parameter().is_some();
    condition.poly.terms().iter().all(|(term, _)| term.split(is_parameter).0.degree() <= 1)
}

/// The root of a polynomial in one parameter, where it has just one apart from 0.
fn only_root(poly: &Poly, parameter: Symbol) -> Option<Rational> {
    let degree = degree_in(std::slice::from_ref(poly), parameter);
    let count = Some(degree - poly.exponents(parameter).min()?).filter(|&count| count > 0)?;
    let coefficient = |power: u32| poly.coefficient(parameter, power).at(&|_| integer(0));
    let mean_of_roots = -coefficient(degree - 1) / coefficient(degree) / integer(count);
    (!mean_of_roots.is_zero() && poly.at(&|_| mean_of_roots.clone()).is_zero()).then_some(mean_of_roots)
}

/// Where a claim may be tight inside its region: the value of a parameter at which most coefficients vanish.
/// Halving boxes proves nothing there, unless it happens to cut there.
fn seam(slack: &Slack) -> Option<(Symbol, Rational)> {
    let Slack::Forms(forms) = slack else { return None };
    let mut roots = Vec::new();
    for poly in forms.iter().flat_map(|form| form.0.values()) {
        for parameter in poly.variables().filter(|symbol| matches!(symbol, Symbol::Parameter(_))).unique() {
            let coefficients = poly.by_factors(|symbol| symbol != parameter).into_values();
            roots.extend(coefficients.filter_map(|part| Some((parameter, only_root(&part, parameter)?))));
        }
    }
    roots.into_iter().sorted().dedup_with_count().max().map(|(_, root)| root)
}

/// To leave out what is curved keeps the degrees down. With a tail, every attempt is dear, and so there are few.
pub fn layouts(conditions: Vec<Condition>, slack: &Slack, has_tail: bool) -> Vec<Pieces> {
    let bounds = Charting::Curved { is_n_large: true };
    let straight = conditions.iter().filter(|condition| is_straight(condition)).cloned().collect_vec();
    let is_curved = straight.len() < conditions.len();
    let mut layouts = Vec::new();
    if is_curved {
        layouts.push(vec![(straight, bounds)]);
    }
    layouts.push(vec![(conditions.clone(), bounds)]);
    if has_tail {
        return layouts;
    }
    if is_curved {
        layouts.push(vec![(conditions.clone(), Charting::Curved { is_n_large: false })]);
    }
    if let Some((parameter, value)) = seam(slack) {
        let side =
            |sign| ([conditions.clone(), vec![Condition::bound(parameter, &value, sign, false)]].concat(), bounds);
        layouts.insert(0, vec![side(-1), side(1)]);
    }
    layouts
}

//! The bounds that conditions put on one variable, and the order in which a chart takes the variables.

use std::sync::Arc;

use itertools::Itertools;
use num_traits::Signed;

use super::algebra::degree_in;
use super::chart::{Chart, Condition};
use super::goal::{Goal, Spanning};
use super::is_proved;
use crate::arith::{Rational, fraction, integer};
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Poly, Symbol};

/// Which conditions a chart may take as bounds. The others only cut its box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charting {
    /// Those that are linear in all variables. A certificate can state these.
    Linear,
    /// Those that are linear in the variable that they bound, as ε² < δ is in δ. Of several, the tightest where all
    /// variables are small is taken, or where all but the coordinate of n are.
    Curved { is_n_large: bool },
}

/// The bound poly/denominator, whose denominator is positive on the region.
#[derive(Clone)]
pub struct VariableBound {
    pub poly: Poly,
    pub denominator: Poly,
    pub is_strict: bool,
}

pub struct BoundFinder<'a> {
    pub conditions: &'a [Condition],
    /// The variables that no coordinate has replaced yet.
    pub open: &'a [Symbol],
    pub bounds: Charting,
    pub meter: &'a Meter,
}

impl BoundFinder<'_> {
    /// A condition as a lower bound for the sign 1, or an upper one for −1, if its denominator turns out positive.
    fn candidate(&self, Condition { poly, is_strict }: &Condition, symbol: Symbol, sign: i8) -> Option<VariableBound> {
        let common = poly.exponents(symbol).min().filter(|_| self.bounds != Charting::Linear).unwrap_or(0);
        let poly = poly.lowered(symbol, if degree_in(std::slice::from_ref(poly), symbol) > 1 { common } else { 0 });
        let is_linear = match self.bounds {
            Charting::Linear => poly.degree() == 1 && poly.variables().contains(&symbol),
            Charting::Curved { .. } => degree_in(std::slice::from_ref(&poly), symbol) == 1,
        };
        if !is_linear || !poly.variables().all(|other| self.open.contains(&other)) {
            return None;
        }
        let (rest, slope) = (poly.coefficient(symbol, 0), poly.coefficient(symbol, 1));
        let limit = VariableBound {
            poly: rest.scaled(&(-sign).into()),
            denominator: slope.scaled(&sign.into()),
            is_strict: *is_strict,
        };
        // x·(u − x) ≥ 0 gives x ≤ u where u is positive, whatever the sign of x.
        let was_divided = common > 0 && !rest.is_zero();
        let is_positive_end = sign < 0 && rest.degree() == 0 && rest.at(&|_| integer(0)).is_positive();
        // The faces of the box must stay those on which an entry of a vector is 0 or 1, so other bounds on it only cut.
        let keeps_faces =
            !matches!(symbol, Symbol::Element(..)) || limit.poly.is_zero() || limit.poly == limit.denominator;
        let seems_positive = limit.denominator.at(&|other| self.typical(other)).is_positive();
        ((!was_divided || is_positive_end) && keeps_faces && seems_positive).then_some(limit)
    }

    fn typical(&self, symbol: Symbol) -> Rational {
        match self.bounds {
            Charting::Linear => integer(0),
            Charting::Curved { is_n_large: false } if symbol == Symbol::Size => fraction(1, 2),
            Charting::Curved { .. } => fraction(1, 16),
        }
    }

    fn tightness(&self, limit: &VariableBound, sign: i8) -> (u64, Rational) {
        let [above, below] = [&limit.poly, &limit.denominator].map(|poly| poly.at(&|other| self.typical(other)));
        let degree = if self.bounds == Charting::Linear { limit.poly.degree() } else { 0 };
        (degree, above / below * integer(sign))
    }

    /// Whether a polynomial is proved positive wherever the linear bounds on its own variables are met.
    fn is_positive(&self, poly: &Poly) -> Evaluated<bool> {
        if poly.degree() == 0 {
            return Ok(poly.at(&|_| integer(0)).is_positive());
        }
        let axes = poly.variables().sorted().dedup().collect_vec();
        let is_own = |condition: &&Condition| condition.poly.variables().all(|symbol| axes.contains(&symbol));
        let conditions = self.conditions.iter().filter(is_own).cloned().collect();
        let chart = Arc::new(Chart::new(axes, conditions, Charting::Linear, self.meter)?);
        is_proved(Goal::of_number(&chart, poly.clone(), true, Spanning::Unused, self.meter)?, self.meter)
    }

    /// The best of a variable's lower bounds for the sign 1, or upper ones for −1.
    pub fn best(&self, symbol: Symbol, sign: i8) -> Evaluated<Option<VariableBound>> {
        let candidates = self.conditions.iter().filter_map(|condition| self.candidate(condition, symbol, sign));
        for limit in candidates.sorted_by_cached_key(|limit| self.tightness(limit, sign)).rev() {
            if self.is_positive(&limit.denominator)? {
                return Ok(Some(limit));
            }
        }
        Ok(None)
    }

    /// One that is bounded above by others, and bounds none itself, if there is one.
    pub fn next_symbol(&self) -> Symbol {
        let is_tie = |condition: &&Condition| condition.poly.variables().unique().count() > 1;
        let ties = self.conditions.iter().filter(is_tie).cloned().collect_vec();
        let mut uppers = Vec::new();
        for &symbol in self.open {
            let of_ties = ties.iter().filter_map(|condition| self.candidate(condition, symbol, -1));
            uppers.extend(of_ties.max_by_key(|limit| self.tightness(limit, -1)).map(|upper| (symbol, upper)));
        }
        let bounds_none = |symbol: Symbol| uppers.iter().all(|(_, upper)| !upper.poly.variables().contains(&symbol));
        let first = uppers.iter().find(|(symbol, _)| bounds_none(*symbol)).or(uppers.first());
        first.map_or(self.open[0], |(symbol, _)| *symbol)
    }
}

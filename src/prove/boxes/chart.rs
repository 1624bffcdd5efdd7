//! A map from the unit box onto a set that holds the whole region.
//!
//! A variable with linear bounds becomes lower + t·(upper − lower), so δ ≤ ε gives δ = tε. Conditions that
//! are not such bounds cut the box further.

use std::collections::BTreeMap;

use num_traits::{Signed, Zero};

use super::algebra::{quotients, substitute};
use super::limit::{BoundFinder, Charting, VariableBound};
use crate::arith::{Rational, integer};
use crate::language::tree::Relation;
use crate::model::Domain;
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Poly, Symbol};

/// Above this many terms, no polynomial is tried for a factor that is a condition.
const DIVISIBLE_TERMS: usize = 2000;

/// poly ≥ 0, or poly > 0.
#[derive(Clone, Debug)]
pub struct Condition {
    pub poly: Poly,
    pub is_strict: bool,
}

impl Condition {
    /// From right − left.
    pub fn of(slack: Poly, relation: Relation) -> Vec<Self> {
        match relation {
            Relation::AtMost { strict } => vec![Self { poly: slack, is_strict: strict }],
            _ => [Poly::default().minus(&slack), slack].map(|poly| Self { poly, is_strict: false }).into(),
        }
    }

    /// A lower bound for the sign 1, and an upper one for −1.
    pub fn bound(symbol: Symbol, value: &Rational, sign: i8, is_strict: bool) -> Self {
        let excess = Poly::variable(symbol).scaled(value.denom()).minus(&Poly::constant(value.numer().clone()));
        Self { poly: excess.scaled(&sign.into()), is_strict }
    }

    /// At the n of the instance that has this domain.
    pub fn of_domain(symbol: Symbol, domain: &Domain) -> Vec<Self> {
        match domain {
            Domain::Unstated => Vec::new(),
            Domain::Spanning => {
                vec![Self::bound(symbol, &integer(0), 1, false), Self::bound(symbol, &integer(1), -1, false)]
            }
            Domain::Interval(interval) => {
                interval.ends().map(|(end, sign)| Self::bound(symbol, &end.value, sign, !end.is_included)).collect()
            }
        }
    }
}

pub struct Chart {
    /// Each names a variable first, and then the coordinate of the box that takes its place.
    pub axes: Vec<Symbol>,
    /// In order: a variable, as a quotient in its coordinate and in the variables of later moves.
    moves: Vec<(Symbol, [Poly; 2])>,
    /// The lower and the upper bound behind each move, and behind those that change nothing.
    pub limits: Vec<(Symbol, [Option<VariableBound>; 2])>,
    /// As they were given, and in the coordinates of the box.
    given: Vec<Condition>,
    pub conditions: Vec<Condition>,
    /// For each axis, whether the region stays clear of its lower face, and of its upper one.
    pub is_open: Vec<[bool; 2]>,
}

impl Chart {
    pub fn new(axes: Vec<Symbol>, given: Vec<Condition>, bounds: Charting, meter: &Meter) -> Evaluated<Self> {
        let mut chart = Self {
            axes: axes.clone(),
            moves: Vec::new(),
            limits: Vec::new(),
            conditions: given.clone(),
            given,
            is_open: Vec::new(),
        };
        let mut open = axes;
        meter.charge((open.len().pow(2) * chart.conditions.len()) as f64 * 2e-8)?;
        while !open.is_empty() {
            let limits = BoundFinder { conditions: &chart.conditions, open: &open, bounds, meter };
            let symbol = limits.next_symbol();
            let ends = [limits.best(symbol, 1)?, limits.best(symbol, -1)?];
            chart.limits.push((symbol, ends.clone()));
            chart.add_move(symbol, ends, meter)?;
            open.retain(|&other| other != symbol);
        }
        let vanishes_on = |condition: &Condition, symbol: Symbol, end: i32| {
            let mut on_face = [condition.poly.clone()];
            condition.is_strict
                && substitute(&mut on_face, symbol, [&Poly::constant(end), &Poly::constant(1)], false, meter).is_ok()
                && on_face[0].is_zero()
        };
        let is_open = |&symbol: &Symbol| {
            [0, 1].map(|end| chart.conditions.iter().any(|condition| vanishes_on(condition, symbol, end)))
        };
        chart.is_open = chart.axes.iter().map(is_open).collect();
        Ok(chart)
    }

    /// With more variables, each a quotient in those after it. They matter only for the values at a point.
    pub fn giving(mut self, variables: Vec<(Symbol, [Poly; 2])>) -> Self {
        self.moves.splice(0..0, variables);
        self
    }

    fn add_move(&mut self, symbol: Symbol, ends: [Option<VariableBound>; 2], meter: &Meter) -> Evaluated<()> {
        let t = Poly::variable(symbol);
        let rest = Poly::constant(1).minus(&t);
        let positive = |poly: &Poly| Condition { poly: poly.clone(), is_strict: true };
        let (quotient, implied) = match ends {
            [Some(lower), Some(upper)] => {
                let start = lower.poly.times(&upper.denominator);
                let width = upper.poly.times(&lower.denominator).minus(&start);
                let quotient = [start.plus(&t.times(&width)), lower.denominator.times(&upper.denominator)];
                (quotient, vec![Condition { poly: width, is_strict: lower.is_strict || upper.is_strict }])
            }
            [Some(lower), None] => (
                [lower.poly.times(&rest).plus(&t.times(&lower.denominator)), rest.times(&lower.denominator)],
                vec![positive(&rest)],
            ),
            [None, Some(upper)] => (
                [upper.poly.times(&t).minus(&rest.times(&upper.denominator)), t.times(&upper.denominator)],
                vec![positive(&t)],
            ),
            [None, None] => ([t.minus(&rest), t.times(&rest)], vec![positive(&t), positive(&rest)]),
        };
        if quotient != [t, Poly::constant(1)] {
            for condition in &mut self.conditions {
                substitute(std::slice::from_mut(&mut condition.poly), symbol, quotient.each_ref(), false, meter)?;
            }
            self.moves.push((symbol, quotient));
        }
        self.conditions.extend(implied);
        Ok(())
    }

    /// Brings polynomials into the coordinates of the box, up to one factor that is positive on the region.
    pub fn convert(&self, polys: &mut [Poly], meter: &Meter) -> Evaluated<()> {
        self.moves
            .iter()
            .try_for_each(|(symbol, quotient)| substitute(polys, *symbol, quotient.each_ref(), false, meter))
    }

    /// Divides out conditions: a goal that is tight where one of them is could not be proved on any box across it.
    pub fn without_conditions(&self, mut polys: Vec<Poly>, is_strict: bool, meter: &Meter) -> Evaluated<Vec<Poly>> {
        for condition in
            self.given.iter().filter(|condition| condition.poly.degree() > 1 && (condition.is_strict || !is_strict))
        {
            if polys.iter().map(|poly| poly.terms().len()).sum::<usize>() <= DIVISIBLE_TERMS {
                polys = quotients(&polys, &condition.poly, meter)?.unwrap_or(polys);
            }
        }
        Ok(polys)
    }

    /// The same as `values`, in floats, and whatever the conditions say.
    pub fn float_values(&self, point: &[f64]) -> BTreeMap<Symbol, f64> {
        let mut values: BTreeMap<Symbol, f64> = self.axes.iter().copied().zip(point.iter().copied()).collect();
        for (symbol, quotient) in self.moves.iter().rev() {
            let [numerator, denominator] = quotient.each_ref().map(|poly| poly.at_floats(&|symbol| values[&symbol]));
            values.insert(*symbol, numerator / denominator);
        }
        values
    }

    /// The values of the variables at a point of the box, if that meets the conditions.
    pub fn values(&self, point: &[Rational]) -> Option<BTreeMap<Symbol, Rational>> {
        let mut values: BTreeMap<Symbol, Rational> = self.axes.iter().copied().zip(point.iter().cloned()).collect();
        for Condition { poly, is_strict } in &self.conditions {
            let slack = poly.at(&|symbol| values[&symbol].clone());
            if slack.is_negative() || (*is_strict && slack.is_zero()) {
                return None;
            }
        }
        for (symbol, quotient) in self.moves.iter().rev() {
            let [numerator, denominator] = quotient.each_ref().map(|poly| poly.at(&|symbol| values[&symbol].clone()));
            values.insert(*symbol, (!denominator.is_zero()).then(|| numerator / denominator)?);
        }
        Some(values)
    }
}

//! The conditions on n alone: hypotheses such as `n > 100`, and the ranges of parameters that are held.

use num_traits::{Signed, Zero};

use super::Calculus;
use super::sum::Sum;
use super::translate::{Reading, Translator};
use crate::arith::in_n::InN;
use crate::language::tree::{Link, Relation};
use crate::model::Domain;
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;

/// right − left, where that is a number.
pub fn slack_of_number(translator: &mut Translator, link: &Link) -> Option<Sum> {
    let (left, right) = (translator.sum(&link.left).ok()?, translator.sum(&link.right).ok()?);
    translator.calculus.minus(&right, &left).ok().filter(Sum::is_number)
}

/// How far each parameter is inside each end of its range, and whether that must be more than nothing.
pub fn range_slacks(translator: &Translator) -> Evaluated<Vec<(Sum, bool)>> {
    let (calculus, mut slacks) = (translator.calculus, Vec::new());
    for (place, parameter) in translator.reading.instance.parameters.iter().enumerate() {
        let Domain::Interval(interval) = &parameter.domain else { continue };
        for (end, sign) in interval.ends() {
            let Some(at) = &end.formula.in_n else { continue };
            let excess = calculus.minus(&translator.parameter(place)?, &calculus.number(at)?.into())?;
            slacks.push((if sign > 0 { excess } else { excess.negated() }, !end.is_included));
        }
    }
    Ok(slacks)
}

struct OnSize {
    /// right − left.
    slack: InN,
    relation: Relation,
    /// The n from which `slack` is known to be right.
    least_n: i64,
}

#[derive(Default)]
pub struct Applicable {
    conditions: Vec<OnSize>,
    /// Whether every hypothesis is among them.
    pub has_every_hypothesis: bool,
}

impl OnSize {
    fn is_false_at(&self, n: i64) -> bool {
        let is_false = |value: crate::arith::Rational| match self.relation {
            Relation::AtMost { strict } => value.is_negative() || (strict && value.is_zero()),
            _ => !value.is_zero(),
        };
        n >= self.least_n && self.slack.at(n).is_some_and(is_false)
    }

    /// The n from which it is true at every size, or false at every size.
    fn settled_from(&self) -> Option<i64> {
        let sign_from = if self.slack.is_zero() { 2 } else { self.slack.settled_from()? };
        Some(sign_from.max(self.least_n))
    }
}

impl Applicable {
    pub fn of<'a>(hypotheses: impl IntoIterator<Item = &'a Link>, reading: Reading, meter: &Meter) -> Self {
        let mut found = Self { conditions: Vec::new(), has_every_hypothesis: true };
        for link in hypotheses {
            let calculus = Calculus::new(meter, None, None);
            match slack_of_number(&mut Translator::new(&calculus, reading), link).and_then(|slack| slack.in_n()) {
                Some(slack) => found.add(slack, link.relation, &calculus),
                None => found.has_every_hypothesis = false,
            }
        }
        let calculus = Calculus::new(meter, None, None);
        for (slack, strict) in range_slacks(&Translator::new(&calculus, reading)).unwrap_or_default() {
            if let Some(slack) = slack.in_n() {
                found.add(slack, Relation::AtMost { strict }, &calculus);
            }
        }
        found
    }

    fn add(&mut self, slack: InN, relation: Relation, calculus: &Calculus) {
        self.conditions.push(OnSize { slack, relation, least_n: calculus.least_n.get() });
    }

    pub fn excludes(&self, n: i64) -> bool {
        self.conditions.iter().any(|condition| condition.is_false_at(n))
    }

    /// An n from which on every size is excluded, if there is one.
    pub fn excluded_from(&self) -> Option<i64> {
        let false_from = |condition: &OnSize| condition.settled_from().filter(|&n| condition.is_false_at(n));
        self.conditions.iter().filter_map(false_from).min()
    }

    /// An n, at least `from`, from which on no size is excluded.
    pub fn met_from(&self, from: i64) -> Option<i64> {
        let settled = self.conditions.iter().try_fold(from, |n, condition| Some(n.max(condition.settled_from()?)))?;
        // A condition such as n ≥ 5 is met at its root too.
        let is_met_before = settled > from && !self.excludes(settled - 1);
        (!self.excludes(settled)).then_some(settled - i64::from(is_met_before))
    }
}

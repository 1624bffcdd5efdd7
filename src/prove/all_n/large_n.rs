//! What the calculus says of a claim for all large n.

use super::applicable::Applicable;
use super::inequality::{Inequality, Lead, Sizes};
use super::sum::Sum;
use super::translate::{Reading, Translator, mixed_kinds};
use super::{Calculus, Outside, Strategy};
use crate::arith::Rational;
use crate::error::{Error, Result, excerpt};
use crate::language::syntax::Script;
use crate::language::tree::{Checked, Link, Range, Relation, Remainder};
use crate::language::uses::{ParameterSet, Uses};
use crate::limits;
use crate::model::{Instance, Rule};
use crate::prove::covers::{Covers, Ranged};
use crate::prove::eval::meter::Meter;
use crate::prove::eval::{Evaluated, Stop};
use crate::prove::reason::Reason;
use crate::prove::{Decidable, Trouble, explain};
use crate::settings::Settings;

/// At this n and above, a size of n cannot be taken for 1, and few indices are out of range.
pub const SAMPLE_N: usize = 7;
/// The sizes below the calculus's own are proved for a general A only up to this one.
const LAST_GENERAL_N: i64 = 12;

#[derive(Clone, Debug)]
pub enum Eventually {
    /// With a rho from which on every one up to the budget serves, unless that budget varies.
    Holds(Option<Rational>),
    /// For parameters without hypotheses. It is no verdict until an instance bears it out.
    Fails,
    /// A hypothesis on n is false.
    Inapplicable,
    /// With instances at which it may fail.
    Unknown(Reason, Vec<Lead>),
}

pub struct LargeN {
    pub eventually: Eventually,
    pub least_n: i64,
    /// It holds for every symmetric A, and at the smaller sizes too.
    pub is_general: bool,
    /// `None` where the claim could not even be stated.
    pub covers: Option<Covers>,
    pub applicable: Applicable,
    pub has_rho: bool,
    /// Where it is one number at every n.
    pub budget: Option<Rational>,
}

impl Eventually {
    fn holds() -> Self {
        Self::Holds(Some(Rational::default()))
    }

    pub fn outside(why: Outside) -> Self {
        Self::Unknown(Reason::other(why), Vec::new())
    }

    fn and(self, next: Self) -> Self {
        match (self, next) {
            (Self::Holds(first), Self::Holds(second)) => Self::Holds(first.zip(second).map(|(a, b)| a.max(b))),
            (Self::Holds(_), next) | (Self::Unknown(..), next @ Self::Fails) => next,
            (first, _) => first,
        }
    }
}

pub fn reason_for(script: &Script, stop: Stop) -> Result<Reason> {
    match stop {
        Stop::NotPolynomial(span) => Ok(Reason::other(Outside::Expression(excerpt(&script.text(span))))),
        stop => Ok(explain(script, stop)?),
    }
}

impl<'a> Reading<'a> {
    /// Every parameter is a symbol, but for those that are held at a known function of n.
    pub fn of(instance: &'a Instance, settings: &'a Settings, remainder: Option<Remainder>) -> Self {
        let is_fixed = |place: &usize| {
            let parameter = &instance.parameters[*place];
            !parameter.is_free() && parameter.formula.in_n.is_some()
        };
        let small = remainder.map_or(ParameterSet::NONE, |remainder| remainder.small);
        Self {
            instance,
            settings,
            fixed: (0..instance.parameters.len()).filter(is_fixed).collect(),
            small,
            is_general: false,
            is_inequality: false,
        }
    }
}

/// right − left.
pub fn difference_of(link: &Link, translator: &mut Translator) -> Evaluated<Sum> {
    let difference = translator.calculus.minus(&translator.sum(&link.right)?, &translator.sum(&link.left)?)?;
    // Without a free permutation, positions and labels may be taken to be the same.
    let has_permutation = link.uses().any(Uses::PERMUTATION);
    let has_reading = difference.readings.each().any(|(row, column)| row == column || !link.is_inequality());
    if has_permutation && !has_reading { mixed_kinds() } else { Ok(difference) }
}

pub struct Examiner<'a> {
    script: &'a Script,
    instance: &'a Instance,
    checked: &'a Checked,
    settings: &'a Settings,
    pub meter: Meter,
    strategy: Strategy,
}

/// Unless a proof is wanted, it only finds what one would cover.
pub fn examine(subject: &dyn Decidable, from: usize, over_region: bool, wants_proof: bool) -> Result<LargeN> {
    let unknown = |reason| {
        let (eventually, applicable) = (Eventually::Unknown(reason, Vec::new()), Applicable::default());
        Ok(LargeN { eventually, least_n: 2, is_general: false, covers: None, applicable, has_rho: false, budget: None })
    };
    // A size at which there is no problem cannot be the sample. The first size then shows whether any larger has one.
    let (stated, refusal) = match subject.stated(from.max(SAMPLE_N)) {
        Err(Trouble::Failed(error)) if error.is_no_problem() => (subject.stated(from), Some(error)),
        stated => (stated, None),
    };
    let (instance, checked) = match stated {
        Err(Trouble::Undefined(diagnostic)) => return unknown(Reason::Undefined(diagnostic)),
        Err(Trouble::Failed(error)) => return unknown(Reason::other(Outside::Refused(error))),
        Ok(stated) => stated,
    };
    // Written steps need not be n in number, and P permutes them.
    let steps_are_coordinates = matches!(instance.iteration.rule, Rule::Coordinates { .. });
    if checked.links.is_empty() || !steps_are_coordinates {
        return unknown(Reason::other(Outside::NoText));
    }
    let strategy = Strategy { sizes: Sizes::From(from as i64), over_region };
    Examiner::new(subject.script(), &instance, &checked, subject.settings(), strategy).examine(refusal, wants_proof)
}

impl<'a> Examiner<'a> {
    pub(super) fn new(
        script: &'a Script,
        instance: &'a Instance,
        checked: &'a Checked,
        settings: &'a Settings,
        strategy: Strategy,
    ) -> Self {
        Self { script, instance, checked, settings, meter: Meter::new(settings.claim_budget()), strategy }
    }

    /// `refusal` is set where the instance is too small to be a sample.
    fn examine(mut self, refusal: Option<Error>, wants_proof: bool) -> Result<LargeN> {
        let Self { checked, instance, .. } = self;
        // The calculus takes no range or shape from a symbol, so it ranges over every parameter that is one.
        let fixed = self.fixed(checked.links.iter().any(Link::is_inequality));
        let varied = checked.uses().parameters.filter(|place| !fixed.has(place) && self.varies(place));
        let covers = Some(Covers::of(checked, instance, self.settings, Ranged::OverRegion(varied)));
        let hypotheses = checked.hypotheses.iter().map(|(link, _)| link).filter(|_| refusal.is_none());
        let reading = Reading { fixed, ..Reading::of(instance, self.settings, None) };
        let applicable = Applicable::of(hypotheses, reading, &self.meter);
        let (excluded_from, from) = (applicable.excluded_from(), self.strategy.sizes.first());
        let first_allowed = (from..from + limits::RANGE).find(|&n| excluded_from.is_some() || !applicable.excludes(n));
        self.strategy.sizes = Sizes::From(first_allowed.unwrap_or(from));
        let (has_rho, budget) = (checked.uses().any(Uses::RHO), self.budget());
        let finding = |eventually, least_n, is_general| {
            Ok(LargeN { eventually, least_n, is_general, covers, applicable, has_rho, budget })
        };
        match (excluded_from, refusal) {
            (Some(least_n), _) => return finding(Eventually::Inapplicable, least_n, false),
            (None, Some(error)) => return finding(Eventually::outside(Outside::Refused(error)), 2, false),
            (None, None) if !wants_proof => return finding(Eventually::outside(Outside::Unproved), 2, false),
            (None, None) => {}
        }
        let uses = self.checked.uses();
        // A written problem need not be symmetric at every n.
        let may_be_general = self.script.problem.is_none()
            && uses.any(Uses::HESSIAN)
            && !uses.any(Uses::STEPS)
            && !self.checked.links.iter().any(Link::is_inequality);
        if may_be_general && let (Eventually::Holds(_), least_n) = self.all_links(true, None)? {
            let holds_at = |n: i64| matches!(self.all_links(true, Some(n)), Ok((Eventually::Holds(_), _)));
            let is_general = least_n <= LAST_GENERAL_N.max(from) && (from..least_n).all(holds_at);
            return finding(Eventually::holds(), least_n, is_general);
        }
        let (eventually, least_n) = self.all_links(false, None)?;
        finding(eventually, least_n, false)
    }

    fn varies(&self, place: usize) -> bool {
        let parameter = &self.instance.parameters[place];
        if self.strategy.over_region { parameter.should_vary() } else { parameter.is_free() }
    }

    /// The parameters that keep their formulas. Outside a region, an inequality is only about the values that they have.
    fn fixed(&self, is_inequality: bool) -> ParameterSet {
        let parameters = &self.instance.parameters;
        let may_stay = |place: usize| !self.varies(place) || (is_inequality && !self.strategy.over_region);
        (0..parameters.len()).filter(|&place| may_stay(place) && parameters[place].formula.in_n.is_some()).collect()
    }

    /// Where it is one number at every n.
    pub fn budget(&self) -> Option<Rational> {
        let Some(node) = &self.checked.budget else { return Some(self.settings.rho.clone()) };
        let calculus = Calculus::new(&self.meter, None, None);
        let reading = Reading { fixed: self.fixed(true), ..Reading::of(self.instance, self.settings, None) };
        Translator::new(&calculus, reading).sum(node).ok()?.in_n()?.constant()
    }

    /// With the n from which that is so.
    pub fn all_links(&self, is_general: bool, size: Option<i64>) -> Result<(Eventually, i64)> {
        if self.checked.is_endless() {
            return Ok((Eventually::Unknown(Reason::EndlessRange, Vec::new()), 2));
        }
        let (mut all, mut least_n) = (Eventually::holds(), 2);
        for link in &self.checked.links {
            let remainder = if let Relation::Series(remainder) = link.relation { Some(remainder) } else { None };
            let calculus = Calculus::new(&self.meter, remainder.map(|remainder| remainder.order), size);
            let (plain, is_inequality) = (Reading::of(self.instance, self.settings, remainder), link.is_inequality());
            let reading = Reading { is_general, is_inequality, fixed: self.fixed(is_inequality), ..plain };
            let mut translator = Translator::new(&calculus, reading);
            let mut found = Eventually::holds();
            if let Err(stop) = self.each_case(&mut translator, link, &self.checked.ranges, &mut found) {
                found = found.and(Eventually::Unknown(reason_for(self.script, stop)?, Vec::new()));
            }
            (all, least_n) = (all.and(found), least_n.max(calculus.least_n.get()));
        }
        Ok((all, least_n))
    }

    fn each_case(
        &self,
        translator: &mut Translator,
        link: &Link,
        ranges: &[Range],
        found: &mut Eventually,
    ) -> Evaluated<()> {
        if let Some((range, inner)) = ranges.split_first() {
            return translator.over_range(range.variable, [&range.first, &range.last], &mut |translator, _| {
                self.each_case(translator, link, inner, found)
            });
        }
        let next = match link.is_inequality() {
            // One case without a proof is enough to look for a counterexample.
            true if matches!(found, Eventually::Unknown(_, leads) if !leads.is_empty()) => return Ok(()),
            true => Inequality { translator, link, checked: self.checked, strategy: self.strategy }.decide()?,
            false => match translator.calculus.nonzero_part(&difference_of(link, translator)?)? {
                None => Eventually::holds(),
                Some(norm) => {
                    translator.calculus.valid_from(norm.settled_from().ok_or(Stop::TooLong)?);
                    Eventually::Fails
                }
            },
        };
        *found = found.clone().and(next);
        Ok(())
    }
}

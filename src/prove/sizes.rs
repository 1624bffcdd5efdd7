//! One verdict for every n: the calculus proves it from some n on, and each smaller n is decided alone.

use super::all_n::large_n::{self, Eventually, LargeN, SAMPLE_N};
use super::all_n::{Lead, Outside, SizeNote};
use super::covers::Covers;
use super::outcome::{Constant, Outcome, Verdict};
use super::reason::Reason;
use super::region::Aim;
use super::{Coverage, Decidable, ParameterValues};
use crate::arith::{Rational, integer};
use crate::error::{Error, Result};
use crate::limits;

/// Without a proof, this many sizes are tried for a counterexample whatever they cost, and up to this many while it is cheap.
const FIRST_SIZES: usize = 3;
const CHEAP_SIZES: usize = 99;
const SECONDS_PER_SIZE: f64 = 2e-4;
const SECONDS_AT_FIRST: f64 = 1.0;
/// Up to this n, a region's own constant is sought. Later it is enough that the greatest so far serves.
const LAST_TIGHT_N: usize = 4;
/// Leads are followed for this many times the seconds that are spare.
const EFFORT_FOR_LEADS: f64 = 15.0;

/// The sizes from `from` on, as far as they have been decided one by one.
struct SizeBySize<'a> {
    subject: &'a dyn Decidable,
    coverage: Coverage,
    finding: LargeN,
    from: usize,
    /// The n from which the finding is true; `None` where the sizes before that cannot all be decided alone.
    reach: Option<usize>,
    /// The first and the last n that held, with none undecided before.
    held: Option<[usize; 2]>,
    /// The first and the last n that are undecided, and the reason at the first.
    doubt: Option<([usize; 2], Reason)>,
    /// The outcomes at the sizes that the calculus does not cover.
    small: Vec<Outcome>,
    /// Whether some such size has no problem at the parameters' own values.
    has_gap: bool,
    /// No smaller rho serves every n.
    lower: Option<Rational>,
    tried: usize,
    last_tried: usize,
    spent: f64,
}

/// `spare_seconds` may go into looking for a counterexample where there is no proof.
pub fn judge(subject: &dyn Decidable, from: usize, coverage: Coverage, spare_seconds: f64) -> Result<Outcome> {
    let (limit, mut last) = (subject.settings().seconds_per_claim(), None);
    let mut first = quick_look(subject, from, coverage)?;
    let has_failed = first.as_ref().is_some_and(|first| first.verdict == Verdict::Fails);
    let mut sizes =
        SizeBySize::new(subject, coverage, from, large_n::examine(subject, from, coverage.region, !has_failed)?);
    for n in from..=limits::DENSE_N {
        if n > from && sizes.finding.applicable.excludes(n as i64) {
            continue;
        }
        let is_needed = n == from || sizes.is_needed(n);
        // The first size gets at least a second, even where none is spare.
        let spare = if n == from { spare_seconds.max(1.0) } else { spare_seconds };
        let allowed = if sizes.is_needed(n) || sizes.is_proved() { limit } else { spare.min(limit) };
        let seconds = allowed - sizes.spent;
        if !is_needed && (seconds <= 0.0 || !sizes.is_worth_trying()) {
            break;
        }
        (sizes.tried, sizes.last_tried) = (sizes.tried + 1, n);
        let outcome = match first.take().map_or_else(|| sizes.judge_size(n, seconds.max(1e-6)), Ok) {
            Err(error) if error.is_no_problem() && n > from => {
                sizes.record_no_problem(n, error);
                continue;
            }
            Err(_) if !is_needed => break,
            outcome => outcome?,
        };
        if outcome.verdict == Verdict::Fails {
            return Ok(sizes.failure(outcome));
        }
        sizes.record(n, &outcome);
        last = Some(outcome);
    }
    if let Some(failure) = sizes.follow_leads((EFFORT_FOR_LEADS * spare_seconds).min(limit))? {
        return Ok(sizes.failure(failure).remarking(Reason::other(SizeNote::FoundAtLargeN)));
    }
    // Past the largest size that can be built, only the calculus can show that the claim applies.
    let applicable = &sizes.finding.applicable;
    if sizes.held.is_none() && applicable.has_every_hypothesis && subject.claim().loops.is_empty() {
        let met_from = applicable.met_from(from as i64).and_then(|n| usize::try_from(n).ok());
        sizes.held = met_from.filter(|&n| n > limits::DENSE_N && sizes.is_covered(n)).map(|n| [n, n]);
    }
    Ok(sizes.conclusion(last.expect("the first size is needed")))
}

/// The outcome at a small first size, if it comes at once. Most false claims fail there, and a proof for large n
/// can take seconds.
fn quick_look(subject: &dyn Decidable, n: usize, coverage: Coverage) -> Result<Option<Outcome>> {
    if n > LAST_TIGHT_N {
        return Ok(None);
    }
    let seconds = subject.settings().seconds_per_claim().min(SECONDS_AT_FIRST);
    let outcome = coverage.judge_one_size(subject, n, Some(seconds), &Aim::part_of_every_n(integer(0)))?;
    Ok(Some(outcome).filter(|outcome| !outcome.cause.as_ref().is_some_and(Reason::is_a_limit)))
}

impl<'a> SizeBySize<'a> {
    fn new(subject: &'a dyn Decidable, coverage: Coverage, from: usize, finding: LargeN) -> Self {
        // The sizes that are too large to be decided alone must be the calculus's, or be excluded.
        let mut too_large = limits::DENSE_N as i64 + 1..finding.least_n;
        let is_reached = finding.least_n <= limits::RANGE && too_large.all(|n| finding.applicable.excludes(n));
        let reach = usize::try_from(finding.least_n).ok().filter(|_| is_reached).map(|n| n.max(from));
        let (held, doubt, small, lower) = (None, None, Vec::new(), None);
        let (has_gap, tried, last_tried, spent) = (false, 0, from, 0.0);
        Self { subject, coverage, finding, from, reach, held, doubt, small, has_gap, lower, tried, last_tried, spent }
    }

    /// Whether no n from `reach` on is a counterexample.
    fn is_proved(&self) -> bool {
        matches!(self.finding.eventually, Eventually::Holds(_) | Eventually::Inapplicable) && self.reach.is_some()
    }

    fn is_covered(&self, n: usize) -> bool {
        self.is_proved() && self.reach.is_some_and(|reach| n >= reach)
    }

    /// Whether the region at this size can take minutes.
    fn is_large_region(&self, n: usize) -> bool {
        self.coverage.region && n >= SAMPLE_N
    }

    fn is_needed(&self, n: usize) -> bool {
        let is_below_reach = match self.finding.eventually {
            Eventually::Unknown(..) => false,
            Eventually::Fails => self.reach.is_some_and(|reach| n <= reach),
            _ => self.reach.is_some_and(|reach| n < reach),
        };
        is_below_reach || (!self.is_proved() && self.tried < FIRST_SIZES && !self.is_large_region(n))
    }

    fn is_worth_trying(&self) -> bool {
        // A claim that is proved must still be seen to apply somewhere.
        let is_settled =
            self.is_proved() && (self.held.is_some() || matches!(self.finding.eventually, Eventually::Inapplicable));
        let is_out_of_reach = self.doubt.as_ref().is_some_and(|(_, reason)| reason.is_a_limit());
        self.tried < CHEAP_SIZES && !is_settled && !is_out_of_reach
    }

    fn judge_size(&self, n: usize, seconds: f64) -> Result<Outcome> {
        let floor = self.uppers().flatten().max().filter(|_| n > LAST_TIGHT_N).unwrap_or_default();
        let aim = Aim { floor: Some(floor), is_point_enough: self.is_covered(n) };
        self.coverage.judge_one_size(self.subject, n, Some(seconds), &aim)
    }

    /// The values that the parameters have give no problem at this n, which says nothing of their other values.
    fn record_no_problem(&mut self, n: usize, error: Error) {
        let is_ranged = self.finding.covers.as_ref().is_some_and(Covers::ranges_over_any);
        match self.coverage.region {
            _ if self.is_covered(n) || !is_ranged => {}
            true => self.add_doubt(n, Reason::other(Outside::NoProblemAtDefault(error))),
            false => self.has_gap = true,
        }
    }

    fn add_doubt(&mut self, n: usize, reason: Reason) {
        let ([first, _], reason) = self.doubt.take().unwrap_or(([n, n], reason));
        self.doubt = Some(([first, n], reason));
    }

    fn record(&mut self, n: usize, outcome: &Outcome) {
        self.spent += outcome.spent + SECONDS_PER_SIZE;
        self.lower = self.lower.take().max(outcome.constant.as_ref().map(|constant| constant.lower.clone()));
        if !self.is_covered(n) {
            self.small.push(outcome.clone());
        }
        let holds = match outcome.verdict {
            Verdict::Holds => true,
            // The proof stands here, and only a hypothesis is in question.
            Verdict::Undecided if self.is_covered(n) && (self.held.is_some() || outcome.applies) => true,
            Verdict::Undecided => {
                self.add_doubt(n, outcome.cause.clone().expect("what is undecided has a reason"));
                false
            }
            Verdict::NotApplicable | Verdict::Fails => false,
        };
        if holds && self.doubt.is_none() {
            self.held = Some([self.held.map_or(n, |[first, _]| first), n]);
        }
    }

    /// The first instance that fails, of those that the large-n form points to.
    fn follow_leads(&mut self, mut seconds: f64) -> Result<Option<Outcome>> {
        let Eventually::Unknown(_, leads) = &self.finding.eventually else { return Ok(None) };
        let mut tried: Vec<(usize, ParameterValues)> = Vec::new();
        for lead in leads.iter().filter(|lead| lead.n > self.last_tried || self.coverage.region) {
            let point = (lead.n, self.values_at(lead));
            if seconds <= 0.0 || tried.contains(&point) {
                continue;
            }
            let Ok(mut outcome) = self.subject.judge(lead.n, &point.1, Some(seconds)) else { continue };
            self.lower = self.lower.take().max(outcome.constant.as_ref().map(|constant| constant.lower.clone()));
            if outcome.verdict == Verdict::Fails {
                outcome.add_to_witness(point.1);
                return Ok(Some(outcome));
            }
            seconds -= outcome.spent + SECONDS_PER_SIZE;
            tried.push(point);
        }
        self.subject.settings().claim_budget().check_cancelled()?;
        Ok(None)
    }

    /// Of the parameters that a region varies.
    fn values_at(&self, lead: &Lead) -> ParameterValues {
        let Some((instance, _)) = self.subject.stated(lead.n).ok().filter(|_| self.coverage.region) else {
            return Vec::new();
        };
        let is_ranged = |name: &str| self.finding.covers.as_ref().is_some_and(|covers| covers.ranges_over(name));
        let mut values = ParameterValues::new();
        for (place, parameter) in
            instance.parameters.iter().enumerate().filter(|(_, parameter)| is_ranged(&parameter.name))
        {
            let value = match lead.numbers.iter().find(|(symbol, _)| symbol.of_parameter() == Some((place, 0))) {
                _ if parameter.is_vector() => (0..lead.n).map(|k| integer(k + lead.ones >= lead.n)).collect(),
                Some((_, number)) => vec![number.clone()],
                None => parameter.value.clone(),
            };
            values.push((parameter.name.clone(), value));
        }
        values
    }

    /// `last` stands in where the calculus could not even state the claim.
    fn covers(&self, last: &Outcome) -> Covers {
        let large = self.finding.covers.as_ref().unwrap_or(&last.covers);
        let small = self.small.iter().map(|outcome| &outcome.covers);
        if self.has_gap { large.narrowed() } else { large.clone() }.within(small).for_every_n()
    }

    fn failure(&self, outcome: Outcome) -> Outcome {
        let constant = outcome.constant.clone().map(|constant| Constant { upper: None, ..constant });
        let failed = Outcome { covers: self.covers(&outcome), constant, ..outcome };
        match &self.doubt {
            Some(([earlier, _], reason)) if !matches!(reason, Reason::Undefined(_)) => {
                failed.remarking(Reason::other(SizeNote::PerhapsEarlier(*earlier)))
            }
            _ => failed,
        }
    }

    /// Why there is no proof for large n, if there is none.
    fn gap(&self) -> Option<Reason> {
        let least_n = self.finding.least_n;
        match &self.finding.eventually {
            Eventually::Unknown(reason, _) => Some(reason.clone()),
            Eventually::Fails => Some(Reason::other(Outside::Unconfirmed(least_n))),
            Eventually::Holds(_) | Eventually::Inapplicable => {
                self.reach.is_none().then(|| Reason::other(Outside::Late(least_n)))
            }
        }
    }

    fn proved_sizes(&self) -> impl Iterator<Item = &Outcome> {
        self.small.iter().filter(|outcome| outcome.verdict == Verdict::Holds)
    }

    /// The rho that each part of the proof has used.
    fn uppers(&self) -> impl Iterator<Item = Option<Rational>> {
        let of_large = if let Eventually::Holds(upper) = &self.finding.eventually { Some(upper.clone()) } else { None };
        self.proved_sizes().filter_map(|outcome| Some(outcome.constant.as_ref()?.upper.clone())).chain(of_large)
    }

    /// Where no size has failed. `last` is the outcome at the last that was tried.
    fn conclusion(self, last: Outcome) -> Outcome {
        let lower = self.lower.clone().or(self.finding.has_rho.then(Rational::default));
        let constant = |upper| lower.clone().map(|lower| Constant { lower, upper });
        let open = Outcome { n: self.from, covers: self.covers(&last), constant: constant(None), ..last.reopened() };
        let is_false_of_n = self.is_proved() && matches!(self.finding.eventually, Eventually::Inapplicable);
        let applies_nowhere = is_false_of_n || last.cause.as_ref().is_some_and(Reason::is_about_the_setting);
        if applies_nowhere && self.held.is_none() && self.doubt.is_none() {
            return Outcome { n: self.from, covers: open.covers, ..last };
        }
        // A budget that varies with n asks for no common rho.
        let upper = self.uppers().collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());
        let upper = upper.filter(|_| self.finding.budget.is_some());
        let serves = |outcome: &Outcome| {
            outcome.is_monotone || outcome.constant.as_ref().is_none_or(|own| upper.is_none() || own.upper == upper)
        };
        let note = match (self.gap(), &self.doubt, self.held) {
            (Some(reason), _, held) => SizeNote::Undecided(reason, held.map(|[_, last]| last)),
            (None, Some((sizes, reason)), _) => SizeNote::SmallN(*sizes, reason.clone()),
            (None, None, None) => SizeNote::NeverApplies,
            (None, None, Some(_)) if !self.proved_sizes().all(serves) => SizeNote::NoCommonRho,
            (None, None, Some([n, _])) => {
                let is_monotone = self.proved_sizes().all(|outcome| outcome.is_monotone);
                let budget = self.finding.budget.clone().filter(|_| self.finding.has_rho);
                let (verdict, constant) = (Verdict::Holds, constant(upper));
                let proved = Outcome { verdict, n, constant, budget, is_monotone, applies: true, ..open };
                return match self.finding.is_general {
                    true => proved.remarking(Reason::other(SizeNote::EverySymmetricMatrix)),
                    false => proved,
                };
            }
        };
        open.because(Verdict::Undecided, Reason::other(note))
    }
}

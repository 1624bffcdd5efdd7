//! Joins what the calculus says of large n with the verdicts at each small one.

use super::large_n::{self, Eventually, Finding};
use super::{Note, Outside};
use crate::error::{Error, Result};
use crate::limits;
use crate::prove::covers::Covers;
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::prove::reason::Reason;
use crate::prove::{Coverage, Subject};

/// Without a proof, this many sizes are tried for a counterexample whatever they cost, and up to this many while it is cheap.
const FIRST_SIZES: usize = 3;
const CHEAP_SIZES: usize = 99;
const SECONDS_PER_SIZE: f64 = 2e-4;

/// The sizes from `from` on, as far as they have been decided one by one.
struct Sizes {
    finding: Finding,
    from: usize,
    /// The n from which the finding is true; `None` where that is past the largest that can be decided alone.
    reach: Option<usize>,
    /// The first and the last n that held, with none undecided before.
    held: Option<[usize; 2]>,
    /// The first and the last n that are undecided, and the reason at the first.
    doubt: Option<([usize; 2], Reason)>,
    /// What was covered at each size that the calculus does not cover.
    small: Vec<Covers>,
    tried: usize,
    spent: f64,
}

/// `spare_seconds` may go into looking for a counterexample where there is no proof.
pub fn judge(subject: &dyn Subject, from: usize, coverage: Coverage, spare_seconds: f64) -> Result<Outcome> {
    let finding = large_n::examine(subject, from, coverage.region)?;
    // The sizes that are too large to be decided alone must be the calculus's, or be excluded.
    let mut too_large = limits::DENSE_N as i64 + 1..finding.least_n;
    let is_reached = finding.least_n <= limits::RANGE && too_large.all(|n| finding.applicable.excludes(n));
    let reach = usize::try_from(finding.least_n).ok().filter(|_| is_reached).map(|n| n.max(from));
    let mut sizes = Sizes { finding, from, reach, held: None, doubt: None, small: Vec::new(), tried: 0, spent: 0.0 };
    let (limit, mut last) = (subject.settings().seconds_per_claim(), None);
    for n in from..=limits::DENSE_N {
        if n > from && sizes.finding.applicable.excludes(n as i64) {
            continue;
        }
        let is_needed = sizes.is_needed(n);
        let seconds = if is_needed || sizes.is_proved() { limit } else { spare_seconds.min(limit) } - sizes.spent;
        if !is_needed && (seconds <= 0.0 || !sizes.is_worth_trying()) {
            break;
        }
        let seconds = Some(seconds.max(1e-6));
        sizes.tried += 1;
        let outcome = match coverage.judge_one_size(subject, n, seconds) {
            Err(error) if error.is_no_problem() && n > from => {
                sizes.record_no_problem(n, error, coverage.region);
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
    let last = last.expect("the first size is needed");
    let open = Outcome { n: from, covers: sizes.covers(&last), ..last.reopened() };
    // Past the largest size that can be built, only the calculus can show that the claim applies.
    let applicable = &sizes.finding.applicable;
    if sizes.held.is_none() && applicable.has_every_hypothesis && subject.claim().loops.is_empty() {
        let met_from = applicable.met_from(from as i64).and_then(|n| usize::try_from(n).ok());
        sizes.held = met_from.filter(|&n| n > limits::DENSE_N && sizes.is_covered(n)).map(|n| [n, n]);
    }
    Ok(sizes.conclusion(open, last))
}

impl Sizes {
    /// Whether no n from `reach` on is a counterexample.
    fn is_proved(&self) -> bool {
        matches!(self.finding.eventually, Eventually::Holds | Eventually::Inapplicable) && self.reach.is_some()
    }

    fn is_covered(&self, n: usize) -> bool {
        self.is_proved() && self.reach.is_some_and(|reach| n >= reach)
    }

    fn is_needed(&self, n: usize) -> bool {
        let is_below_reach =
            !matches!(self.finding.eventually, Eventually::Unknown(_)) && self.reach.is_some_and(|reach| n <= reach);
        is_below_reach || (!self.is_proved() && self.tried < FIRST_SIZES)
    }

    fn is_worth_trying(&self) -> bool {
        // A claim that is proved must still be seen to apply somewhere.
        let is_settled =
            self.is_proved() && (self.held.is_some() || matches!(self.finding.eventually, Eventually::Inapplicable));
        let is_out_of_reach = self.doubt.as_ref().is_some_and(|(_, reason)| reason.is_a_limit());
        self.tried < CHEAP_SIZES && !is_settled && !is_out_of_reach
    }

    /// The values that the parameters have give no problem at this n, which says nothing of their other values.
    fn record_no_problem(&mut self, n: usize, error: Error, over_region: bool) {
        let is_ranged = self.finding.covers.as_ref().is_some_and(Covers::ranges_over_any);
        if self.is_covered(n) || !is_ranged {
            return;
        }
        match over_region {
            true => self.add_doubt(n, Reason::other(Outside::NoProblemAtDefault(error))),
            false => self.small.extend(self.finding.covers.as_ref().map(Covers::narrowed)),
        }
    }

    fn add_doubt(&mut self, n: usize, reason: Reason) {
        let ([first, _], reason) = self.doubt.take().unwrap_or(([n, n], reason));
        self.doubt = Some(([first, n], reason));
    }

    fn record(&mut self, n: usize, outcome: &Outcome) {
        self.spent += outcome.spent + SECONDS_PER_SIZE;
        if !self.is_covered(n) {
            self.small.push(outcome.covers.clone());
        }
        let holds = match (outcome.verdict, &outcome.cause) {
            (Verdict::Holds, _) => true,
            // The proof stands here, and only a hypothesis is in question.
            (Verdict::Undecided, _) if self.is_covered(n) && (self.held.is_some() || outcome.applies) => true,
            (Verdict::Undecided, reason) => {
                self.add_doubt(n, reason.clone().expect("what is undecided has a reason"));
                false
            }
            (Verdict::NotApplicable | Verdict::Fails, _) => false,
        };
        if holds && self.doubt.is_none() {
            self.held = Some([self.held.map_or(n, |[first, _]| first), n]);
        }
    }

    /// `last` stands in where the calculus could not even state the claim.
    fn covers(&self, last: &Outcome) -> Covers {
        Covers::every_n(self.finding.covers.as_ref().unwrap_or(&last.covers), &self.small)
    }

    fn failure(&self, outcome: Outcome) -> Outcome {
        let constant = outcome.constant.clone().map(|constant| Constant { upper: None, ..constant });
        let failed = Outcome { covers: self.covers(&outcome), constant, ..outcome };
        match &self.doubt {
            Some(([earlier, _], reason)) if !matches!(reason, Reason::Undefined(_)) => {
                failed.remarking(Reason::other(Note::PerhapsEarlier(*earlier)))
            }
            _ => failed,
        }
    }

    /// Why there is no proof for large n, if there is none.
    fn gap(&self) -> Option<Reason> {
        let least_n = self.finding.least_n;
        match &self.finding.eventually {
            Eventually::Unknown(reason) => Some(reason.clone()),
            Eventually::Fails => Some(Reason::other(Outside::Unconfirmed(least_n))),
            Eventually::Holds | Eventually::Inapplicable => {
                self.reach.is_none().then(|| Reason::other(Outside::Late(least_n)))
            }
        }
    }

    /// Where no size has failed. `last` is the outcome at the last that was tried.
    fn conclusion(self, open: Outcome, last: Outcome) -> Outcome {
        let is_false_of_n = self.is_proved() && matches!(self.finding.eventually, Eventually::Inapplicable);
        let applies_nowhere = is_false_of_n || last.cause.as_ref().is_some_and(Reason::is_about_the_setting);
        if applies_nowhere && self.held.is_none() && self.doubt.is_none() {
            return Outcome { n: self.from, covers: open.covers, ..last };
        }
        let note = match (self.gap(), self.doubt, self.held) {
            (Some(reason), _, held) => Note::Undecided(reason, held.map(|[_, last]| last)),
            (None, Some((sizes, reason)), _) => Note::SmallN(sizes, reason),
            (None, None, None) => Note::NeverApplies,
            (None, None, Some([n, _])) => {
                let proved = Outcome { verdict: Verdict::Holds, n, ..open };
                return if self.finding.is_general {
                    proved.remarking(Reason::other(Note::EverySymmetricMatrix))
                } else {
                    proved
                };
            }
        };
        open.because(Verdict::Undecided, Reason::other(note))
    }
}

//! One verdict for every n: a calculus proves it from some n on, and each smaller n is decided alone.
//!
//! docs/theorems.md gives the method. No number of sizes is ever taken for a proof.

pub mod bounds;
pub mod closed_form;
mod count;
mod indices;
mod inverse;
mod kinds;
mod large_n;
mod mean;
mod scalar;
pub mod sum;
pub mod term;
mod translate;
mod zero;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use bounds::{Bound, LAST, Site, ZERO};
use large_n::{Eventually, Finding};

use super::eval::meter::Meter;
use super::outcome::{Outcome, Scope, Verdict};
use super::reason::Reason;
use super::{Subject, region};
use crate::arith::in_n::InN;
use crate::arith::poly::Cutoff;
use crate::error::{Cause, Result};
use crate::limits;

/// Sizes that are tried for a counterexample whatever they cost, and the last that is tried while it is cheap.
const FIRST_SIZES: usize = 3;
const LAST_CHEAP_N: usize = 100;

/// Arithmetic on sums, which keeps track of the n from which its results are true.
pub struct Calculus<'a> {
    meter: &'a Meter,
    cutoff: Cutoff,
    /// Set where it works at one n, and so needs none to be large.
    size: Option<i64>,
    least_n: Cell<i64>,
    /// Those of the variables of the enclosing `sum`s and `for`s.
    ranges: RefCell<Vec<[Bound; 2]>>,
    counts: RefCell<HashMap<Vec<Bound>, InN>>,
}

impl<'a> Calculus<'a> {
    fn new(meter: &'a Meter, cutoff: Cutoff, size: Option<i64>) -> Self {
        Self { meter, cutoff, size, least_n: 2.into(), ranges: RefCell::default(), counts: RefCell::default() }
    }

    fn valid_from(&self, n: i64) {
        self.least_n.set(self.least_n.get().max(n));
    }

    fn is_cut_off(&self, order: u32) -> bool {
        self.cutoff.is_some_and(|cutoff| order >= cutoff)
    }

    fn last(&self) -> Site {
        self.size.map_or(Site::of(LAST), |n| Site::of(ZERO).plus(n))
    }

    fn n(&self) -> InN {
        self.size.map_or_else(InN::n, InN::whole)
    }
}

/// Why the calculus does not decide a claim.
#[derive(Clone, Debug)]
pub enum Outside {
    Expression(String),
    MixedKinds,
    MatrixInequality,
    /// An inequality between numbers, for which no proof was found.
    Unproved,
    /// The claim is false for free parameters from this n on, and was not seen to fail where it applies.
    Unconfirmed(i64),
    /// The calculus proves it only from this n, and the smaller ones are out of reach.
    Late(i64),
    UnprovedWithoutRegion,
    NoText,
    /// The problem cannot be built at a larger n.
    Refused(crate::Error),
}

#[derive(Debug)]
pub enum Note {
    /// With the last n of those that were tried in turn, and held.
    Undecided(Reason, Option<usize>),
    /// It is proved for all large n. These are the first and the last n at which it is undecided.
    SmallN([usize; 2], Reason),
    /// A smaller n than the one that fails is undecided.
    PerhapsEarlier(usize),
    EverySymmetricMatrix,
    NeverApplies,
}

impl Cause for Outside {}
impl Cause for Note {}

/// The sizes that have been decided one by one.
#[derive(Default)]
struct Tried {
    first_held: Option<usize>,
    last_held: Option<usize>,
    doubt: Option<(usize, Reason)>,
    last_in_doubt: usize,
    spent: f64,
}

/// `spare_seconds` may go into looking for a counterexample where there is no proof.
pub fn judge(subject: &dyn Subject, from: usize, over_region: bool, spare_seconds: f64) -> Result<Outcome> {
    let at = |n: usize, seconds: f64| {
        if over_region { region::judge(subject, n, Some(seconds)) } else { subject.judge(n, &[], Some(seconds)) }
    };
    let Finding { eventually, least_n, is_general } = large_n::examine(subject, from, over_region)?;
    let is_proved = matches!(eventually, Eventually::Holds | Eventually::Inapplicable);
    let reach = usize::try_from(least_n).ok().filter(|&n| n <= limits::DENSE_N).map(|n| n.max(from));
    let needed = match eventually {
        Eventually::Unknown(_) => from,
        _ => reach.unwrap_or(from),
    };

    let (limit, mut tried, mut last) = (subject.settings().seconds_per_claim(), Tried::default(), None);
    for n in from..=limits::DENSE_N {
        let is_needed = n <= needed || (n < from + FIRST_SIZES && !(is_proved && reach.is_some()));
        // A claim that is proved must still be seen to apply somewhere.
        let is_settled = is_proved
            && reach.is_some()
            && (tried.first_held.is_some() || matches!(eventually, Eventually::Inapplicable));
        let seconds = if is_needed || is_proved { limit } else { spare_seconds.min(limit) } - tried.spent;
        if !is_needed
            && (is_settled
                || n > LAST_CHEAP_N.max(needed)
                || seconds <= 0.0
                || tried.doubt.as_ref().is_some_and(|(_, reason)| reason.is_a_limit()))
        {
            break;
        }
        let outcome = match at(n, seconds.max(1e-6)) {
            Err(_) if !is_needed => break,
            outcome => outcome?,
        };
        tried.spent += outcome.spent + 2e-4;
        match outcome.verdict {
            Verdict::Fails => return Ok(failure(outcome, n, &tried)),
            Verdict::Holds if tried.doubt.is_none() => {
                (tried.first_held, tried.last_held) = (tried.first_held.or(Some(n)), Some(n))
            }
            // From `needed` on the proof stands, and only a hypothesis is in question.
            Verdict::Undecided if is_proved && reach.is_some() && n >= needed && tried.first_held.is_some() => {}
            Verdict::Undecided
                if is_proved
                    && reach.is_some()
                    && n >= needed
                    && outcome.cause.as_ref().is_some_and(Reason::is_past_hypotheses) =>
            {
                tried.first_held = Some(n)
            }
            Verdict::Undecided => {
                let reason = outcome.cause.clone().expect("what is undecided has a reason");
                (tried.doubt, tried.last_in_doubt) = (tried.doubt.or(Some((n, reason))), n);
            }
            Verdict::Holds | Verdict::NotApplicable => {}
        }
        last = Some(outcome);
    }

    let last = last.expect("the first size is needed");
    let open = Outcome {
        scope: Scope::AllN,
        about: last.about.clone(),
        ..Outcome::open(subject.script(), subject.claim(), from)
    };
    let undecided = |note: Note| Ok(open.clone().because(Verdict::Undecided, Reason::other(note)));
    match (eventually, tried.doubt, tried.first_held) {
        (Eventually::Unknown(_) | Eventually::Fails, None, None)
            if last.cause.as_ref().is_some_and(Reason::is_about_the_setting) =>
        {
            Ok(Outcome { n: from, scope: Scope::AllN, ..last })
        }
        (Eventually::Unknown(reason), ..) => undecided(Note::Undecided(reason, tried.last_held)),
        (Eventually::Fails, ..) => {
            undecided(Note::Undecided(Reason::other(Outside::Unconfirmed(least_n)), tried.last_held))
        }
        _ if reach.is_none() => undecided(Note::Undecided(Reason::other(Outside::Late(least_n)), tried.last_held)),
        (_, Some((n, reason)), _) => undecided(Note::SmallN([n, tried.last_in_doubt], reason)),
        (Eventually::Inapplicable, None, None) => Ok(Outcome { n: from, scope: Scope::AllN, ..last }),
        (_, None, None) if last.cause.as_ref().is_some_and(Reason::is_about_the_setting) => {
            Ok(Outcome { n: from, scope: Scope::AllN, ..last })
        }
        (_, None, None) => undecided(Note::NeverApplies),
        (_, None, Some(n)) => {
            let proved = Outcome { verdict: Verdict::Holds, n, ..open };
            Ok(if is_general { proved.remarking(Reason::other(Note::EverySymmetricMatrix)) } else { proved })
        }
    }
}

fn failure(outcome: Outcome, n: usize, tried: &Tried) -> Outcome {
    let constant = outcome.constant.clone().map(|constant| crate::Constant { upper: None, ..constant });
    let failed = Outcome { scope: Scope::AllN, n: outcome.n.min(n), constant, ..outcome };
    match &tried.doubt {
        Some((earlier, reason)) if !matches!(reason, Reason::Undefined(_)) => {
            failed.remarking(Reason::other(Note::PerhapsEarlier(*earlier)))
        }
        _ => failed,
    }
}

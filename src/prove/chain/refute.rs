//! Looks for an epoch at which a claim with an endless range fails.

use std::sync::Arc;

use super::Chain;
use crate::error::Result;
use crate::language::syntax::{Claim, Expr, Loop};
use crate::limits;
use crate::prove::ParameterValues;
use crate::prove::instance::Options;
use crate::prove::outcome::{Outcome, Verdict};

/// For every n, this many sizes are tried for one at which the claim applies.
const FIRST_SIZES: usize = 6;
const MOST_SECONDS: f64 = 20.0;
/// Exact epochs are rounded to this many bits, and one more for each epoch, since Ā^(t) shrinks. All are kept, so
/// there is a greatest length.
const BITS: i64 = 128;
const MOST_BITS: i64 = 4096;

type SizeAndValues = (usize, ParameterValues);

impl Chain<'_> {
    /// The claim at the first values of its range, at the run's own parameters.
    pub(super) fn first_cases(&self, claim: &Claim) -> Result<Outcome> {
        let (from, is_every_n) = (self.decider.first_size(), self.decider.coverage().every_n);
        let at = |n: usize| self.decider.decide_at(self.script, claim, &(n, Vec::new()), self.options);
        let first = at(from)?;
        let later = (from + 1..from + FIRST_SIZES).filter(|_| is_every_n && !first.applies);
        Ok(later.filter_map(|n| at(n).ok()).find(|outcome| outcome.applies).unwrap_or(first))
    }

    fn at_epoch(&self, claim: &Claim, place: &SizeAndValues, offset: i64) -> Option<Outcome> {
        let single = |range: &Loop| {
            let at = Expr::sum(range.first.clone(), Expr::whole(offset, range.span));
            if range.is_endless {
                Loop { first: at.clone(), last: at, is_endless: false, ..range.clone() }
            } else {
                range.clone()
            }
        };
        // By another id it takes no route of its own.
        let single = Claim { id: "epoch".into(), loops: claim.loops.iter().map(single).collect(), ..claim.clone() };
        let abar_bits = Some(MOST_BITS.min(BITS + offset)).filter(|_| offset > 20);
        let options = Options { abar_bits, ..self.options.clone() };
        let mut outcome = self.decider.decide_at(self.script, &single, place, &options).ok()?;
        outcome.add_to_witness(place.1.clone());
        if let Some(evidence) = outcome.evidence.as_mut().map(Arc::make_mut) {
            evidence.text.ranges = claim.loops.iter().map(|range| self.script.range_text(range)).collect();
        }
        Some(Outcome { id: claim.id.clone(), ..outcome })
    }

    /// Doubles the epoch until the claim fails, and then halves its way back to an early one that does.
    fn scan(&self, claim: &Claim, place: &SizeAndValues, seconds: &mut f64) -> Option<Outcome> {
        let mut at = |offset: i64| {
            let outcome = (*seconds > 0.0).then(|| self.at_epoch(claim, place, offset))??;
            // The next epoch may be twice this one, and have numbers twice as long.
            *seconds -= outcome.spent + 1e-3;
            if *seconds < 4.0 * outcome.spent {
                *seconds = 0.0;
            }
            Some(outcome)
        };
        let (mut held, mut offset) = (-1, 0);
        let mut failure = loop {
            match at(offset).filter(|_| offset < limits::EPOCHS as i64)? {
                outcome if outcome.verdict == Verdict::Fails => break outcome,
                outcome if outcome.verdict == Verdict::Holds => (held, offset) = (offset, (2 * offset).max(1)),
                // The largest power or epoch that can be computed may lie between.
                outcome if outcome.undefined().is_some() && offset - held > 100 => offset = (held + offset) / 2,
                _ => return None,
            }
        };
        while let Some(outcome) = (offset - held > 1).then(|| at((held + offset) / 2)).flatten() {
            match outcome.verdict {
                Verdict::Fails => (offset, failure) = ((held + offset) / 2, outcome),
                _ => held = (held + offset) / 2,
            }
        }
        Some(failure)
    }

    /// At the run's own parameters, and where an obligation fails.
    pub(super) fn refute(&self, claim: &Claim, first: &Outcome, lead: Option<&Outcome>) -> Result<Option<Outcome>> {
        let mut places = Vec::new();
        if let Some((lead, witness)) = lead.and_then(|lead| Some((lead, lead.witness.as_ref()?))) {
            let is_varied = |(name, _): &&(String, _)| self.decider.coverage().region && lead.covers.ranges_over(name);
            places.push((lead.n, witness.parameters.iter().filter(is_varied).cloned().collect()));
            places.push((lead.n, Vec::new()));
        }
        places.push((first.n, Vec::new()));
        places.dedup();
        let share = MOST_SECONDS.min(self.decider.settings().seconds_per_claim()) / places.len() as f64;
        let failure = places.iter().find_map(|place| self.scan(claim, place, &mut share.clone()));
        self.decider.settings().claim_budget().check_cancelled()?;
        Ok(failure)
    }
}

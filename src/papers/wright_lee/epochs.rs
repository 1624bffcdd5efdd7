//! The claims Ā^(t) ⪯ … for t = 1…T.
//!
//! Ā^(t) shrinks, so a long run outlasts the digits of an enclosure. The paper says how fast, and so to how
//! many bits its exact epochs may be rounded.

use num_traits::Zero;

use super::catalogue::{Entry, Route};
use super::{InThePaper, Paper, with_rho_bar};
use crate::arith::decimal::{Round, power_of_ten, to_digits};
use crate::arith::rational::to_float;
use crate::arith::{Rational, integer};
use crate::error::Result;
use crate::language::tree::Checked;
use crate::model::Schedule;
use crate::prove::instance::{Options, judge};
use crate::prove::outcome::{Constant, Outcome, Verdict};

/// Estimated seconds up to which the exact Ā^(t) is used.
const EXACT_SECONDS: f64 = 0.5;
/// n²·T up to which the least ρ̄ of Theorem 3.7 is looked for.
const LEAST_RHO_BAR_WORK: usize = 5_000;

impl Paper {
    pub(super) fn check_epochs(&self, entry: Entry, checked: &Checked, options: &Options) -> Result<Outcome> {
        let (session, epochs) = (&self.session, self.session.settings.epochs);
        let midway = session.engine().bits_per_epoch(&Schedule::Reshuffled) * epochs as f64 / 2.0;
        let exact = session.engine().cost_of_mean(midway, 1);
        let is_short = exact.is_ok_and(|(cost, _)| cost.seconds * epochs as f64 <= EXACT_SECONDS);
        let abar_bits = (!is_short).then(|| self.rounding_bits());
        let mut outcome =
            judge(entry.script, entry.claim, checked, session, &Options { abar_bits, ..options.clone() })?;
        let is_small = is_short && self.n().pow(2) * epochs <= LEAST_RHO_BAR_WORK;
        if entry.route() == Route::Domination && !checked.is_endless() && is_small && self.is_in_regime() {
            outcome.constant = self.least_rho_bar(entry)?;
        }
        Ok(outcome)
    }

    /// Enough to keep 64 bits of an Ā^(t) that shrinks by about (1 − δ)² an epoch.
    fn rounding_bits(&self) -> i64 {
        64 + (4.0 * self.session.problem().delta().map_or(1.0, to_float) * self.session.settings.epochs as f64) as i64
    }

    /// Encloses the least ρ̄ for which the domination holds, by bisection: Â^(t) grows with ρ̄.
    fn least_rho_bar(&self, entry: Entry) -> Result<Option<Constant>> {
        let verdict = |rho_bar: &Rational| {
            self.judge_with(entry, &with_rho_bar(rho_bar.clone()), &Options::default()).map(|outcome| outcome.verdict)
        };
        let (mut lower, mut upper) = (Rational::zero(), None);
        for candidate in std::iter::once(Rational::zero()).chain((-6..=2).map(power_of_ten)) {
            match verdict(&candidate)? {
                Verdict::Holds => upper = Some(candidate),
                Verdict::Fails => lower = candidate,
                _ => return Ok(None),
            }
            if upper.is_some() {
                break;
            }
        }
        for _ in 0..10 {
            let Some(middle) = upper
                .as_ref()
                .map(|upper| to_digits(&((&lower + upper) / integer(2)), 3, Round::Up))
                .filter(|middle| Some(middle) < upper.as_ref())
            else {
                break;
            };
            match verdict(&middle)? {
                Verdict::Holds => upper = Some(middle),
                Verdict::Fails => lower = middle,
                _ => break,
            }
        }
        Ok(Some(Constant { lower, upper }))
    }
}

//! The claims Ā^(t) ⪯ … for t = 1…T.
//!
//! Where the exact Ā^(t) grows too long, each is rounded in the semidefinite order. It stands alone
//! on the smaller side of these claims, so rounding up keeps a proof and rounding down a refutation.

use num_traits::Zero;

use super::catalogue::{Entry, Route};
use super::note::Note;
use super::{InThePaper, Paper, with_rho_bar};
use crate::arith::decimal::{Round, power_of_ten, to_digits};
use crate::arith::rational::to_float;
use crate::arith::{Rational, integer};
use crate::engine::Halt;
use crate::engine::rounded::Side;
use crate::error::Result;
use crate::language::tree::Checked;
use crate::model::Schedule;
use crate::prove::instance::{Options, judge};
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::prove::reason::Reason;
use crate::prove::workbench::Rounding;

/// Estimated seconds up to which the exact Ā^(t) is used.
const EXACT_SECONDS: f64 = 0.5;
/// n²·T up to which the least ρ̄ of Theorem 3.7 is looked for.
const LEAST_RHO_BAR_WORK: usize = 5_000;

impl Paper {
    pub(super) fn check_epochs(&self, entry: Entry, checked: &Checked, options: &Options) -> Result<Outcome> {
        let (session, epochs, n) = (&self.session, self.session.settings.epochs, self.session.problem().n());
        let all_epochs =
            |bits: f64| session.engine().cost_of_mean(bits, 1).map(|(cost, work)| (cost.repeated(epochs as f64), work));
        let bits = self.rounding_bits();
        let run = |side: Option<Side>| {
            let rounding = side.map(|side| Rounding { side, bits });
            judge(entry.script, entry.claim, checked, session, &Options { rounding, ..options.clone() })
        };
        let midway = session.engine().bits_per_epoch(&Schedule::Reshuffled) * epochs as f64 / 2.0;
        if !self.is_in_regime() || all_epochs(midway).is_ok_and(|(cost, _)| cost.seconds <= EXACT_SECONDS) {
            let mut outcome = run(None)?;
            if entry.route() == Route::Domination && n * n * epochs <= LEAST_RHO_BAR_WORK && self.is_in_regime() {
                outcome.constant = self.least_rho_bar(entry)?;
            }
            return Ok(outcome);
        }
        let rounded = all_epochs(bits as f64).map_err(Halt::from);
        if let Err(Halt::OutOfReach(reason)) =
            rounded.and_then(|(cost, work)| session.settings.claim_budget().foresee(cost, work))
        {
            return Ok(
                Outcome::open(entry.script, entry.claim, n).because(Verdict::Undecided, Reason::OutOfReach(reason))
            );
        }
        let above = run(Some(Side::Above))?;
        if above.verdict == Verdict::NotApplicable || (above.verdict == Verdict::Holds && above.constant.is_none()) {
            return Ok(above);
        }
        let below = run(Some(Side::Below))?;
        let constant = below.constant.as_ref().map(|low| Constant {
            lower: low.lower.clone(),
            upper: above.constant.clone().and_then(|high| high.upper),
        });
        Ok(match (above.verdict, below.verdict) {
            (_, Verdict::Fails) => Outcome { constant, ..below },
            (Verdict::Fails, _) => {
                Outcome { constant, witness: None, ..above }.because(Verdict::Undecided, Note::WithinRounding.into())
            }
            _ => Outcome { constant, ..above },
        })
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

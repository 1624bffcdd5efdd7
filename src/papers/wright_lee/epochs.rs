//! The claims Ā^(t) ⪯ … for t = 1…T.
//!
//! Where the exact Ā^(t) grows too long, each is rounded in the semidefinite order. It stands alone
//! on the smaller side of these claims, so rounding up keeps a proof and rounding down a refutation.

use num_traits::Zero;

use super::catalogue::Entry;
use super::{Paper, with_rho_bar};
use crate::arith::decimal::{Round, power_of_ten, to_digits};
use crate::arith::{Rational, integer};
use crate::engine::rounded::Side;
use crate::error::Result;
use crate::language::tree::Checked;
use crate::prove::eval::Stop;
use crate::prove::instance::{Options, judge, open_outcome};
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::settings::Order;

/// Estimated seconds up to which the exact Ā^(t) is used.
const EXACT_SECONDS: f64 = 0.5;
/// n²·T up to which the least ρ̄ of Theorem 3.7 is looked for.
const LEAST_RHO_BAR_WORK: usize = 5_000;

impl Paper {
    pub(super) fn check_epochs(&self, entry: Entry, checked: &Checked, options: &Options) -> Result<Outcome> {
        let (session, epochs, n) = (&self.session, self.session.settings.epochs, self.session.problem.n());
        let all_epochs = |bits: f64| session.engine.exact_cost(Order::Rpcd, bits, 1).0.seconds * epochs as f64;
        let run =
            |abar_side| judge(entry.script, entry.claim, checked, session, &Options { abar_side, ..options.clone() });
        if !self.is_in_regime() || all_epochs(session.engine.bits_per_epoch() * epochs as f64 / 2.0) <= EXACT_SECONDS {
            let mut outcome = run(None)?;
            if entry.mentions("Ahat") && n * n * epochs <= LEAST_RHO_BAR_WORK && self.is_in_regime() {
                outcome.constant = self.least_rho_bar(entry)?;
            }
            return Ok(outcome);
        }
        if let Err(Stop::Unable(reason)) = session
            .meter()
            .foresee(all_epochs(session.rounding_bits() as f64), &format!("applying M for {epochs} --epochs"))
        {
            return Ok(open_outcome(entry.script, entry.claim, n).because(Verdict::Undecided, reason));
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
            (Verdict::Fails, _) => Outcome { constant, witness: None, ..above }.because(
                Verdict::Undecided,
                "the claim is within the rounding of Ā^(t); fewer --epochs would decide it",
            ),
            _ => Outcome { constant, ..above },
        })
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

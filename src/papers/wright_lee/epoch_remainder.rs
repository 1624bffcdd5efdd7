//! Lemma 3.2's remainder for every P at once, without going through the orders.
//!
//! The remainder is B(I − e₁1ᵀ) = [B, −Be₁]·[I; 1ᵀ], with B = Λ⁻¹(I − FᵀQ)⁻¹ − (I − εD_P + εFᵀD_P + δFᵀ), and
//! W is [I; 1ᵀ]ᵀ[I; 1ᵀ]. So the constant is at most ‖[B, −Be₁]‖/ε², and a bound on each entry bounds that norm.

use super::InThePaper;
use super::note::Note;
use crate::arith::decimal::{Round, to_digits, to_places};
use crate::arith::effort::Allowance;
use crate::arith::{Enclosure, ExactMatrix, Rational, integer, pencil};
use crate::engine::Halt;
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::prove::session::Session;

const PLACES: i64 = 12;

/// For ε > 0, and a = εd_i from 0 to ε. `None` where there is no time.
pub fn upper_end(n: usize, delta: &Rational, eps: &Rational, time: &dyn Allowance) -> Option<Rational> {
    let (one, unit) = (integer(1), eps * eps);
    let greatest_q = ((delta + eps) / (&one + eps)).max(delta.clone());
    // On the diagonal a²/(1 + a); below it (δ + a)(1 − 1/((1 + a)(1 + a′))); and then products of the q.
    let mut by_distance = vec![&unit / (&one + eps), (delta + eps) * (&one - (&one + eps).pow(-2))];
    let mut power = greatest_q.clone();
    for _ in 2..n {
        power = to_digits(&(power * &greatest_q), 20, Round::Up);
        by_distance.push(power.clone());
    }
    let by_distance: Vec<Rational> =
        by_distance.iter().map(|bound| to_places(&(bound / &unit), PLACES, Round::Up)).collect();
    let entry = |i: usize, j: usize| {
        i.checked_sub(j % n).map_or_else(Rational::default, |distance| by_distance[distance].clone())
    };
    time.grants(1e-7 * (n as f64).powi(3)).then_some(())?;
    let bounds = ExactMatrix::from_rationals(&nalgebra::DMatrix::from_fn(n, n + 1, entry));
    let square =
        pencil::least(&(-&(&bounds * &bounds.transpose())).into(), &ExactMatrix::identity(n).into(), None, time)
            .upper?;
    Some(to_digits(&Enclosure::point(square).root(2).upper, 6, Round::Up))
}

/// Takes up an outcome that was out of reach.
pub fn by_entries(outcome: Outcome, session: &Session) -> Result<Outcome, Halt> {
    let (budget, rho) = (session.settings.claim_budget(), &session.settings.rho);
    let in_regime = session.problem().parameters().filter(|parameters| parameters.outside_regime().is_empty());
    let upper =
        in_regime.and_then(|parameters| upper_end(parameters.d.len(), &parameters.delta, &parameters.eps, &budget));
    budget.check_cancelled()?;
    let Some(upper) = upper else { return Ok(outcome) };
    let is_proved = upper <= *rho;
    let lower = outcome.constant.clone().map(|constant| constant.lower).unwrap_or_default();
    let bounded =
        Outcome { constant: Some(Constant { lower, upper: Some(upper) }), budget: Some(rho.clone()), ..outcome };
    Ok(if is_proved { bounded.because(Verdict::Holds, Note::ByEntries.into()) } else { bounded })
}

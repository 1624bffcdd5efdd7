//! The paper's bounds on the contraction factors of the exact line search.

use super::catalogue::Group;
use super::{InThePaper, Paper};
use crate::arith::fraction;
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, ExactMatrix, Rational, integer, pencil};
use crate::error::Result;
use crate::language::resolve::Overrides;
use crate::model::{Instance, Order, Problem};
use crate::prove::eval::Point;
use crate::rate::Rate;
use crate::settings::Settings;
use num_traits::Signed;

const THEOREM_3_9: &str = "theorem-3.9";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hypotheses {
    Met,
    /// With the inequalities of (1.14) that are not met.
    OutsideRegime(Vec<&'static str>),
    /// With those of (3.31).
    NotSmall(Vec<&'static str>),
    DeltaAboveOne,
    /// ρ̄ is out of reach.
    Undecided,
    /// A benchmark, which nobody claims to be a bound.
    None,
}

#[derive(Clone, Debug)]
pub struct Bound {
    pub order: Order,
    /// A stable name for JSON.
    pub id: &'static str,
    pub name: &'static str,
    pub value: Enclosure,
    pub hypotheses: Hypotheses,
}

impl Bound {
    /// Whether the factor is at most the bound: proved where it is certified, and else as floats have it.
    pub fn is_met_by(&self, rate: &Rate) -> Option<bool> {
        match &rate.enclosure {
            Some(factor) if factor.upper <= self.value.lower => Some(true),
            Some(factor) => (factor.lower > self.value.upper).then_some(false),
            None => {
                let room = self.value.to_float() - rate.value;
                (room.abs() > 10.0 * rate.uncertainty()).then_some(room > 0.0)
            }
        }
    }

    /// Whether the state of its hypotheses rests on a measured ρ̄.
    pub fn needs_rho_bar(&self) -> bool {
        self.id == THEOREM_3_9
            && matches!(self.hypotheses, Hypotheses::Met | Hypotheses::NotSmall(_) | Hypotheses::Undecided)
    }

    pub fn decrease(&self) -> f64 {
        to_float(&(integer(1) - self.value.middle()))
    }

    /// The exact decrease over the bound's.
    pub fn ratio(&self, rate: &Rate) -> Option<f64> {
        Some(rate.decrease()? / self.decrease()).filter(|ratio| ratio.is_finite())
    }
}

/// Whether a problem of the family (1.13) meets the hypotheses of Theorem 3.9, with ρ̄ measured.
pub fn hypotheses_of_theorem(problem: &Problem, settings: &Settings, certified: bool) -> Result<Hypotheses> {
    let outside = problem.parameters().map(|parameters| parameters.outside_regime()).unwrap_or_default();
    if !outside.is_empty() {
        return Ok(Hypotheses::OutsideRegime(outside));
    }
    let paper = Paper::as_given(&Instance::of(problem), settings)?;
    if certified { paper.measure_rho_bar(&[]) } else { paper.estimate_rho_bar() }?;
    Ok(match paper.conditions()? {
        Some(conditions) if conditions.unmet.is_empty() => Hypotheses::Met,
        Some(conditions) => Hypotheses::NotSmall(conditions.unmet),
        None => Hypotheses::Undecided,
    })
}

/// Those for some orders. There are none for other steps.
pub fn bounds(instance: &Instance, settings: &Settings, orders: &[Order], certified: bool) -> Result<Vec<Bound>> {
    let (problem, mut bounds) = (&instance.problem, Vec::new());
    if !instance.iteration.is_plain() || orders.is_empty() {
        return Ok(bounds);
    }
    if let Some(family) = problem.in_paper_form().filter(|_| orders.contains(&Order::Rpcd)) {
        bounds.extend(rpcd_bounds(&family, hypotheses_of_theorem(&family, settings, certified)?));
    }
    if orders.iter().any(|order| [Order::Rcd, Order::RcdWeighted, Order::Ccd].contains(order)) {
        bounds.extend(section_four_bounds(problem, settings)?);
    }
    bounds.retain(|bound| orders.contains(&bound.order));
    Ok(bounds)
}

/// `hypotheses` are those of Theorem 3.9. The bound (1 − δ)² is the claim `stronger/rate`, which needs only (1.14).
pub fn rpcd_bounds(family: &Problem, hypotheses: Hypotheses) -> [Bound; 3] {
    let delta = family.delta().cloned().unwrap_or_default();
    let outside = family.parameters().map(|parameters| parameters.outside_regime()).unwrap_or_default();
    let regime = if outside.is_empty() { Hypotheses::Met } else { Hypotheses::OutsideRegime(outside) };
    let bound = |id, name, value: Rational, hypotheses| Bound {
        order: Order::Rpcd,
        id,
        name,
        value: Enclosure::point(value),
        hypotheses,
    };
    [
        bound(THEOREM_3_9, "Theorem 3.9: 1 − 1.4δ", integer(1) - &delta * fraction(7, 5), hypotheses),
        bound("benchmark", "benchmark 1 − 2δ", integer(1) - &delta * integer(2), Hypotheses::None),
        bound("leading-factor", "(1 − δ)²", (integer(1) - &delta).pow(2), regime),
    ]
}

/// For the family, the paper's formulas. For any other matrix, the same ones with its own
/// eigenvalues; where the factor does not depend on scaling, those of its unit-diagonal form.
pub fn section_four_bounds(problem: &Problem, settings: &Settings) -> Result<Vec<Bound>> {
    let mut overrides = Overrides::default();
    let (arguments, hypotheses) = match problem.parameters() {
        Some(parameters) => {
            let hypotheses = if parameters.delta <= integer(1) { Hypotheses::Met } else { Hypotheses::DeltaAboveOne };
            (["delta, 1 + eps", "delta, 1 + eps", "delta, 1 + dav*eps", "delta, largest"], hypotheses)
        }
        None => {
            let (a, diagonal) = (problem.hessian.matrix(), &ExactMatrix::diagonal(&problem.hessian.diagonal));
            let budget = settings.job_budget();
            let ratio = |top: &ExactMatrix, bottom: &ExactMatrix| {
                let least = pencil::least(&(-top).into(), &bottom.clone().into(), None, &budget);
                least.upper.filter(|_| least.lower.is_positive()).map(|upper| Enclosure::new(least.lower, upper))
            };
            let least_of = |against: &ExactMatrix| ratio(against, a)?.reciprocal();
            let (Some(mu), Some(largest), Some(unscaled)) =
                (least_of(diagonal), ratio(a, diagonal), least_of(&ExactMatrix::identity(a.rows())))
            else {
                return Ok(Vec::new());
            };
            overrides.numbers = vec![("scaled_mu", mu), ("scaled_largest", largest), ("unscaled_mu", unscaled)];
            (["scaled_mu, 1", "scaled_mu, 1", "unscaled_mu, trace(A)/n", "scaled_mu, scaled_largest"], Hypotheses::Met)
        }
    };
    let rows = [
        (Order::Rcd, "eq-4.1", "(4.1)", "rcd_bound"),
        (Order::Rcd, "eq-4.2", "the rate behind (4.2)", "rcd_improved_bound"),
        (Order::RcdWeighted, "section-4/weighted", "after (4.2)", "weighted_bound"),
        (Order::Ccd, "eq-4.3", "(4.3)", "ccd_bound"),
    ];
    let expressions: Vec<_> =
        rows.iter().zip(arguments).map(|(row, arguments)| format!("{}({arguments})", row.3)).collect();
    // These few operations are not worth refusing.
    let unhurried = Settings { time_limit: None, ..settings.clone() };
    let values = Paper::as_given(&Instance::of(problem), &unhurried)?.evaluate(
        Group::OtherOrders,
        &expressions,
        &overrides,
        Point::default(),
    )?;
    Ok(rows
        .into_iter()
        .zip(values)
        .map(|((order, id, name, _), value)| Bound { order, id, name, value, hypotheses: hypotheses.clone() })
        .collect())
}

impl Hypotheses {
    /// Its name in JSON, and the reason where there is one.
    pub fn status(&self) -> (&'static str, Option<String>) {
        match self {
            Self::Met => ("hold", None),
            Self::OutsideRegime(unmet) => ("not-met", Some(format!("(1.14) needs {}", unmet.join(" and ")))),
            Self::NotSmall(unmet) => ("not-met", Some(format!("(3.31) needs {}", unmet.join(" and ")))),
            Self::DeltaAboveOne => ("not-met", Some("needs δ ≤ 1".into())),
            Self::Undecided => ("undecided", Some("ρ̄ of (3.31) is out of reach".into())),
            Self::None => ("none", None),
        }
    }
}

impl std::fmt::Display for Hypotheses {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.status() {
            _ if *self == Self::None => f.write_str("none; not a bound"),
            (status, Some(reason)) => write!(f, "{}: {reason}", status.replace('-', " ")),
            (status, None) => f.write_str(status),
        }
    }
}

//! The paper's bounds on the contraction factors of the exact line search.

use super::catalogue::Group;
use super::{InThePaper, Paper};
use crate::api::theory::{Hypotheses, Theory, TheoryBound};
use crate::arith::{Enclosure, ExactMatrix, Rational, fraction, integer, pencil};
use crate::error::Result;
use crate::language::resolve::Overrides;
use crate::model::{Instance, Order, Problem};
use crate::prove::eval::Point;
use crate::settings::Settings;
use num_traits::Signed;

/// Whether a problem of the family (1.13) meets the hypotheses of Theorem 3.9, with ρ̄ measured.
pub fn hypotheses_of_theorem(problem: &Problem, settings: &Settings, certified: bool) -> Result<Hypotheses> {
    if let unmet @ Hypotheses::Unmet(_) = regime_of(problem) {
        return Ok(unmet);
    }
    let paper = Paper::as_given(&Instance::of(problem), settings)?;
    if certified { paper.measure_rho_bar(&[]) } else { paper.estimate_rho_bar() }?;
    Ok(match paper.conditions()? {
        Some(conditions) => unless_unmet("(3.31)", &conditions.unmet),
        None => Hypotheses::Undecided("ρ̄ of (3.31) is out of reach".into()),
    })
}

fn regime_of(problem: &Problem) -> Hypotheses {
    unless_unmet("(1.14)", &problem.parameters().map(|parameters| parameters.outside_regime()).unwrap_or_default())
}

fn unless_unmet(label: &str, unmet: &[&str]) -> Hypotheses {
    if unmet.is_empty() { Hypotheses::Met } else { Hypotheses::Unmet(format!("{label} needs {}", unmet.join(" and "))) }
}

/// The bounds for some orders. There are none for other steps.
pub fn theory(instance: &Instance, settings: &Settings, orders: &[Order], certified: bool) -> Result<Theory> {
    let (problem, Theory { mut bounds, mut legend }) = (&instance.problem, Theory::default());
    if !instance.iteration.is_plain() {
        legend.push("The paper's bounds are not applicable: they are about the exact line search on a positive definite matrix.".into());
        return Ok(Theory { bounds, legend });
    }
    if let Some(family) = problem.in_paper_form().filter(|_| orders.contains(&Order::Rpcd)) {
        bounds.extend(rpcd_bounds(&family, hypotheses_of_theorem(&family, settings, certified)?));
        // Within (1.14), the hypotheses of Theorem 3.9 rest on a measured ρ̄.
        bounds[0].is_estimated = !certified && regime_of(&family) == Hypotheses::Met;
    }
    if orders.iter().any(|order| [Order::Rcd, Order::RcdWeighted, Order::Ccd].contains(order)) {
        bounds.extend(section_four_bounds(problem, settings)?);
    }
    bounds.retain(|bound| orders.contains(&bound.order));
    if !bounds.is_empty() && problem.parameters().is_none() {
        legend.push("Section 4's bounds use this matrix's own eigenvalues, after scaling it to a unit diagonal (the weighted one: before).".into());
    }
    Ok(Theory { bounds, legend })
}

/// `hypotheses` are those of Theorem 3.9. The bound (1 − δ)² is the claim `stronger/rate`, which needs only (1.14).
pub fn rpcd_bounds(family: &Problem, hypotheses: Hypotheses) -> [TheoryBound; 3] {
    let delta = family.delta().cloned().unwrap_or_default();
    let bound = |id, name, value: Rational, hypotheses| TheoryBound {
        order: Order::Rpcd,
        id,
        name,
        value: Enclosure::point(value),
        hypotheses,
        is_estimated: false,
    };
    [
        bound("theorem-3.9", "Theorem 3.9: 1 − 1.4δ", integer(1) - &delta * fraction(7, 5), hypotheses),
        bound("benchmark", "benchmark 1 − 2δ", integer(1) - &delta * integer(2), Hypotheses::None),
        bound("leading-factor", "(1 − δ)²", (integer(1) - &delta).pow(2), regime_of(family)),
    ]
}

/// For the family, the paper's formulas. For any other matrix, the same ones with its own
/// eigenvalues; where the factor does not depend on scaling, those of its unit-diagonal form.
pub fn section_four_bounds(problem: &Problem, settings: &Settings) -> Result<Vec<TheoryBound>> {
    let mut overrides = Overrides::default();
    let (arguments, hypotheses) = match problem.parameters() {
        Some(parameters) => {
            let hypotheses = if parameters.delta <= integer(1) {
                Hypotheses::Met
            } else {
                Hypotheses::Unmet("needs δ ≤ 1".into())
            };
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
        .map(|((order, id, name, _), value)| TheoryBound {
            order,
            id,
            name,
            value,
            hypotheses: hypotheses.clone(),
            is_estimated: false,
        })
        .collect())
}

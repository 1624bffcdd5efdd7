//! The exact contraction factors of a problem beside the theoretical ones.

use num_traits::Signed;
use rayon::prelude::*;

use super::Paper;
use super::catalogue::Group;
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, ExactMatrix, Rational, integer, pencil};
use crate::engine::Halt;
use crate::error::Result;
use crate::language::resolve::Overrides;
use crate::model::Order;
use crate::model::{Problem, Schedule};
use crate::prove::eval::Point;
use crate::prove::session::Session;
use crate::rate::{self, Rate, one_epoch};
use crate::settings::Settings;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hypotheses {
    Met,
    Unmet(String),
    Undecided(String),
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

#[derive(Clone, Debug)]
pub struct Factor {
    pub order: Order,
    /// The asymptotic factor, or why it is out of reach.
    pub rate: Result<Rate, Halt>,
    /// The least q with N(A) ⪯ qA: its estimate, and its enclosure where proved.
    pub one_epoch: Option<(f64, Option<Enclosure>)>,
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub problem: Problem,
    pub certified: bool,
    pub factors: Vec<Factor>,
    pub bounds: Vec<Bound>,
}

impl Bound {
    /// Whether the factor is at most the bound: proved where it is certified, and else as floats have it.
    pub fn is_met_by(&self, rate: &Rate) -> Option<bool> {
        match &rate.enclosure {
            Some(factor) if factor.upper <= self.value.lower => Some(true),
            Some(factor) => (factor.lower > self.value.upper).then_some(false),
            None => Some(self.value.to_float() - rate.value).filter(|room| room.abs() > 1e-13).map(|room| room > 0.0),
        }
    }

    /// Whether the state of its hypotheses rests on a measured ρ̄.
    pub fn needs_rho_bar(&self) -> bool {
        self.id == "theorem-3.9"
            && !matches!(&self.hypotheses, Hypotheses::Unmet(reason) if reason.starts_with("(1.14)"))
    }

    pub fn decrease(&self) -> f64 {
        to_float(&(integer(1) - self.value.middle()))
    }

    /// The exact decrease over the bound's.
    pub fn ratio(&self, rate: &Rate) -> Option<f64> {
        Some(rate.decrease()? / self.decrease()).filter(|ratio| ratio.is_finite())
    }
}

impl Comparison {
    /// Refuses a problem past the limit, or an engine that the user names and that cannot do the work.
    pub fn admit(problem: &Problem, settings: &Settings, orders: &[Order]) -> Result<()> {
        let session = Session::new(problem, settings)?;
        if settings.method != crate::Method::Auto && orders.contains(&Order::Rpcd) {
            let (cost, work) = session.engine().cost_in_floats(Order::Rpcd, &Schedule::Reshuffled)?;
            settings.job_budget().foresee(cost.repeated(rate::FEWEST_APPLICATIONS as f64), work)?;
        }
        Ok(())
    }

    /// With `certified` false, everything is a floating-point estimate.
    pub fn new(problem: &Problem, settings: &Settings, orders: &[Order], certified: bool) -> Result<Self> {
        let session = Session::new(problem, settings)?;
        let engine = session.engine();
        let factor = |&order: &Order| {
            settings.progress.stage(&format!("{} at n = {}", order.title(), problem.n()));
            let rate = rate::find(engine, order, certified.then_some(settings.digits), &settings.job_budget());
            let proved = (certified && rate.is_ok())
                .then(|| one_epoch::certify(engine, order, &settings.job_budget()).ok())
                .flatten();
            let one_epoch = proved
                .as_ref()
                .map(Enclosure::to_float)
                .or_else(|| rate.is_ok().then(|| one_epoch::estimate(engine, order, &settings.job_budget()).ok())?);
            Factor { order, rate, one_epoch: one_epoch.map(|value| (value, proved)) }
        };
        let (factors, bounds) = rayon::join(
            || orders.par_iter().map(factor).collect(),
            || bounds(problem, settings, orders.contains(&Order::Rpcd), certified),
        );
        Ok(Self {
            problem: problem.clone(),
            certified,
            factors,
            bounds: bounds?.into_iter().filter(|bound| orders.contains(&bound.order)).collect(),
        })
    }

    pub fn rate(&self, order: Order) -> Option<&Rate> {
        self.factors.iter().find(|factor| factor.order == order)?.rate.as_ref().ok()
    }

    /// Whether anything is less than was asked for.
    pub fn falls_short(&self) -> bool {
        self.factors.iter().any(|factor| factor.rate.as_ref().map_or(true, |rate| rate.shortfall.is_some()))
    }
}

/// Whether a problem of the family (1.13) meets the hypotheses of Theorem 3.9, with ρ̄ measured.
pub fn hypotheses_of_theorem(problem: &Problem, settings: &Settings, certified: bool) -> Result<Hypotheses> {
    let outside = problem.parameters().map(|parameters| parameters.outside_regime()).unwrap_or_default();
    if !outside.is_empty() {
        return Ok(Hypotheses::Unmet(format!("(1.14) needs {}", outside.join(" and "))));
    }
    let paper = Paper::of(Session::new(problem, settings)?);
    if certified { paper.measure_rho_bar(&[]) } else { paper.estimate_rho_bar() }?;
    Ok(match paper.conditions()? {
        Some(conditions) if conditions.unmet.is_empty() => Hypotheses::Met,
        Some(conditions) => Hypotheses::Unmet(format!("(3.31) needs {}", conditions.unmet.join(" and "))),
        None => Hypotheses::Undecided("ρ̄ of (3.31) is out of reach".into()),
    })
}

fn bounds(problem: &Problem, settings: &Settings, with_rpcd: bool, certified: bool) -> Result<Vec<Bound>> {
    let mut bounds = Vec::new();
    if let Some(family) = problem.in_paper_form().filter(|_| with_rpcd) {
        bounds.extend(rpcd_bounds(&family, hypotheses_of_theorem(&family, settings, certified)?));
    }
    bounds.extend(section_four_bounds(problem, settings)?);
    Ok(bounds)
}

pub fn rpcd_bounds(family: &Problem, hypotheses: Hypotheses) -> [Bound; 3] {
    let delta = family.delta().cloned().unwrap_or_default();
    let bound = |id, name, value: Rational, hypotheses| Bound {
        order: Order::Rpcd,
        id,
        name,
        value: Enclosure::point(value),
        hypotheses,
    };
    [
        bound("theorem-3.9", "Theorem 3.9: 1 − 1.4δ", integer(1) - &delta * crate::arith::fraction(7, 5), hypotheses),
        bound("benchmark", "benchmark 1 − 2δ", integer(1) - &delta * integer(2), Hypotheses::None),
        bound("leading-factor", "(1 − δ)²", (integer(1) - &delta).pow(2), Hypotheses::None),
    ]
}

/// For the family, the paper's formulas. For any other matrix, the same ones with its own
/// eigenvalues; where the factor does not depend on scaling, those of its unit-diagonal form.
pub fn section_four_bounds(problem: &Problem, settings: &Settings) -> Result<Vec<Bound>> {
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
    let values = Paper::of(Session::new(problem, settings)?).evaluate(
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

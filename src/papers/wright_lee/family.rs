//! The paper's matrices (1.11), (1.12) and (1.13).

use std::sync::Arc;

use num_traits::{One, Signed, Zero};

use crate::arith::decimal::brief;
use crate::arith::in_n::InN;
use crate::arith::{ExactMatrix, Rational, fraction, integer};
use crate::error::{Cause, Result};
use crate::limits;
use crate::model::parameter::{End, Formula, Interval, evenly_spaced};
use crate::model::{Domain, FamilyNames, Given, Hessian, Member, Origin, Parameter, Problem, RankOne, Regime};
use crate::read::checks::require_short_entries;
use crate::words::abridged;

/// (1.13), and (1.11) when ε = 0.
pub const MAIN: &str = "1.13";
/// B_u.
pub const SCALED: &str = "1.12";
/// The names that the families bring into the language.
pub const NAMES: FamilyNames = FamilyNames {
    title: "the paper's family (1.13)",
    all: &["delta", "eps", "d", "D", "dav", "dav2", "Lbar", U],
    numbers: &["delta", "eps"],
};
/// B_u's vector, by a name that leaves `u` to users.
const U: &str = "u_of_B";

const MAIN_TEXT: &str = "
let D = diag(d)
let dav = one'*d/n
let dav2 = d'*d/n
let Lbar = -inv(I + (1-delta)*E)
problem delta*I + eps*D + (1-delta)*J";
const SCALED_TEXT: &str = "
let Lbar = -inv(I + (1-delta)*E)
problem delta*I + (1-delta)*u_of_B*u_of_B'";

/// Builds δI + (1 − δ)11ᵀ + εD of (1.13), or B_u of (1.12).
///
/// δ and ε default to min(1/100, 1/n), and d to evenly spaced values. A polynomial identity is
/// proved for all values of the parameters that were not set.
#[derive(Clone, Debug)]
pub struct Family {
    pub(crate) n: usize,
    pub(crate) delta: Option<Rational>,
    pub(crate) eps: Option<Rational>,
    pub(crate) d: Option<Vec<Rational>>,
    pub(crate) u: Option<Vec<Rational>>,
}

#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum BadFamily {
    #[error("--n must be from 2 to the limit of {}, but is {}", limits::FAMILY_N, .0)]
    Size(usize),
    #[error("--delta must lie in (0, n/(n−1)) = (0, {}) at n = {n}, but is {}", fraction(*n, n - 1), brief(delta))]
    Delta { delta: Rational, n: usize },
    #[error("--eps must not be negative, but is {}", brief(.0))]
    NegativeEps(Rational),
    #[error("--{name} has {length} entries, but n is {n}")]
    Length { name: &'static str, length: usize, n: usize },
    #[error("--u chooses B_u of (1.12), which has no --eps or --d")]
    UnusedByScaled,
    /// With the least and the greatest entry of d.
    #[error("--d must have least entry 0 and greatest entry 1, as in (1.13), but they are {} and {}", brief(.0), brief(.1))]
    NotSpanning(Rational, Rational),
    /// With the eigenvalue of B_u along u.
    #[error("--u and --delta give a B_u that is not positive definite: its eigenvalue δ + (1 − δ)‖u‖² is {}", brief(.0))]
    NotDefinite(Rational),
}

impl Cause for BadFamily {
    fn is_no_problem(&self) -> bool {
        matches!(self, Self::Delta { .. } | Self::NegativeEps(_) | Self::NotDefinite(_))
    }
}

impl Family {
    /// The family in dimension n.
    pub fn new(n: usize) -> Self {
        Self { n, delta: None, eps: None, d: None, u: None }
    }

    /// Sets δ, in (0, n/(n − 1)).
    #[must_use]
    pub fn delta(self, delta: Rational) -> Self {
        Self { delta: Some(delta), ..self }
    }

    /// Sets ε ≥ 0.
    #[must_use]
    pub fn eps(self, eps: Rational) -> Self {
        Self { eps: Some(eps), ..self }
    }

    /// Sets the diagonal of D, whose least entry is 0 and greatest 1.
    #[must_use]
    pub fn d(self, d: Vec<Rational>) -> Self {
        Self { d: Some(d), ..self }
    }

    /// Chooses B_u = δI + (1 − δ)uuᵀ, which has no ε or d.
    #[must_use]
    pub fn u(self, u: Vec<Rational>) -> Self {
        Self { u: Some(u), ..self }
    }

    /// Checks the parameters.
    ///
    /// # Errors
    ///
    /// A parameter is outside the range that the paper gives it.
    pub fn build(self) -> Result<Problem> {
        let n = self.n;
        if !(2..=limits::FAMILY_N).contains(&n) {
            return Err(BadFamily::Size(n).into());
        }
        let default = fraction(1, n.max(100));
        let delta = self.delta.clone().unwrap_or_else(|| default.clone());
        let greatest = fraction(n, n - 1);
        let in_n = InN::n().plus(&InN::whole(-1)).reciprocal().map(|reciprocal| reciprocal.times(&InN::n()));
        let upper = End { value: greatest, is_included: false, formula: Formula { text: "n/(n - 1)".into(), in_n } };
        let delta_range = Interval { lower: Some(End::constant(integer(0), false)), upper: Some(upper) };
        if !delta_range.contains(&delta) {
            return Err(BadFamily::Delta { delta, n }.into());
        }
        for (name, list) in [("d", &self.d), ("u", &self.u)] {
            if let Some(length) = list.as_ref().map(Vec::len).filter(|&length| length != n) {
                return Err(BadFamily::Length { name, length, n }.into());
            }
        }
        let parameter = |name: &str, value: Vec<Rational>, is_set: bool, domain| {
            let given = if is_set { Given::Set } else { Given::Default };
            let text = match (is_set, value.len()) {
                (true, _) => "as given",
                (false, 1) => "min(1/100, 1/n)",
                (false, _) => "linspace",
            };
            let formula = Formula::unknown(text);
            Parameter { name: name.into(), is_small: value.len() == 1, formula, value, given, domain, sets_size: false }
        };

        if let Some(u) = self.u {
            if self.eps.is_some() || self.d.is_some() {
                return Err(BadFamily::UnusedByScaled.into());
            }
            let range = Domain::Interval(definite_range(delta_range, &u).into());
            let mut only = parameter("delta", vec![delta.clone()], true, range);
            if self.delta.is_none() {
                only.given = Given::Example;
            }
            let matrices = vec![(U.into(), Arc::new(ExactMatrix::column(&u)))];
            let description = format!("B_u of (1.12) with n = {n}, δ = {}, u = {}", brief(&delta), abridged(&u));
            let member = Member {
                label: SCALED,
                title: "B_u of (1.12)",
                description,
                text: SCALED_TEXT,
                parameters: vec![only],
                matrices,
                fixed_vectors: vec![("u", u.clone())],
                regime: None,
                set: None,
            };
            return assemble(&delta, vec![delta.clone(); n], u, member);
        }

        let eps = self.eps.clone().unwrap_or(default);
        if eps.is_negative() {
            return Err(BadFamily::NegativeEps(eps).into());
        }
        let d = self.d.clone().unwrap_or_else(|| evenly_spaced(n));
        if let (Some(least), Some(most)) = (d.iter().min(), d.iter().max())
            && !(least.is_zero() && most.is_one())
        {
            return Err(BadFamily::NotSpanning(least.clone(), most.clone()).into());
        }
        let lambda = d.iter().map(|d| &delta + &eps * d).collect();
        let spacing = if d == evenly_spaced(n) { "evenly spaced".into() } else { format!("= {}", abridged(&d)) };
        let description = match eps.is_zero() {
            true => format!("A of (1.11) with n = {n}, δ = {}, ε = 0", brief(&delta)),
            false => format!("A of (1.13) with n = {n}, δ = {}, ε = {}, d {spacing}", brief(&delta), brief(&eps)),
        };
        let regime = Some(regime(&Parameters { delta: delta.clone(), eps: eps.clone(), d: d.clone() }));
        let eps_range = Interval { lower: Some(End::constant(integer(0), true)), upper: None };
        let parameters = vec![
            parameter("delta", vec![delta.clone()], self.delta.is_some(), Domain::Interval(delta_range.into())),
            parameter("eps", vec![eps], self.eps.is_some(), Domain::Interval(eps_range.into())),
            parameter("d", d, self.d.is_some(), Domain::Spanning),
        ];
        assemble(
            &delta,
            lambda,
            vec![integer(1); n],
            Member {
                label: MAIN,
                title: "A of (1.13)",
                description,
                text: MAIN_TEXT,
                parameters,
                matrices: Vec::new(),
                fixed_vectors: Vec::new(),
                regime,
                set: None,
            },
        )
    }
}

/// The δ of a range at which B_u's eigenvalue along u, δ + (1 − δ)‖u‖², is positive.
fn definite_range(range: Interval, u: &[Rational]) -> Interval {
    let square: Rational = u.iter().map(|u| u * u).sum();
    let end = (square > integer(1)).then(|| &square / (&square - integer(1)));
    match end.filter(|end| range.contains(end)) {
        Some(end) => Interval { upper: Some(End::constant(end, false)), ..range },
        None => range,
    }
}

fn assemble(delta: &Rational, lambda: Vec<Rational>, u: Vec<Rational>, member: Member) -> Result<Problem> {
    let c = integer(1) - delta;
    let squares: Vec<Rational> = u.iter().map(|u| &c * u * u).collect();
    require_short_entries(lambda.iter().chain(&squares), u.len() * u.len())?;
    let along_u = delta + squares.iter().sum::<Rational>();
    if !along_u.is_positive() {
        return Err(BadFamily::NotDefinite(along_u).into());
    }
    let hessian = Hessian::structured(RankOne { lambda, c, u }, along_u.min(delta.clone()));
    Ok(Problem { hessian: Arc::new(hessian), origin: Origin::Family(Arc::new(member)) })
}

/// Those of a problem of the family (1.13).
#[derive(Clone, Debug)]
pub struct Parameters {
    pub delta: Rational,
    pub eps: Rational,
    pub d: Vec<Rational>,
}

impl Parameters {
    /// The inequalities of (1.14) that are not met, with ρ₁ = 1 as in the paper's Appendix C.
    pub fn outside_regime(&self) -> Vec<&'static str> {
        let conditions = [
            ("δ ≤ ε", self.delta <= self.eps),
            ("ε² < δ", &self.eps * &self.eps < self.delta),
            ("nε ≤ 1", integer(self.d.len()) * &self.eps <= integer(1)),
        ];
        conditions.into_iter().filter(|(_, met)| !met).map(|(name, _)| name).collect()
    }

    pub fn family(self) -> Family {
        Family::new(self.d.len()).delta(self.delta).eps(self.eps).d(self.d)
    }
}

/// A problem as the paper sees it.
pub trait InThePaper {
    /// Of (1.13).
    fn parameters(&self) -> Option<Parameters>;
    /// Of either family.
    fn delta(&self) -> Option<&Rational>;
    /// Of B_u.
    fn u(&self) -> Option<&[Rational]>;
    /// The problem in the form (1.13): itself, or U⁻¹B_uU⁻¹ of (2.2) where u meets (2.1).
    fn in_paper_form(&self) -> Option<Problem>;
}

impl InThePaper for Problem {
    fn parameters(&self) -> Option<Parameters> {
        let [delta, eps, d] = self.family().filter(|member| member.label == MAIN)?.parameters.as_slice() else {
            return None;
        };
        Some(Parameters { delta: delta.value[0].clone(), eps: eps.value[0].clone(), d: d.value.clone() })
    }

    fn delta(&self) -> Option<&Rational> {
        self.family()
            .filter(|member| [MAIN, SCALED].contains(&member.label))
            .map(|member| &member.parameters[0].value[0])
    }

    fn u(&self) -> Option<&[Rational]> {
        self.family().filter(|member| member.label == SCALED)?;
        self.hessian.rank_one.as_ref().map(|parts| parts.u.as_slice())
    }

    fn in_paper_form(&self) -> Option<Problem> {
        let (Some(delta), Some(u)) = (self.delta(), self.u()) else { return self.parameters().map(|_| self.clone()) };
        let extra: Vec<_> = u.iter().map(|u| (!u.is_zero()).then(|| delta / (u * u) - delta)).collect::<Option<_>>()?;
        let eps = extra.iter().max()?.clone();
        if !extra.iter().min()?.is_zero() {
            return None;
        }
        let family = Family::new(u.len()).delta(delta.clone()).eps(eps.clone());
        if eps.is_zero() { family } else { family.d(extra.iter().map(|x| x / &eps).collect()) }.build().ok()
    }
}

fn regime(parameters: &Parameters) -> Regime {
    let unmet = parameters.outside_regime();
    let line = match unmet.as_slice() {
        [] => "(1.14) holds: 0 < δ ≤ ε, ε² < δ, nε ≤ 1".into(),
        unmet => format!("(1.14) does not hold: it needs {}", unmet.join(" and ")),
    };
    Regime { line, unmet }
}

pub fn regime_line(problem: &Problem) -> Option<String> {
    problem.regime().map(|regime| regime.line.clone())
}

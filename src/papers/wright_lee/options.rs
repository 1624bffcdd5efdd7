//! The options that this paper adds to a request, and the family of problems that they choose.

use std::sync::Arc;

use super::family::{Family, InThePaper, NAMES};
use super::theory::theory;
use crate::api::SweepPoint;
use crate::api::family::ProblemFamily;
use crate::api::theory::Theory;
use crate::arith::Rational;
use crate::error::Result;
use crate::model::parameter::{evenly_spaced, random_spanning};
use crate::model::{FamilyNames, Instance, Order, Problem};
use crate::request::Request;
use crate::request::effect::{Effect, Read};
use crate::request::fault::BadOption;
use crate::request::table::{OptionRow, PROBLEM, options};
use crate::request::value::{Argument, OptionValue};
use crate::search::space::Space;
use crate::settings::Settings;

/// A random d has multiples of one over this.
const RANDOM_D_STEPS: u32 = 1000;

options! {
    pub struct PaperOptions {}

    /// An id from `verify list`, or its part before the slash
    id: Option<String> { kinds: &["explain"], value_name: "ID", is_positional: true, is_required: true }
    /// δ in (0, n/(n−1)), exact: 1/100, 0.01 or 1e-2; or a sweep, as for --set [default: min(1/100, 1/n)]
    delta: Option<String> {
        heading: PROBLEM, value_name: "DELTA", excludes: &["matrix"], effect: |_, _| Effect::sets(parameter("delta"))
    }
    /// ε ≥ 0; a sweep; or a curve such as delta or 'sqrt(delta/10)' [default: min(1/100, 1/n)]
    eps: Option<String> {
        heading: PROBLEM, value_name: "EPS", excludes: &["matrix"], effect: |_, _| Effect::sets(parameter("eps"))
    }
    /// The diagonal of D: linspace, random:SEED, or a,b,… from 0 to 1 [default: linspace]
    d: Option<Diagonal> {
        heading: PROBLEM, value_name: "D", excludes: &["matrix", "problem"],
        effect: |_, _| Effect::SetsSize(vec![parameter("d")])
    }
    /// Use B_u = δI + (1−δ)uuᵀ of (1.12)
    u: Option<Vec<Rational>> {
        heading: PROBLEM, value_name: "a,b,…", excludes: &["eps", "d", "matrix", "problem"],
        effect: |_, _| Effect::SetsSize(vec![Read::Problem, parameter("delta")])
    }
    /// Set ρ̄ by hand [default: the greatest constant of Theorem 3.6]
    rho_bar: Option<Rational> {
        kinds: &["recurrence", "all"], value_name: "R", effect: |_, _| Effect::sets(parameter(super::RHO_BAR))
    }
    /// Show the quadruplets of (3.25) beside their bounds, epoch by epoch
    quadruplets: bool { kinds: &["recurrence", "all"] }
}

pub fn parameter(name: &str) -> Read {
    Read::Parameter(name.into())
}

#[derive(Clone, Debug)]
pub enum Diagonal {
    EvenlySpaced,
    Random(u64),
    Listed(Vec<Rational>),
}

impl OptionValue for Diagonal {
    fn parse(word: &str, flag: &str) -> Result<Self> {
        match word.strip_prefix("random:").and_then(|seed| seed.parse().ok()) {
            Some(seed) => Ok(Self::Random(seed)),
            None if word == "linspace" => Ok(Self::EvenlySpaced),
            None if word.starts_with(char::is_alphabetic) => {
                Err(BadOption::not(flag, "linspace, a list a,b,…, or random with a seed, as in random:1", word).into())
            }
            None => Vec::parse(word, flag).map(Self::Listed),
        }
    }

    fn argument(&self) -> Argument {
        match self {
            Self::EvenlySpaced => Argument::Word("linspace".into()),
            Self::Random(seed) => Argument::Word(format!("random:{seed}")),
            Self::Listed(d) => d.argument(),
        }
    }
}

impl PaperOptions {
    pub fn of(request: &Request) -> Result<Self> {
        let mut options = Self::default();
        for (name, argument) in &request.of_paper {
            options.fill(name, argument.clone())?;
        }
        Ok(options)
    }

    /// Those that give this problem again.
    pub fn giving(problem: &Problem) -> Self {
        let parameters = problem.parameters();
        let diagonal =
            |d: Vec<Rational>| if d == evenly_spaced(d.len()) { Diagonal::EvenlySpaced } else { Diagonal::Listed(d) };
        Self {
            delta: problem.delta().map(ToString::to_string),
            eps: parameters.as_ref().map(|parameters| parameters.eps.to_string()),
            d: parameters.map(|parameters| diagonal(parameters.d)),
            u: problem.u().map(Vec::from),
            ..Self::default()
        }
    }

    /// With just the parameters that were set.
    fn family(&self, point: &SweepPoint) -> Family {
        let d = self.d.as_ref().map(|d| match d {
            Diagonal::EvenlySpaced => evenly_spaced(point.n),
            Diagonal::Random(seed) => random_spanning(point.n, RANDOM_D_STEPS, *seed),
            Diagonal::Listed(d) => d.clone(),
        });
        let (delta, eps) = (point.value_of("delta").cloned(), point.value_of("eps").cloned());
        Family { n: point.n, delta, eps, d, u: self.u.clone() }
    }
}

impl ProblemFamily for PaperOptions {
    fn names(&self) -> &'static FamilyNames {
        &NAMES
    }

    fn swept(&self) -> Vec<(String, String)> {
        let both = [("delta", &self.delta), ("eps", &self.eps)];
        both.into_iter().filter_map(|(name, values)| Some((name.into(), values.clone()?))).collect()
    }

    fn vectors(&self) -> Vec<(&'static str, Option<usize>)> {
        let d = self.d.iter().map(|d| ("d", if let Diagonal::Listed(d) = d { Some(d.len()) } else { None }));
        d.chain(self.u.iter().map(|u| ("u", Some(u.len())))).collect()
    }

    fn problem(&self, point: &SweepPoint, vectors: &[(String, Vec<Rational>)]) -> Result<Problem> {
        match vectors.iter().find(|(name, _)| name == "d") {
            Some((_, d)) => self.family(point).d(d.clone()).build(),
            None => self.family(point).build(),
        }
    }

    fn space(&self, point: &SweepPoint) -> Option<Arc<dyn Space>> {
        self.u.is_none().then(|| Arc::new(self.family(point)) as Arc<dyn Space>)
    }

    fn arguments_of(&self, problem: &Problem) -> Vec<(String, Argument)> {
        Self::giving(problem).own_arguments()
    }

    fn theory(&self, instance: &Instance, settings: &Settings, orders: &[Order], certified: bool) -> Result<Theory> {
        theory(instance, settings, orders, certified)
    }
}

//! Contraction factors beside the theory, at each instance.

use rayon::prelude::*;

use super::Point;
use super::subject::Subject;
use crate::engine::{Engine, Halt};
use crate::error::Result;
use crate::model::{Instance, Order, Schedule};
use crate::papers::wright_lee::theory::{Bound, bounds};
use crate::rate::one_epoch::{self, WorstCase};
use crate::rate::{self, Rate, Sampling};
use crate::settings::{Method, Settings};

pub struct Request {
    pub subject: Subject,
    pub orders: Vec<Order>,
    pub assurance: Assurance,
    pub factors_only: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Assurance {
    Proved,
    Floats,
    /// Floats, with the factor of RPCD from a sample of orders.
    Sampled(Sampling),
}

impl Assurance {
    pub fn proved_if(is_proved: bool) -> Self {
        if is_proved { Self::Proved } else { Self::Floats }
    }
}

#[derive(Clone, Debug)]
pub struct Factor {
    pub order: Order,
    /// The asymptotic factor, or why it is out of reach.
    pub rate: Result<Rate, Halt>,
    /// The least q with N(A) ⪯ qA.
    pub one_epoch: Option<WorstCase>,
}

impl Factor {
    /// Set where it is sampled.
    pub fn standard_error(&self) -> Option<f64> {
        self.rate.as_ref().ok()?.standard_error
    }

    /// Why it is less than was asked for, if it is.
    pub fn shortfall(&self) -> Option<String> {
        self.rate.as_ref().map_or_else(|halt| Some(halt.to_string()), |rate| rate.shortfall.clone())
    }
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub instance: Instance,
    pub point: Point,
    pub certified: bool,
    pub digits: u32,
    pub factors: Vec<Factor>,
    pub bounds: Vec<Bound>,
}

impl Request {
    pub fn run(&self, settings: &Settings) -> Result<Vec<Comparison>> {
        if self.subject.coverage.is_wide() {
            return Err(super::BadRequest::NotWithTheorems("`rates`").into());
        }
        let is_sampled = matches!(self.assurance, Assurance::Sampled(_));
        if is_sampled && !self.orders.contains(&Order::Rpcd) {
            return Err(super::BadRequest::NothingToSample.into());
        }
        let instances = self.subject.prepare(None, None, settings)?.instances()?;
        // A sample takes the place of the engine for RPCD.
        let on_engines = if is_sampled { &[] } else { self.orders.as_slice() };
        instances.iter().try_for_each(|(_, instance)| Comparison::admit(instance, settings, on_engines))?;
        self.subject
            .taken(&instances)
            .map(|(point, instance)| {
                Comparison::new(instance, point, settings, &self.orders, self.assurance, self.factors_only)
            })
            .collect()
    }
}

impl Comparison {
    /// Refuses a problem past the limit, or an engine that the user names and that cannot do the work.
    pub fn admit(instance: &Instance, settings: &Settings, orders: &[Order]) -> Result<()> {
        instance.problem.require_dense_size()?;
        let engine = Engine::new(&instance.iteration, settings.method)?;
        if settings.method != Method::Auto && orders.contains(&Order::Rpcd) {
            let epoch = engine.in_floats(Order::Rpcd, &Schedule::Reshuffled).map_err(Halt::from)?;
            epoch.foresee(rate::FEWEST_APPLICATIONS, &settings.job_budget())?;
        }
        Ok(())
    }

    pub fn new(
        instance: &Instance,
        point: &Point,
        settings: &Settings,
        orders: &[Order],
        assurance: Assurance,
        factors_only: bool,
    ) -> Result<Self> {
        let engine = Engine::new(&instance.iteration, settings.method)?;
        let certified = matches!(assurance, Assurance::Proved);
        let factor = |&order: &Order| {
            settings.progress.stage(&format!("{} at n = {}", order.title(), instance.n()));
            let budget = settings.job_budget();
            let rate = match (assurance, order) {
                (Assurance::Sampled(sampling), Order::Rpcd) => rate::sample(&engine, sampling, &budget),
                _ => rate::find(&engine, order, certified.then_some(settings.digits), &budget),
            };
            let mut factor = Factor { order, rate, one_epoch: None };
            settings.progress.found(&factor.headline(instance.n()));
            if factor.rate.is_ok() && factor.standard_error().is_none() && !factors_only {
                let proof = certified.then_some(&budget);
                factor.one_epoch = one_epoch::find(&engine, order, proof, &settings.job_budget()).ok();
            }
            factor
        };
        let with_bounds = if factors_only { &[] } else { orders };
        let (factors, bounds) = rayon::join(
            || orders.par_iter().map(factor).collect(),
            || bounds(instance, settings, with_bounds, certified),
        );
        let point = Point { n: instance.n(), ..point.clone() };
        Ok(Self { instance: instance.clone(), point, certified, digits: settings.digits, factors, bounds: bounds? })
    }

    pub fn rate(&self, order: Order) -> Option<&Rate> {
        self.factors.iter().find(|factor| factor.order == order)?.rate.as_ref().ok()
    }

    /// Whether anything is less than was asked for.
    pub fn falls_short(&self) -> bool {
        self.factors.iter().any(|factor| factor.shortfall().is_some())
    }
}

impl Factor {
    /// One line for a run that is still going.
    pub fn headline(&self, n: usize) -> String {
        let factor = match &self.rate {
            Ok(rate) => match (&rate.enclosure, rate.standard_error) {
                (Some(proved), _) => format!("{}, proved", proved.text(12)),
                (None, Some(error)) => format!("{}, sampled", sampled_text(rate.value, error)),
                (None, None) => format!("≈{:.12}", rate.value),
            },
            Err(reason) => format!("undecided: {reason}"),
        };
        format!("{} at n = {n}: {factor}", self.order.title())
    }
}

/// An estimate and its standard error, both to the second digit of that.
pub fn sampled_text(value: f64, standard_error: f64) -> String {
    let places = (1.0 - standard_error.log10().floor()).max(0.0) as usize;
    format!("{value:.places$} ± {standard_error:.places$}")
}

//! Contraction factors beside the theory, at each instance.

use super::theory::{Theory, TheoryBound};
use super::{BadRequest, Job, SweepPoint, require_count};
use crate::engine::{Engine, Halt};
use crate::error::Result;
use crate::limits;
use crate::model::{Instance, Order, Schedule};
use crate::rate::one_epoch::{self, WorstCase};
use crate::rate::{self, ExactFactor, Rate, Sampling};
use crate::request::fault::BadOption;
use crate::settings::{Gauge, Method, Settings};
use crate::sync::in_parallel;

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
    /// Where its polynomial is quickly found.
    pub exact: Option<ExactFactor>,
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
pub struct RateComparison {
    pub instance: Instance,
    pub point: SweepPoint,
    pub certified: bool,
    pub digits: u32,
    pub factors: Vec<Factor>,
    pub bounds: Vec<TheoryBound>,
    /// What the paper has to say of its bounds here.
    pub legend: Vec<String>,
}

pub fn run(job: &Job) -> Result<Vec<RateComparison>> {
    let (request, orders) = (&job.request, job.request.orders_or(&Order::USUAL));
    if job.coverage().is_wide() {
        return Err(BadRequest::NotWithTheorems("`rates`").into());
    }
    if request.float && request.certificate.is_some() {
        return Err(BadOption::Excluded("--certificate".into(), "--float".into()).into());
    }
    let assurance = match request.samples {
        Some(..limits::FEWEST_SAMPLES) => return Err(BadRequest::FewSamples.into()),
        Some(_) if !orders.contains(&Order::Rpcd) => return Err(BadRequest::NothingToSample.into()),
        Some(count) => Assurance::Sampled(Sampling { count, seed: job.seed() }),
        None => Assurance::proved_if(!request.float),
    };
    request.samples.into_iter().try_for_each(|count| require_count("samples", count, limits::REPEATS))?;
    let instances = job.prepare()?.instances()?;
    // A sample takes the place of the engine for RPCD.
    let on_engines = if request.samples.is_some() { &[] } else { orders.as_slice() };
    instances.iter().try_for_each(|(_, instance)| RateComparison::admit(instance, &job.settings, on_engines))?;
    job.taken(&instances)
        .map(|(point, instance)| RateComparison::new(job, instance, point, &orders, assurance))
        .collect()
}

impl RateComparison {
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
        job: &Job,
        instance: &Instance,
        point: &SweepPoint,
        orders: &[Order],
        assurance: Assurance,
    ) -> Result<Self> {
        let (settings, factors_only) = (&job.settings_at(point), job.request.factors_only);
        let engine = Engine::new(&instance.iteration, settings.method)?;
        let certified = matches!(assurance, Assurance::Proved);
        // The orders are at work side by side, so they share one stage.
        settings.progress.stage(&format!("the factors at n = {}", instance.n()));
        settings.progress.add_steps(Gauge::STEPS * orders.len() as u64);
        let factor = |&order: &Order| {
            let budget = settings.job_budget();
            let rate = match (assurance, order) {
                (Assurance::Sampled(sampling), Order::Rpcd) => rate::sample(&engine, sampling, &budget),
                _ => rate::find(&engine, order, certified.then_some(settings.digits), &budget),
            };
            let exact = rate.as_ref().ok().and_then(|rate| ExactFactor::of(rate, &engine, &budget));
            let mut factor = Factor { order, rate, exact, one_epoch: None };
            settings.progress.found(&factor.headline(instance.n()));
            if factor.rate.is_ok() && factor.standard_error().is_none() && !factors_only {
                let proof = certified.then_some(&budget);
                factor.one_epoch = one_epoch::find(&engine, order, proof, &settings.job_budget()).ok();
            }
            (0..Gauge::STEPS).for_each(|_| settings.progress.step());
            factor
        };
        let with_bounds = if factors_only { &[] } else { orders };
        let (factors, theory) = rayon::join(
            || in_parallel(orders, factor),
            || job.family.theory(instance, settings, with_bounds, certified),
        );
        let Theory { bounds, legend } = theory?;
        let point = SweepPoint { n: instance.n(), ..point.clone() };
        Ok(Self { instance: instance.clone(), point, certified, digits: settings.digits, factors, bounds, legend })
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

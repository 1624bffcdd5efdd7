//! One problem with its engine, and the costly results that its claims share.
//!
//! Sharing saves time and changes nothing else: each claim is charged as if it were alone.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use crate::arith::matrix::AsWritten;
use crate::engine::bracketed::Bracketed;
use crate::engine::{Budget, Engine, Halt, memory};
use crate::error::Result;
use crate::model::{Instance, Iteration, Order, Problem, Rule, Schedule};
use crate::rate::{self, Rate};
use crate::settings::{Method, Settings};
use crate::sync::lock;

const SHARED_BYTES: f64 = 2.7e8;

pub struct Session {
    pub instance: Instance,
    pub settings: Settings,
    pub own: Arc<Averages>,
    /// Of the other iterations that claims name.
    named: Mutex<BTreeMap<String, Arc<Averages>>>,
    /// Whether enumeration confirms each M(X) of the fast engine, where n is small.
    pub cross_check: bool,
    pub(super) cross_checked: AtomicUsize,
}

/// How M is applied to a matrix.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Application {
    /// With whether enumeration confirms it.
    Exact {
        epochs: usize,
        is_checked: bool,
    },
    Enclosed,
}

pub(super) type ImageKey = (AsWritten, Application);

/// The engine of one iteration, with its results so far.
pub struct Averages {
    pub engine: Engine,
    /// With the bytes that they take.
    images: Mutex<(HashMap<ImageKey, Bracketed>, f64)>,
    rates: Mutex<HashMap<Order, ChargedRate>>,
}

/// With the seconds that it was charged.
type ChargedRate = (Result<Rate, Halt>, f64);

impl Averages {
    pub fn new(engine: Engine) -> Arc<Self> {
        Arc::new(Self { engine, images: Mutex::default(), rates: Mutex::default() })
    }

    pub(super) fn recall(&self, key: &ImageKey) -> Option<Bracketed> {
        lock(&self.images).0.get(key).cloned()
    }

    pub(super) fn remember(&self, key: ImageKey, image: &Bracketed) {
        let (images, bytes) = &mut *lock(&self.images);
        let total = *bytes + 2.0 * image.middle.bytes();
        if total < SHARED_BYTES && memory::fits(8.0 * total) && images.insert(key, image.clone()).is_none() {
            *bytes = total;
        }
    }

    /// A certified factor for a claim, and the seconds that it takes.
    pub(super) fn rate(&self, order: Order, settings: &Settings) -> ChargedRate {
        if let Some(known) = lock(&self.rates).get(&order) {
            return known.clone();
        }
        let budget = settings.claim_budget();
        let found = (rate::find(&self.engine, order, Some(settings.digits), &budget), budget.spent());
        lock(&self.rates).entry(order).or_insert(found).clone()
    }

    /// The factors that have been certified so far, in a fixed order.
    fn rates_found(&self) -> Vec<Rate> {
        Order::ALL.iter().filter_map(|order| lock(&self.rates).get(order)?.0.clone().ok()).collect()
    }
}

impl Settings {
    pub(crate) fn claim_budget(&self) -> Budget {
        Budget::new(self.seconds_per_claim(), &self.progress)
    }

    pub(crate) fn job_budget(&self) -> Budget {
        Budget::new(self.seconds_per_job(), &self.progress)
    }
}

impl Session {
    pub fn new(instance: &Instance, settings: &Settings) -> Result<Self> {
        instance.problem.require_dense_size()?;
        settings.validate()?;
        let own = Averages::new(Engine::new(&instance.iteration, settings.method)?);
        let (instance, settings) = (instance.clone(), settings.clone());
        Ok(Self { instance, settings, own, named: Mutex::default(), cross_check: false, cross_checked: 0.into() })
    }

    pub fn problem(&self) -> &Problem {
        &self.instance.problem
    }

    /// Those of the iteration with this name, which is the one given.
    pub(super) fn averages_of(&self, name: &str, iteration: &Arc<Iteration>) -> Arc<Averages> {
        if matches!(&self.instance.iteration.rule, Rule::Written { name: own, .. } if own == name) {
            return self.own.clone();
        }
        lock(&self.named)
            .entry(name.into())
            .or_insert_with(|| Averages::new(self.engine().for_another(iteration)))
            .clone()
    }

    pub fn engine(&self) -> &Engine {
        &self.own.engine
    }

    /// An engine that the user names and that cannot do the work is a usage error, not `undecided`.
    pub fn require_named_method(&self) -> Result<(), Halt> {
        if self.settings.method == Method::Auto {
            return Ok(());
        }
        let enclosed = self.engine().cost_of_enclosure(Order::Rpcd, &Schedule::Reshuffled);
        let exact = self.engine().cost_of_mean(64.0, 1).map_err(Halt::from);
        self.settings.claim_budget().foresee_either(enclosed, exact)
    }

    /// How many of the fast engine's matrices enumeration has confirmed.
    pub fn cross_checked(&self) -> usize {
        self.cross_checked.load(Ordering::Relaxed)
    }

    pub fn rates_found(&self) -> Vec<Rate> {
        [&self.own].into_iter().chain(lock(&self.named).values()).flat_map(|averages| averages.rates_found()).collect()
    }
}

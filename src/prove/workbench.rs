//! The engines as one claim uses them: against its own meter, which pays once for each result.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use super::eval::meter::Meter;
use super::eval::{Evaluated, Stop};
use super::reason::{EnginesDisagree, Reason};
use super::session::{Application, Averages, ImageKey, Session};
use crate::arith::{Enclosure, ExactMatrix, effort};
use crate::engine::bracketed::Bracketed;
use crate::engine::cost::Cost;
use crate::engine::{Budget, Engine, OutOfReach, Plan, Work};
use crate::model::{Order, Schedule};
use crate::settings::Method;
use crate::sync::lock;

/// Up to this many steps, a session can have the fast engine's matrices confirmed by enumeration.
const CROSS_CHECK_N: usize = 7;

/// How `M(X)` and `Abar(t)` may be approximated, with a proved error. By default they are exact.
#[derive(Clone, Default)]
pub struct Precision {
    /// Where set, floats or pairs of them are used if that is quicker, and this is told of each such use.
    pub enclosing: Option<Arc<SparedWork>>,
    /// Where set, each exact epoch of `Abar(t)` is rounded to about this many bits.
    pub abar_bits: Option<i64>,
}

/// The exact work that enclosures have stood in for. It is counted in whole microseconds, so that the total
/// does not depend on the order in which threads add to it.
#[derive(Default)]
pub struct SparedWork(Mutex<f64>);

impl SparedWork {
    pub fn add(&self, seconds: f64) {
        *lock(&self.0) += (seconds * 1e6).ceil();
    }

    pub fn seconds(&self) -> f64 {
        *lock(&self.0) / 1e6
    }
}

impl Precision {
    /// Whether to enclose the image of X under some epochs.
    fn encloses(&self, engine: &Engine, x: &ExactMatrix, epochs: usize) -> bool {
        let Some(spared) = &self.enclosing else { return false };
        let engine = engine.knowing(x);
        let exact = engine.cost_of_mean(x.bits() as f64, epochs).ok().map(|(cost, _)| cost);
        // Looking for an enclosure takes some work itself.
        if !Cost::default().pays_against(exact) {
            return false;
        }
        let enclosed = engine.cost_of_enclosure(Order::Rpcd, &Schedule::Reshuffled);
        let pays = enclosed.is_some_and(|(cost, _)| cost.repeated(epochs as f64).pays_against(exact));
        if pays {
            spared.add(exact.map_or(f64::INFINITY, |cost| cost.seconds));
        }
        pays
    }
}

pub struct Workbench<'a> {
    pub session: &'a Session,
    pub meter: Meter,
    /// M is applied in floats. Only `estimate` makes such a bench, and it gives no verdict.
    in_floats: bool,
    /// Apart from the meter, since a verdict does not depend on whether it is cross-checked.
    cross_checks: Budget,
    /// By the address of an iteration's averages.
    paid: Mutex<HashMap<usize, Paid>>,
}

/// What a claim has paid for.
#[derive(Default)]
struct Paid {
    images: HashMap<ImageKey, Bracketed>,
    powers: BTreeMap<usize, ExactMatrix>,
    bracketed_powers: HashMap<Option<i64>, Vec<Bracketed>>,
    rates: HashSet<Order>,
}

impl<'a> Workbench<'a> {
    pub fn exact(session: &'a Session) -> Self {
        let (meter, cross_checks) = (Meter::new(session.settings.claim_budget()), session.settings.claim_budget());
        Self { session, meter, in_floats: false, cross_checks, paid: Mutex::default() }
    }

    pub(super) fn in_floats(session: &'a Session) -> Self {
        Self { in_floats: true, ..Self::exact(session) }
    }

    fn with_paid<T>(&self, averages: &Arc<Averages>, look: impl FnOnce(&mut Paid) -> T) -> T {
        look(lock(&self.paid).entry(Arc::as_ptr(averages) as usize).or_default())
    }

    /// M applied to each of some symmetric matrices.
    pub fn apply_to_each(
        &self,
        averages: &Arc<Averages>,
        matrices: &[ExactMatrix],
        precision: &Precision,
    ) -> Evaluated<Vec<Bracketed>> {
        let (engine, budget) = (&averages.engine, &self.meter.budget);
        if self.in_floats {
            let mut epoch = engine.in_floats(Order::Rpcd, &Schedule::Reshuffled)?;
            epoch.foresee(matrices.len(), budget)?;
            let balance = engine.iteration.norm.balance();
            let estimate = |x| Ok(Bracketed::exact(balance.restore(&epoch.apply(&balance.floats(x), budget)?)));
            return matrices.iter().map(estimate).collect();
        }
        let is_checked = self.session.cross_check
            && engine.iteration.count() <= CROSS_CHECK_N
            && engine.method() != Method::Enumerate;
        let mut keyed = Vec::new();
        let (mut total, mut work) = (Cost::default(), Work::Arithmetic);
        for x in matrices {
            self.meter.charge(
                3.0 * effort::pass(x.rows(), x.bits() as f64) + effort::gcd(x.bits() as f64, x.bits() as f64),
            )?;
            let x = x.clone().reduced();
            if x.is_zero() {
                keyed.push((x, None));
                continue;
            }
            let is_enclosed = !is_checked && precision.encloses(engine, &x, 1);
            let exactly = Application::Exact { epochs: 1, is_checked };
            let key = ((&x).into(), if is_enclosed { Application::Enclosed } else { exactly });
            if !self.with_paid(averages, |paid| paid.images.contains_key(&key)) {
                let plan = plan(engine, &x, key.1)?;
                (total, work) = (Cost { bytes: plan.cost.bytes, ..total.and(plan.cost) }, plan.work);
            }
            keyed.push((x, Some(key)));
        }
        budget.foresee(total, work)?;
        let image = |(x, key): (ExactMatrix, Option<ImageKey>)| match key {
            Some(key) => self.image(averages, &x, key),
            None => Ok(Bracketed::exact(x)),
        };
        keyed.into_iter().map(image).collect()
    }

    fn image(&self, averages: &Arc<Averages>, x: &ExactMatrix, key: ImageKey) -> Evaluated<Bracketed> {
        if let Some(image) = self.with_paid(averages, |paid| paid.images.get(&key).cloned()) {
            return Ok(image);
        }
        let known = averages.recall(&key);
        let is_new = known.is_none();
        let image = plan(&averages.engine, x, key.1)?.run_unless_known(&self.meter.budget, known)?;
        if is_new && matches!(key.1, Application::Exact { is_checked: true, .. }) {
            self.confirm(&averages.engine, x, &image.middle)?;
        }
        self.meter.keep(2.0 * image.middle.bytes())?;
        averages.remember(key.clone(), &image);
        self.with_paid(averages, |paid| paid.images.insert(key, image.clone()));
        Ok(image)
    }

    /// Compares an image with enumeration, where there is time.
    fn confirm(&self, engine: &Engine, x: &ExactMatrix, image: &ExactMatrix) -> Evaluated<()> {
        let enumeration = Engine::with_fallback(&engine.iteration, Method::Enumerate);
        let Ok(expected) = enumeration.exact(Order::Rpcd, x, 1)?.run(&self.cross_checks) else { return Ok(()) };
        if expected != *image {
            return Err(Stop::Failed(EnginesDisagree.into()));
        }
        self.session.cross_checked.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    /// Ā^(t).
    pub fn abar(&self, averages: &Arc<Averages>, t: usize, precision: &Precision) -> Evaluated<Bracketed> {
        let iteration = &averages.engine.iteration;
        let start = iteration.objective.matrix();
        let advance = |x: &ExactMatrix, application| self.image(averages, x, (x.into(), application));
        let exactly = |x: &ExactMatrix, epochs| advance(x, Application::Exact { epochs, is_checked: false });
        if t > 0 && precision.encloses(&averages.engine, start, t) {
            return self.by_epochs(averages, t, None, &|x| advance(x, Application::Enclosed));
        }
        if let Some(bits) = precision.abar_bits {
            return self.by_epochs(averages, t, Some(bits), &|x| {
                Ok(Bracketed::rounded(&exactly(x, 1)?.middle, bits, iteration))
            });
        }
        let nearest =
            self.with_paid(averages, |paid| paid.powers.range(..=t).next_back().map(|(&done, x)| (done, x.clone())));
        let (done, last) = nearest.unwrap_or_else(|| (0, start.clone()));
        let power = if done == t { last } else { exactly(&last, t - done)?.middle };
        self.with_paid(averages, |paid| paid.powers.insert(t, power.clone()));
        Ok(Bracketed::exact(power))
    }

    /// Ā^(t) from a bracket for each epoch. `bits` tells such runs apart.
    fn by_epochs(
        &self,
        averages: &Arc<Averages>,
        t: usize,
        bits: Option<i64>,
        epoch: &dyn Fn(&ExactMatrix) -> Evaluated<Bracketed>,
    ) -> Evaluated<Bracketed> {
        let iteration = &averages.engine.iteration;
        let known = self.with_paid(averages, |paid| paid.bracketed_powers.remove(&bits));
        let mut powers = known.unwrap_or_else(|| vec![Bracketed::exact(iteration.objective.matrix().clone())]);
        let mut each = 0.0;
        while let Some(last) = powers.last().filter(|_| powers.len() <= t) {
            self.meter.foresee(
                each * (t + 1 - powers.len()) as f64,
                Work::Epochs { order: Order::Rpcd, n: iteration.size(), exact: bits.is_some() },
            )?;
            let before = self.meter.budget.spent();
            powers.push(last.followed_by(epoch(&last.middle)?, iteration));
            // The first epoch pays for the tables too.
            each = if powers.len() > 2 { self.meter.budget.spent() - before } else { 0.0 };
        }
        let found = powers[t].clone();
        self.with_paid(averages, |paid| paid.bracketed_powers.insert(bits, powers));
        Ok(found)
    }

    pub fn rate(&self, averages: &Arc<Averages>, order: Order) -> Evaluated<Enclosure> {
        let (rate, seconds) = averages.rate(order, &self.session.settings);
        let rate = rate?;
        if self.with_paid(averages, |paid| paid.rates.insert(order)) {
            self.meter.budget.charge(Cost::seconds(seconds), Work::Factor(order))?;
        }
        rate.enclosure.ok_or(Stop::Unable(Reason::NoCertificate))
    }
}

fn plan<'a>(
    engine: &'a Engine,
    x: &'a ExactMatrix,
    application: Application,
) -> Result<Plan<'a, Bracketed>, OutOfReach> {
    match application {
        Application::Exact { epochs, .. } => Ok(engine.exact(Order::Rpcd, x, epochs)?.map(Bracketed::exact)),
        Application::Enclosed => engine.enclosed(Order::Rpcd, &Schedule::Reshuffled, x).ok_or(OutOfReach::FloatRange),
    }
}

//! The engines as one claim uses them: against its own meter, which pays once for each result.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use super::eval::meter::Meter;
use super::eval::{Evaluated, Stop};
use super::reason::{EnginesDisagree, Reason};
use super::session::{Averages, ImageKey, Session, lock};
use crate::arith::{Enclosure, ExactMatrix, effort};
use crate::engine::cost::Cost;
use crate::engine::rounded::{Bracketed, Side};
use crate::engine::{Budget, Engine, Work};
use crate::model::{Order, Schedule};
use crate::settings::Method;

/// Up to this many steps, a session can have the fast engine's matrices confirmed by enumeration.
const CROSS_CHECK_N: usize = 7;

/// How `Abar(t)` is rounded: to which side, and to about how many bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rounding {
    pub side: Side,
    pub bits: i64,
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
    images: HashMap<ImageKey, ExactMatrix>,
    powers: BTreeMap<usize, ExactMatrix>,
    rounded_powers: Vec<Bracketed>,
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
    pub fn apply_to_each(&self, averages: &Arc<Averages>, matrices: &[ExactMatrix]) -> Evaluated<Vec<ExactMatrix>> {
        let (engine, budget) = (&averages.engine, &self.meter.budget);
        if self.in_floats {
            let mut epoch = engine.in_floats(Order::Rpcd, &Schedule::Reshuffled, matrices.len(), budget)?;
            let balance = engine.iteration.norm.balance();
            return matrices.iter().map(|x| Ok(balance.restore(&epoch.apply(&balance.floats(x), budget)?))).collect();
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
            let key = ((&x).into(), 1, is_checked);
            if !self.with_paid(averages, |paid| paid.images.contains_key(&key)) {
                let (cost, mean) = engine.cost_of_mean(x.bits() as f64, 1)?;
                (total, work) = (Cost { bytes: cost.bytes, ..total.and(cost) }, mean);
            }
            keyed.push((x, key));
        }
        budget.foresee(total, work)?;
        keyed.into_iter().map(|(x, key)| self.image(averages, &x, key)).collect()
    }

    fn image(&self, averages: &Arc<Averages>, x: &ExactMatrix, key: ImageKey) -> Evaluated<ExactMatrix> {
        if let Some(image) = self.with_paid(averages, |paid| paid.images.get(&key).cloned()) {
            return Ok(image);
        }
        let (&(_, epochs, is_checked), known) = (&key, averages.recall(&key));
        let is_new = known.is_none();
        let image = averages.engine.exact(Order::Rpcd, x, epochs)?.run_unless_known(&self.meter.budget, known)?;
        if is_new && is_checked {
            self.confirm(&averages.engine, x, &image)?;
        }
        self.meter.keep(2.0 * image.bytes())?;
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

    /// Ā^(t), or a matrix on the given side of it that is short to write.
    pub fn abar(&self, averages: &Arc<Averages>, t: usize, rounding: Option<Rounding>) -> Evaluated<ExactMatrix> {
        let iteration = &averages.engine.iteration;
        let start = iteration.objective.matrix();
        let advance = |x: &ExactMatrix, epochs: usize| self.image(averages, x, (x.into(), epochs, false));
        let Some(Rounding { side, bits }) = rounding else {
            let nearest = self
                .with_paid(averages, |paid| paid.powers.range(..=t).next_back().map(|(&done, x)| (done, x.clone())));
            let (done, last) = nearest.unwrap_or_else(|| (0, start.clone()));
            let power = if done == t { last } else { advance(&last, t - done)? };
            self.with_paid(averages, |paid| paid.powers.insert(t, power.clone()));
            return Ok(power);
        };
        let mut powers = self.with_paid(averages, |paid| std::mem::take(&mut paid.rounded_powers));
        if powers.is_empty() {
            powers.push(Bracketed::exact(start.clone()));
        }
        while let Some(last) = powers.last().filter(|_| powers.len() <= t) {
            powers.push(last.after_epoch(&advance(&last.middle, 1)?, bits, iteration));
        }
        let found = powers[t].side(side, iteration);
        self.with_paid(averages, |paid| paid.rounded_powers = powers);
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

//! Points of the region, each decided as an instance. Every witness and every lower bound comes from here.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::{One, Zero};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::arith::decimal::power_of_ten;
use crate::arith::{Rational, fraction, integer};
use crate::language::uses::ParameterSet;
use crate::model::Instance;
use crate::prove::boxes::Chart;
use crate::prove::boxes::cover::Seen;
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::Symbol;
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::{Decidable, ParameterValues};

/// A corner on an open face is moved inward by these powers of ten.
const NUDGES: [i64; 4] = [-2, -4, -8, -16];
const SAMPLES: usize = 60;
const SAMPLING_SECONDS: f64 = 2.0;

pub struct Explorer<'a> {
    subject: &'a dyn Decidable,
    instance: &'a Instance,
    free: ParameterSet,
    meter: &'a Meter,
    /// Whether the claim applied at each point that was tried.
    tried: BTreeMap<ParameterValues, bool>,
    /// No smaller rho serves.
    pub lower: Rational,
    pub failure: Option<Outcome>,
}

impl<'a> Explorer<'a> {
    pub fn new(subject: &'a dyn Decidable, instance: &'a Instance, free: ParameterSet, meter: &'a Meter) -> Self {
        Self { subject, instance, free, meter, tried: BTreeMap::new(), lower: Rational::zero(), failure: None }
    }

    pub fn has_applied(&self) -> bool {
        self.tried.values().any(|applied| *applied)
    }

    pub fn record(&mut self, values: ParameterValues, mut outcome: Outcome) {
        self.tried.insert(values.clone(), outcome.applies);
        if let Some(constant) = &outcome.constant {
            self.lower = self.lower.clone().max(constant.lower.clone());
        }
        if outcome.verdict == Verdict::Fails && self.failure.is_none() {
            outcome.add_to_witness(values);
            self.failure = Some(outcome);
        }
    }

    /// The free parameters by name, with values where these are given.
    pub fn named(&self, given: &BTreeMap<Symbol, Rational>) -> ParameterValues {
        let parameters = self.instance.parameters.iter();
        let mut all = parameters.map(|parameter| (parameter.name.clone(), parameter.value.clone())).collect_vec();
        for (symbol, value) in given {
            if let Some((place, entry)) = symbol.of_parameter() {
                all[place].1[entry] = value.clone();
            }
        }
        self.free.places().map(|place| all[place].clone()).collect()
    }

    /// Whether the claim applies at a point of the box.
    fn try_point(&mut self, chart: &Chart, point: &[Rational]) -> Evaluated<bool> {
        self.meter.charge(2e-6 * chart.conditions.len() as f64)?;
        let Some(values) = chart.values(point).map(|values| self.named(&values)) else { return Ok(false) };
        if !self.tried.contains_key(&values) {
            let seconds = (self.meter.budget.limit() - self.meter.budget.spent()).max(1e-6);
            // A point at which there is no problem, say because A is indefinite, is none of the region.
            let outcome = self.subject.judge(self.instance.n(), &values, Some(seconds)).ok();
            let spent = outcome.as_ref().map_or(0.0, |outcome| outcome.spent);
            self.tried.insert(values.clone(), false);
            outcome.into_iter().for_each(|outcome| self.record(values.clone(), outcome));
            self.meter.charge(3e-4 + spent)?;
        }
        Ok(self.tried[&values])
    }

    /// Tries a corner, or points ever nearer to it, until something that is wanted is found.
    pub fn look(&mut self, chart: &Chart, corner: &[Rational], is_wanted: &dyn Fn(&Self) -> bool) -> Evaluated<Seen> {
        let is_on_open_face =
            |&k: &usize| (corner[k].is_zero() && chart.is_open[k][0]) || (corner[k].is_one() && chart.is_open[k][1]);
        let open = (0..corner.len()).filter(is_on_open_face).collect_vec();
        let mut seen = Seen::OutsideRegion;
        for exponent in &NUDGES[..if open.is_empty() { 1 } else { NUDGES.len() }] {
            // The region may come to the corner in a narrow horn, along which one coordinate falls faster.
            for faster in [None].into_iter().chain(open.iter().map(Some)) {
                let mut point = corner.to_vec();
                for k in &open {
                    let nudge = power_of_ten(if faster == Some(k) { 2 * exponent } else { *exponent });
                    point[*k] = if corner[*k].is_zero() { nudge } else { integer(1) - nudge };
                }
                if self.try_point(chart, &point)? {
                    seen = Seen::Nothing;
                    break;
                }
            }
            // A constant is the better the nearer its point is, but a witness is the better the simpler.
            if is_wanted(self) && (self.failure.is_some() || self.lower.is_zero() || *exponent <= NUDGES[2]) {
                return Ok(Seen::Wanted);
            }
        }
        Ok(if is_wanted(self) { Seen::Wanted } else { seen })
    }

    /// Seeded points, which can refute a claim and prove nothing. The first `spanning` axes get a 0 and a 1.
    pub fn sample(&mut self, chart: &Chart, spanning: usize, is_wanted: &dyn Fn(&Self) -> bool) -> Evaluated<()> {
        let (mut rng, start) = (ChaCha8Rng::seed_from_u64(0), self.meter.budget.spent());
        for _ in 0..SAMPLES {
            if is_wanted(self) || self.meter.budget.spent() - start > SAMPLING_SECONDS {
                break;
            }
            let mut point = chart.axes.iter().map(|_| fraction(rng.random_range(0..=10), 10)).collect_vec();
            if spanning > 0 {
                let (zero, further) = (rng.random_range(0..spanning), rng.random_range(1..spanning));
                (point[zero], point[(zero + further) % spanning]) = (integer(0), integer(1));
            }
            self.look(chart, &point, is_wanted)?;
        }
        Ok(())
    }
}

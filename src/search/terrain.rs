//! What one climb moves over: free coordinates that stand for a problem and its parameters.
//!
//! Parameters go through the chart of the region, so they meet its linear hypotheses by construction.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::floats::{FloatEvaluator, Scratches};
use super::space::Space;
use super::trial::Spot;
use super::{Ground, Search};
use crate::arith::decimal::{Round, to_places};
use crate::arith::rational::{from_float, to_float};
use crate::error::Result;
use crate::language::resolve::Resolver;
use crate::language::syntax::Claim;
use crate::language::tree::Checked;
use crate::model::{Instance, Parameter};
use crate::prove::boxes::Chart;
use crate::prove::eval::symbol::Symbol;
use crate::prove::region::chart_of;

/// A coordinate of the box stays this far, in logits, from its faces.
const FARTHEST_LOGIT: f64 = 14.0;

pub struct Terrain<'a> {
    pub space: &'a Arc<dyn Space>,
    instance: &'a Instance,
    pub checked: Checked,
    /// Its axes are the first coordinates, and the space has the rest.
    chart: Arc<Chart>,
    epochs: usize,
}

pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-FARTHEST_LOGIT * (x / FARTHEST_LOGIT).tanh()).exp())
}

impl<'a> Terrain<'a> {
    pub fn new(search: &Search, claim: &Claim, ground: &'a Ground, trial: usize) -> Result<Self> {
        let (space, instance) = &ground.spaces[trial % ground.spaces.len()];
        let checked = Resolver::new(search.script, instance, &ground.choices.overrides())
            .claim(claim)
            .map_err(|fault| search.script.error(fault))?;
        let chart = chart_of(search.script, &checked, instance, search.settings)?;
        Ok(Self { space, instance, checked, chart, epochs: search.settings.epochs })
    }

    pub fn start(&self, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let in_box = self.chart.axes.iter().map(|_| rng.random_range(-3.0..3.0)).collect_vec();
        [in_box, self.space.start(rng)].concat()
    }

    /// The point of the box. The entries of a vector are stretched to reach from 0 to 1.
    fn in_box(&self, x: &[f64]) -> Option<Vec<f64>> {
        let mut point = x.get(..self.chart.axes.len())?.iter().map(|&x| logistic(x)).collect_vec();
        let entries = self.chart.axes.iter().positions(|axis| matches!(axis, Symbol::Element(..))).collect_vec();
        if let Some((least, most)) = entries.iter().map(|&k| point[k]).minmax().into_option() {
            entries.iter().for_each(|&k| point[k] = (point[k] - least) / (most - least));
        }
        Some(point).filter(|point| point.iter().all(|t| t.is_finite()))
    }

    pub fn floats<'b>(&'b self, x: &[f64], is_probe: bool, scratches: &'b mut Scratches) -> Option<FloatEvaluator<'b>> {
        let in_floats = |parameter: &Parameter| parameter.value.iter().map(to_float).collect_vec();
        let mut parameters = self.instance.parameters.iter().map(in_floats).collect_vec();
        for (symbol, value) in self.chart.float_values(&self.in_box(x)?) {
            if let Some((place, entry)) = symbol.of_parameter() {
                parameters[place][entry] = value;
            }
        }
        let own = || self.instance.problem.hessian.matrix().to_floats();
        let matrix = Some(self.space.matrix(&x[self.chart.axes.len()..]).unwrap_or_else(own));
        let (instance, epochs) = (self.instance, self.epochs);
        Some(FloatEvaluator {
            instance,
            parameters,
            matrix,
            epochs,
            rho: 0.0,
            is_idle: false,
            is_probe,
            locals: Vec::new(),
            scratches,
            named: Default::default(),
            seconds: 2e-5,
        })
    }

    /// The exact spot, with this many decimal places; `None` where rounding leaves the space.
    pub fn spot(&self, x: &[f64], places: i64) -> Option<Spot> {
        let point = self.in_box(x)?.iter().map(|&t| to_places(&from_float(t), places, Round::Nearest)).collect_vec();
        let mut values: BTreeMap<usize, Vec<crate::arith::Rational>> = BTreeMap::new();
        for (symbol, value) in self.chart.values(&point)? {
            if let Some((place, _)) = symbol.of_parameter() {
                values.entry(place).or_default().push(value);
            }
        }
        let named = values.into_iter().map(|(place, value)| (self.instance.parameters[place].name.clone(), value));
        let is_own = |(name, _): &(String, _)| self.instance.own_parameters().iter().any(|own| own.name == *name);
        let (own, of_family): (Vec<_>, Vec<_>) = named.partition(is_own);
        let problem = self.space.at(&x[self.chart.axes.len()..], &of_family, places)?;
        Some(Spot { problem, params: own.into_iter().map(|(name, value)| (name, value[0].clone())).collect() })
    }
}

//! A local search for the worst case. Floats climb, and the best point is then rounded and decided exactly.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

use super::floats::Scratches;
use super::terrain::Terrain;
use super::trial::{Record, Tried};
use super::{Ground, Search};
use crate::error::Result;
use crate::language::syntax::Claim;
use crate::language::uses::Uses;

/// Estimated seconds for one climb, unless the time limit says otherwise.
const SECONDS: f64 = 10.0;
/// A line search gives up at a kink, so the climb starts again from its best point while that helps.
const ROUNDS: usize = 4;
const ITERATIONS: u64 = 60;
const MEMORY: usize = 12;
const MOST_STARTS: usize = 32;
/// A margin that is surely negative, and stays so when the point is rounded.
const CLEARLY_FALSE: f64 = -2e-3;
/// The height outside the hypotheses, which is above every margin that is of interest.
const OUTSIDE: f64 = 1e7;
/// Decimal places to which the best point is rounded, in turn.
const PLACES: [i64; 5] = [2, 3, 4, 6, 9];

/// The best point of a climb, with its margin.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Peak {
    pub coordinates: Vec<f64>,
    pub margin: f64,
}

#[derive(Default)]
struct ClimbState {
    best: Option<Peak>,
    /// The last full evaluation.
    last: Option<Peak>,
    scratches: Scratches,
    seconds: f64,
}

struct Climber<'a> {
    search: &'a Search<'a>,
    claim: &'a Claim,
    ground: &'a Ground,
    terrain: &'a Terrain<'a>,
    /// Floats have no way to some claims, such as those with v or P. Exact arithmetic then measures the margin, slowly.
    is_exact: bool,
    state: RefCell<ClimbState>,
}

impl Climber<'_> {
    fn in_floats(&self, x: &[f64], is_probe: bool) -> Option<f64> {
        let (state, checked) = (&mut *self.state.borrow_mut(), &self.terrain.checked);
        let mut floats = self.terrain.floats(x, is_probe, &mut state.scratches)?;
        let height = floats.violation(checked).and_then(|violation| {
            if violation > 0.0 { Some(OUTSIDE * (1.0 + violation)) } else { floats.margin(checked) }
        });
        state.seconds += floats.seconds;
        height
    }

    fn exactly(&self, x: &[f64]) -> Option<f64> {
        let spot = self.terrain.spot(x, PLACES[PLACES.len() - 1])?;
        let tried = self.search.decide(self.claim, self.ground, self.terrain.space, spot).ok()?;
        self.state.borrow_mut().seconds += 1e-3 + tried.found.as_ref().map_or(0.0, |(_, outcome)| outcome.spent);
        match tried.record() {
            Record::Holds(margin) => margin,
            Record::Fails => Some(-OUTSIDE),
            _ => None,
        }
    }

    fn is_done(&self) -> bool {
        let (state, settings) = (self.state.borrow(), self.search.settings);
        let seconds = state.seconds + state.scratches.values().map(|scratch| scratch.seconds).sum::<f64>();
        let enough = if self.terrain.checked.uses().any(Uses::RHO) { -OUTSIDE } else { CLEARLY_FALSE };
        let limit = settings.time_limit.unwrap_or(if self.is_exact { SECONDS / 10.0 } else { SECONDS });
        seconds > limit
            || state.best.as_ref().is_some_and(|best| best.margin <= enough)
            || settings.progress.is_cancelled()
    }

    fn height(&self, x: &[f64], is_probe: bool) -> f64 {
        if let Some(last) = self.state.borrow().last.as_ref().filter(|last| last.coordinates == x) {
            return last.margin;
        }
        let found = if self.is_exact { self.exactly(x) } else { self.in_floats(x, is_probe) };
        let (margin, state) =
            (found.filter(|margin| margin.is_finite()).unwrap_or(3.0 * OUTSIDE), &mut *self.state.borrow_mut());
        if !is_probe || margin <= -OUTSIDE {
            state.last = Some(Peak { coordinates: x.into(), margin });
            if state.best.as_ref().is_none_or(|best| margin < best.margin) {
                state.best = state.last.clone();
            }
        }
        margin
    }

    /// An error is how the optimiser is told to stop.
    fn go_on(&self, x: &[f64]) -> std::result::Result<(), argmin::core::Error> {
        if self.is_done() || x.iter().any(|x| !x.is_finite()) { Err(std::fmt::Error.into()) } else { Ok(()) }
    }

    fn best(&self) -> Peak {
        self.state.borrow().best.clone().expect("a start was measured")
    }
}

impl CostFunction for &Climber<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> std::result::Result<f64, argmin::core::Error> {
        self.go_on(x).map(|()| self.height(x, false))
    }
}

impl Gradient for &Climber<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> std::result::Result<Vec<f64>, argmin::core::Error> {
        let (here, step) = (self.cost(x)?, if self.is_exact { 1e-3 } else { 1e-7 });
        let slope = |k: usize| {
            let mut probe = x.clone();
            probe[k] += step;
            self.go_on(x)?;
            let there = self.height(&probe, true);
            // Across the edge of the hypotheses there is no slope.
            Ok(if (there >= OUTSIDE) == (here >= OUTSIDE) { (there - here) / step } else { 0.0 })
        };
        (0..x.len()).map(slope).collect()
    }
}

impl Search<'_> {
    pub(super) fn climb(&self, claim: &Claim, ground: &Ground, trial: usize) -> Result<Peak> {
        let (terrain, mut rng) = (Terrain::new(self, claim, ground, trial)?, self.generator(ground.n, trial));
        let mut climber =
            Climber { search: self, claim, ground, terrain: &terrain, is_exact: false, state: RefCell::default() };
        let starts: Vec<Vec<f64>> = (0..MOST_STARTS).map(|_| terrain.start(&mut rng)).collect();
        climber.is_exact =
            starts.iter().all(|start| climber.in_floats(start, false).is_none_or(|height| height >= OUTSIDE));
        starts.iter().find(|start| climber.height(start, false) < OUTSIDE || climber.is_done());

        for _ in 0..ROUNDS {
            let before = climber.best();
            let solver = LBFGS::new(MoreThuenteLineSearch::new(), MEMORY)
                .with_tolerance_cost(1e-9)
                .expect("a positive tolerance");
            // However it ends, the best point so far is what counts.
            let _ = Executor::new(&climber, solver)
                .configure(|state| state.param(before.coordinates).max_iters(ITERATIONS))
                .run();
            if climber.is_done() || before.margin - climber.best().margin < 1e-3 * before.margin.abs() {
                break;
            }
        }
        self.settings.job_budget().check_cancelled()?;
        Ok(climber.best())
    }

    /// Decides a peak, with the fewest places at which it fails; or else with enough to keep its margin.
    pub(super) fn settle(&self, claim: &Claim, ground: &Ground, trial: usize, peak: &Peak) -> Result<Tried> {
        let terrain = Terrain::new(self, claim, ground, trial)?;
        let seems_false = peak.margin < 0.0 && !terrain.checked.uses().any(Uses::RHO);
        let mut last = None;
        let places = if seems_false { &PLACES[..] } else { &PLACES[2..] };
        for spot in places.iter().filter_map(|&places| terrain.spot(&peak.coordinates, places)) {
            let tried = self.decide(claim, ground, terrain.space, spot)?;
            match tried.record() {
                Record::Fails => return Ok(tried),
                Record::Holds(_) if !seems_false => return Ok(tried),
                _ => last = Some(tried),
            }
        }
        last.map_or_else(|| self.try_one(claim, ground, trial), Ok)
    }
}

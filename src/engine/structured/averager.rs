//! The structured engine in each arithmetic, with what it keeps from one application to the next.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::nodes::{self, RuleNode};
use super::{Enclosing, Factors, Integrator, MAX_EXACT_N, NodeArrays, Room, terms};
use crate::arith::effort::multiplication;
use crate::arith::floats::{FloatMatrix, largest};
use crate::arith::pair::Pair;
use crate::arith::ring::{Floats, Prime};
use crate::arith::{ExactMatrix, Rational};
use crate::engine::bracketed::Bracketed;
use crate::engine::{Averager, Cost, GeneralAverager, Offer, OutOfReach, Work, enclosed, memory, modular, offer};
use crate::limits;
use crate::model::Iteration;
use crate::settings::Method;
use crate::sync::{cached, lock};

/// With the further nodes that twice the digits need.
const PAIRS_OVER_FLOATS: f64 = 25.0;
const CACHE_BYTES: f64 = 2.7e8;

pub struct Structured {
    iteration: Arc<Iteration>,
    pub factors: Factors,
    by_prime: Mutex<HashMap<u32, Option<Arc<Integrator<Prime>>>>>,
    in_pairs: OnceLock<Option<Enclosing<Pair>>>,
}

impl Structured {
    /// `None` where the engine does not apply.
    pub fn of(iteration: &Arc<Iteration>) -> Option<Self> {
        let is_line_search = iteration.rule.is_exact_line_search() && iteration.is_on_coordinates();
        let parts = iteration.objective.rank_one.as_ref().filter(|_| is_line_search)?;
        let factors = Factors::new(&iteration.objective, parts);
        Some(Self { iteration: iteration.clone(), factors, by_prime: Mutex::default(), in_pairs: OnceLock::new() })
    }

    /// Those of the rule modulo a prime.
    fn node_count(&self) -> f64 {
        let n = self.iteration.size() as f64;
        n * (n + 3.0) / 2.0
    }

    fn bytes_per_prime(&self) -> f64 {
        self.node_count() * size_of::<RuleNode>() as f64 + (self.iteration.size().pow(2) * size_of::<f64>()) as f64
    }

    /// `None` where the prime divides a denominator or a φ.
    fn integrator(&self, prime: Prime, scratch: &mut Vec<NodeArrays>) -> Option<Arc<Integrator<Prime>>> {
        if let Some(known) = lock(&self.by_prime).get(&prime.get()) {
            return known.clone();
        }
        let (Factors { q, row, column, .. }, n) = (&self.factors, self.iteration.size());
        let residues = |values: &[Rational]| values.iter().map(|x| prime.of_rational(x)).collect::<Option<Vec<_>>>();
        let reduced = [residues(q)?, residues(row)?, residues(column)?];
        let made =
            Integrator::new(prime, terms::formula(n), reduced, nodes::interpolatory(prime, n), scratch).map(Arc::new);
        let mut cache = lock(&self.by_prime);
        let bytes = cache.len() as f64 * self.bytes_per_prime();
        if bytes < CACHE_BYTES && memory::fits(4.0 * bytes) {
            cache.insert(prime.get(), made.clone());
        }
        made
    }
}

impl Averager for Structured {
    fn work(&self, exact: bool) -> (Work, usize) {
        let work = Work::Mean { method: Method::Structured, steps: self.iteration.count(), exact, has_faster: false };
        (work, if exact { MAX_EXACT_N } else { limits::FAMILY_N })
    }

    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix> {
        let (n, nodes) = (self.iteration.size() as f64, self.node_count() + 32.0);
        let (epoch, threads) = (1e-5 + nodes * ((n + 10.0) * 8e-9 + n * n * 1.1e-10), rayon::current_num_threads());
        let (applying, primes) =
            modular::cost(&self.iteration, Cost::new(epoch, 4e4 * n * threads as f64), bits, epochs);
        // Setting up a prime costs one epoch, and is done again where a φ vanishes.
        let (per_prime, kept) = (epoch * (nodes * n / 8e6).exp(), primes.min(CACHE_BYTES / self.bytes_per_prime()));
        let setting_up = Cost { setup_seconds: kept * per_prime, ..Cost::seconds((primes - kept) * per_prime) };
        offer(applying.and(setting_up), move |x, budget| {
            let prepare = |prime, scratch: &mut _| self.integrator(prime, scratch);
            modular::power(&self.iteration, x, epochs, threads, budget, prepare, |_, integrator, x, scratch| {
                Ok(integrator.apply(x, scratch))
            })
        })
    }

    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix> {
        let (cost, mut scratch) = (self.factors.float_cost(), Vec::new());
        let integrator = LazyCell::new(move || {
            let (numbers, q) = (self.factors.balanced(&self.iteration.norm.balance()), self.factors.float_q());
            Integrator::new(Floats, terms::formula(q.len()), numbers, nodes::gauss(&q), &mut Vec::new())
                .expect("floats divide by anything")
        });
        offer(cost, move |x, _| Ok(integrator.apply(x, &mut scratch)))
    }

    fn enclosed(self: Arc<Self>) -> Option<Offer<ExactMatrix, Bracketed>> {
        let (n, balance) = (self.iteration.size(), self.iteration.norm.balance());
        let in_floats = self.factors.can_be_enclosed(&balance).then(|| self.factors.float_cost())?;
        let seconds = PAIRS_OVER_FLOATS * in_floats.seconds;
        let cost = Cost { seconds, bytes: 3.0 * in_floats.bytes, setup_seconds: seconds + 5e-3 };
        enclosed::in_pairs(self.iteration.clone(), n, cost, move |x, _| {
            let enclosing = cached(&self.in_pairs, || Enclosing::new(&self.factors, &balance));
            let enclosing = enclosing.as_ref().ok_or(OutOfReach::FloatRange)?;
            let (image, errors) = enclosing.apply(x, &FloatMatrix::zeros(n, n), &mut Room::default());
            Ok((image, largest(errors.iter().copied())))
        })
    }
}

impl GeneralAverager for Structured {
    fn mean_epoch(self: Arc<Self>) -> Offer<(), ExactMatrix> {
        let (n, bits) = (self.iteration.size() as f64, modular::bits_of_steps(&self.iteration, self.iteration.count()));
        let seconds = 1.5 * n.powi(3) * multiplication(bits, 64.0) + n * n * multiplication(bits, bits);
        offer(Cost::new(seconds, n * n * bits), move |(), _| Ok(self.factors.mean_epoch()))
    }
}

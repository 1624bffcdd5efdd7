//! What the structured engine sets up for a problem, kept for the next application.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::{Enclosing, Factors, Integrator, NodeArrays, prepared_bytes};
use crate::arith::floats::Balance;
use crate::arith::pair::Pair;
use crate::arith::ring::Prime;
use crate::engine::memory;
use crate::sync::{cached, lock};

pub const TABLE_CACHE_BYTES: f64 = 2.7e8;

type TableCache = HashMap<u32, Option<Arc<Integrator<Prime>>>>;

pub struct Tables {
    pub factors: Factors,
    by_prime: Mutex<TableCache>,
    in_pairs: OnceLock<Option<Enclosing<Pair>>>,
}

impl Tables {
    pub fn new(factors: Factors) -> Self {
        Self { factors, by_prime: Mutex::default(), in_pairs: OnceLock::new() }
    }

    /// `balance` is the iteration's own.
    pub fn in_pairs(&self, balance: &Balance) -> Option<&Enclosing<Pair>> {
        cached(&self.in_pairs, || Enclosing::new(&self.factors, balance)).as_ref()
    }

    pub fn get(&self, prime: Prime, n: usize, scratch: &mut Vec<NodeArrays>) -> Option<Arc<Integrator<Prime>>> {
        if let Some(table) = lock(&self.by_prime).get(&prime.get()) {
            return table.clone();
        }
        let table = Integrator::modulo(prime, &self.factors, scratch).map(Arc::new);
        let mut cache = lock(&self.by_prime);
        let bytes = cache.len() as f64 * prepared_bytes(n);
        if bytes < TABLE_CACHE_BYTES && memory::fits(4.0 * bytes) {
            cache.insert(prime.get(), table.clone());
        }
        table
    }
}

//! Random numbers that a seed fixes on every machine.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// One of many independent generators for a seed, so that each piece of work can draw alone.
pub fn stream(seed: u64, number: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(number);
    rng
}

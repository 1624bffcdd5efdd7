//! Estimates of what big numbers cost, and the means to stop work that would cost too much.
//!
//! Times come from operation counts, scaled to two cores of a recent processor. They never read a
//! clock, so a limit treats the same work alike on every machine.

/// Grants or denies work before it is done.
pub trait Allowance: Sync {
    fn grants(&self, seconds: f64) -> bool;
}

/// For work that is known to be small.
pub struct Unlimited;

impl Allowance for Unlimited {
    fn grants(&self, _: f64) -> bool {
        true
    }
}

/// Seconds to multiply and add integers of these lengths in bits, on one core.
pub fn multiplication(a: f64, b: f64) -> f64 {
    let (short, long) = (a.min(b) / 64.0 + 1.0, a.max(b) / 64.0 + 1.0);
    let per_word = if short > 32.0 { 32.0 * (short / 32.0).powf(0.58) } else { short };
    1e-9 * (35.0 + 0.9 * long * per_word)
}

/// Seconds for a gcd of integers of these lengths in bits, and for dividing both by it.
pub fn gcd(a: f64, b: f64) -> f64 {
    let (short, long) = (a.min(b) / 64.0 + 1.0, a.max(b) / 64.0 + 1.0);
    4e-7 + long * (2.5e-8 + 3e-9 * short)
}

/// Seconds for the eigenvectors of an n × n matrix of floats.
pub fn eigenvectors(n: usize) -> f64 {
    let n = n as f64;
    2e-6 + n * n * (6e-8 + n * 1.5e-9)
}

/// Seconds for a pass over the entries of a matrix that multiplies each by a short number.
pub fn pass(n: usize, bits: f64) -> f64 {
    (n * n) as f64 * multiplication(bits, 128.0)
}

/// Seconds to reduce a matrix of this rank to echelon form.
pub fn elimination(entries: usize, rank: usize, bits: f64) -> f64 {
    let length = rank as f64 * (bits + 2.0) / 2.0;
    2.0 * (entries * rank) as f64 * multiplication(length, length)
}

//! Estimates of time and memory, made before work starts.
//!
//! Times come from operation counts, scaled to two cores of a recent processor. They never read a
//! clock, so the time limit treats the same command alike on every machine.

use super::memory;

use crate::error::{Result, bail};

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub seconds: f64,
    pub bytes: f64,
}

impl Cost {
    pub fn seconds(seconds: f64) -> Self {
        Self { seconds, bytes: 0.0 }
    }

    pub fn repeated(self, times: f64) -> Self {
        Self { seconds: self.seconds * times, ..self }
    }

    pub fn and(self, other: Self) -> Self {
        Self { seconds: self.seconds + other.seconds, bytes: self.bytes + other.bytes }
    }

    /// Refuses work that cannot fit. `way_out` completes "…; ".
    pub fn admit(self, what: &str, seconds: f64, way_out: &str) -> Result<()> {
        if !memory::fits(self.bytes) {
            bail!(
                "{what} needs about {} of memory, past the limit of {} that this process may use; {way_out}",
                gibibytes(self.bytes),
                gibibytes(memory::usable())
            );
        }
        if self.seconds > seconds {
            let raise = if self.seconds < 3e6 { ", or raise --time-limit" } else { "" };
            bail!("{what} would take {}, past the time limit of {seconds} s; {way_out}{raise}", duration(self.seconds));
        }
        Ok(())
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

/// n! as a float, infinite when it overflows.
pub fn orders(n: usize) -> f64 {
    (1..=n).map(|k| k as f64).product()
}

fn rough(value: f64) -> String {
    match value {
        _ if value < 0.1 => format!("{value:.0e}"),
        _ if value < 10.0 => format!("{value:.1}"),
        _ if value < 1e5 => format!("{value:.0}"),
        _ => format!("{:.0e}", value),
    }
}

fn gibibytes(bytes: f64) -> String {
    format!("{} GiB", rough(bytes / f64::from(1 << 30)))
}

pub fn duration(seconds: f64) -> String {
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3_600.0, "hours"), (60.0, "minutes")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= 2.0 * size).unwrap_or((1.0, "s"));
    if seconds > 1e300 {
        "longer than can be written".into()
    } else {
        format!("about {} {unit}", rough(seconds / size))
    }
}

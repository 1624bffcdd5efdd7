//! Estimates of time and memory, made before work starts.

/// Exact work that takes no longer than this is simply done.
const QUICK_SECONDS: f64 = 5e-3;
/// An enclosure may leave a doubt, so it must be this many times quicker than exact work.
const LEAST_GAIN: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub seconds: f64,
    pub bytes: f64,
    /// Further seconds for tables that later work under the same budget can use again.
    pub setup_seconds: f64,
}

impl Cost {
    pub fn new(seconds: f64, bytes: f64) -> Self {
        Self { seconds, bytes, setup_seconds: 0.0 }
    }

    pub fn seconds(seconds: f64) -> Self {
        Self::new(seconds, 0.0)
    }

    pub fn repeated(self, times: f64) -> Self {
        Self { seconds: self.seconds * times, ..self }
    }

    /// Whether an enclosure at this cost is worth trying before exact work, which may be out of reach.
    pub fn pays_against(self, exact: Option<Self>) -> bool {
        exact.is_none_or(|exact| exact.seconds > QUICK_SECONDS.max(LEAST_GAIN * self.seconds))
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            seconds: self.seconds + other.seconds,
            bytes: self.bytes + other.bytes,
            setup_seconds: self.setup_seconds.max(other.setup_seconds),
        }
    }
}

/// n! as a float, infinite when it overflows.
pub fn orders(n: usize) -> f64 {
    (1..=n).map(|k| k as f64).product()
}

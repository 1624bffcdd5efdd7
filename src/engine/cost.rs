//! Estimates of time and memory, made before work starts.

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

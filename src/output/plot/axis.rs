//! Axes, and their round ticks.

use itertools::Itertools;

use super::drawing::SUPERSCRIPTS;

#[derive(Clone, Debug)]
pub struct Axis {
    label: String,
    is_logarithmic: bool,
}

/// Each with its warped position and its label. There are two at least, and they span the values.
pub type Ticks = Vec<(f64, String)>;

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), is_logarithmic: false }
    }

    pub fn log(label: &str) -> Self {
        Self { label: label.into(), is_logarithmic: true }
    }

    pub fn label(&self) -> &str {
        &self.label
    }

    /// The clamp keeps the arithmetic on ticks within the range of floats.
    pub(super) fn warp(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value.clamp(-1e300, 1e300) }
    }

    /// For values that are warped already.
    pub(super) fn ticks(&self, values: &[f64]) -> Ticks {
        let (low, high) = values.iter().copied().minmax().into_option().unwrap_or((0.0, 1.0));
        let (low, high) = if high - low > 1e-9 * high.abs().max(if self.is_logarithmic { 1.0 } else { 1e-280 }) {
            (low, high)
        } else {
            let margin = if self.is_logarithmic { 0.3 } else { 0.5f64.max(low.abs() / 10.0) };
            (low - margin, high + margin)
        };
        if !self.is_logarithmic {
            let are_whole = values.iter().all(|value| value.fract() == 0.0);
            return evenly(low, high, if are_whole { 1.0 } else { 0.0 });
        }
        let is_moderate = low.abs().max(high.abs()) < 250.0;
        match high - low {
            ..0.5 if is_moderate => {
                let ticks = evenly(10f64.powf(low), 10f64.powf(high), 0.0);
                ticks.into_iter().map(|(value, label)| (value.log10(), label)).collect()
            }
            ..2.1 if is_moderate => {
                let decades = low.floor() as i32 - 1..=high.ceil() as i32;
                let all = decades.flat_map(|decade| [1.0, 2.0, 5.0].map(|k| k * 10f64.powi(decade))).collect_vec();
                let first = all.partition_point(|tick| tick.log10() <= low + 1e-9) - 1;
                let last = all.partition_point(|tick| tick.log10() < high - 1e-9);
                let is_short = is_short(all[first], all[last]);
                all[first..=last].iter().map(|&value| (value.log10(), written(value, value, is_short))).collect()
            }
            span => {
                let exponents = multiples(low, high, round_step(span / 7.0).max(1.0));
                exponents.map(|exponent| (exponent, power_of_ten(exponent as i32))).collect()
            }
        }
    }
}

fn evenly(low: f64, high: f64, least_step: f64) -> Ticks {
    let step = round_step((high - low) / 6.0).max(least_step);
    let is_short = is_short(step, low.abs().max(high.abs())) || low.abs() >= 1e-3 && high.abs() < 1e6;
    multiples(low, high, step).map(|value| (value, written(value, step, is_short))).collect()
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step + 1e-9).floor() as i64;
    (first..=((high / step - 1e-9).ceil() as i64).max(first + 1)).map(move |k| k as f64 * step)
}

fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0, 10.0].into_iter().map(|k| k * decade).find(|&step| step >= least).unwrap_or(least)
}

/// Whether numbers from this size to that read well without an exponent.
fn is_short(least: f64, most: f64) -> bool {
    least > 0.9e-4 && most < 1e6
}

fn decade(value: f64) -> i32 {
    (value.abs().log10() + 1e-9).floor() as i32
}

/// With as many digits as the step needs.
fn written(value: f64, step: f64, is_short: bool) -> String {
    let places = |exponent: i32| (exponent - decade(step)).max(0) as usize;
    let text = match decade(value) {
        _ if is_short => format!("{value:.0$}", places(0)),
        _ if value == 0.0 => "0".into(),
        exponent => format!("{:.*}×{}", places(exponent), value / 10f64.powi(exponent), power_of_ten(exponent)),
    };
    text.replace('-', "−")
}

fn power_of_ten(exponent: i32) -> String {
    let raised = |c: char| SUPERSCRIPTS.iter().find(|(_, plain)| *plain == c).map_or('⁻', |(raised, _)| *raised);
    "10".chars().chain(exponent.to_string().chars().map(raised)).collect()
}

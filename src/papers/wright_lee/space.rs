//! The family (1.13) as a place to search. The parameters that are set stay fixed.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::family::{Family, InThePaper};
use crate::arith::decimal::power_of_ten;
use crate::arith::{Rational, fraction, integer};
use crate::model::Problem;
use crate::model::parameter::{evenly_spaced, random_spanning};
use crate::search::space::{Space, simpler_numbers};

impl Family {
    /// This family's own values, and the others' where it has none.
    fn or(&self, delta: Rational, eps: Rational, d: Vec<Rational>) -> Self {
        Self {
            delta: self.delta.clone().or(Some(delta)),
            eps: self.eps.clone().or(Some(eps)),
            d: self.d.clone().or(Some(d)),
            ..self.clone()
        }
    }
}

impl Space for Family {
    fn draw(&self, rng: &mut ChaCha8Rng) -> Problem {
        let n = self.n;
        let [a, b] = [(); 2].map(|()| fraction(rng.random_range(1..100), 100));
        let (delta, eps) = match rng.random_range(0..8) {
            // Within the regime (1.14).
            0..=2 => (&a / integer(n) * (integer(1) - b / integer(2)), a / integer(n)),
            3 => (a, integer(0)),
            4 => (integer(1) + a / integer(n - 1), b),
            5 => (power_of_ten(-rng.random_range(2..9)), b * power_of_ten(-rng.random_range(0..6))),
            6 => (a, b * integer(10)),
            _ => (a, b),
        };
        let d = random_spanning(n, [1, 4, 100][rng.random_range(0..3usize)], rng.random());
        self.or(delta, eps, d).build().expect("the fixed parameters were checked, and the drawn ones are legal")
    }

    fn at(&self, _: &[f64], values: &[(String, Vec<Rational>)], _: i64) -> Option<Problem> {
        let value = |wanted: &str| values.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.clone());
        let number = |wanted: &str| value(wanted).map(|value| value[0].clone());
        let (delta, eps) = (number("delta").or(self.delta.clone()), number("eps").or(self.eps.clone()));
        Self { delta, eps, d: value("d").or(self.d.clone()), ..self.clone() }.build().ok()
    }

    fn simplified(&self, problem: Problem, fails: &dyn Fn(&Problem) -> bool) -> Problem {
        let Some(drawn) = problem.parameters() else { return problem };
        let mut best = drawn.clone().family();
        let mut improve = |is_free: bool, candidates: &dyn Fn(&Self) -> Vec<Self>| {
            let still_fails = |family: &Self| family.clone().build().is_ok_and(|problem| fails(&problem));
            if is_free && let Some(simpler) = candidates(&best).into_iter().find(still_fails) {
                best = simpler;
            }
        };
        let rounded_d = |steps: i32| drawn.d.iter().map(|d| (d * integer(steps)).round() / integer(steps)).collect();
        let simple_d: [Vec<Rational>; 4] = [evenly_spaced(self.n), rounded_d(1), rounded_d(2), rounded_d(10)];
        for _ in 0..2 {
            improve(self.eps.is_none(), &|best| simpler_numbers(&drawn.eps).map(|eps| best.clone().eps(eps)).collect());
            improve(self.delta.is_none(), &|best| {
                simpler_numbers(&drawn.delta).map(|delta| best.clone().delta(delta)).collect()
            });
            improve(self.d.is_none(), &|best| simple_d.iter().map(|d| best.clone().d(d.clone())).collect());
        }
        best.build().unwrap_or(problem)
    }
}

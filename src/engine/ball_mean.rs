//! M(X) in plain floats with a proved error for each entry, where the structured engine applies. It serves
//! where there are many X, and a few digits decide.

pub use super::structured::Room;
use super::structured::{Enclosing, Factors};
use super::{Cost, Engine};
use crate::arith::ball::Ball;
use crate::arith::floats::Balance;
use crate::arith::rational::times_power_of_two;
use crate::settings::Method;

/// A smaller matrix, such as zero, is scaled as one of this size.
const LEAST_SIZE: f64 = 1e-100;

pub struct BallMean {
    enclosing: Enclosing<f64>,
}

impl Engine {
    fn structured_factors(&self) -> Option<&Factors> {
        Some(&self.structure.as_ref().filter(|_| self.method() == Method::Structured)?.factors)
    }

    /// That of one application; `None` where there is no such mean.
    pub fn cost_of_ball_mean(&self) -> Option<Cost> {
        let factors = self.structured_factors()?;
        factors.can_be_enclosed(&Balance::uniform(self.n(), 0)).then(|| factors.float_cost().repeated(2.0))
    }

    /// Setting it up costs as much as a few applications.
    pub fn ball_mean(&self) -> Option<BallMean> {
        Some(BallMean { enclosing: Enclosing::new(self.structured_factors()?, &Balance::uniform(self.n(), 0))? })
    }
}

impl BallMean {
    /// It holds M(X) for each symmetric X in the ball. `None` where that is not finite.
    pub fn apply(&self, x: &Ball, room: &mut Room) -> Option<Ball> {
        if !x.middle().iter().chain(x.radius()).all(|entry| entry.is_finite()) {
            return None;
        }
        let exponent = x.middle().amax().max(LEAST_SIZE).log2().ceil() as i64 + 1;
        let size = times_power_of_two(1.0, exponent);
        let [middle, radius] = [x.middle(), x.radius()].map(|part| {
            let mut scaled = part / size;
            scaled.fill_upper_triangle_with_lower_triangle();
            scaled
        });
        let (image, error) = self.enclosing.apply(&middle, &radius, room);
        Some(Ball::new(image * size, error * size))
    }
}

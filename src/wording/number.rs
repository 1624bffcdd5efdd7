//! Text that is not a number.

use std::fmt::{Display, Formatter, Result};

use crate::arith::number::{BadNumber, Flaw};
use crate::limits;

impl Display for BadNumber {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let text = &self.text;
        match self.flaw {
            Flaw::NotANumber => write!(f, "`{text}` is not a number (write 1/100, 0.01 or 1e-2)"),
            Flaw::DividesByZero => write!(f, "`{text}` divides by zero"),
            Flaw::TooManyDigits => write!(f, "`{text}` has more digits than the limit of {}", limits::DIGITS),
            Flaw::ExponentTooLarge => {
                write!(f, "the exponent of `{text}` is past the limit of ±{}", limits::DECIMAL_EXPONENT)
            }
        }
    }
}

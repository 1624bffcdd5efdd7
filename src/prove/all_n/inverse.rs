//! Inverses as series, and the epoch of the exact line search.

use super::Calculus;
use super::bounds::Site;
use super::kinds::{IndexKind, Readings};
use super::sum::Sum;
use crate::arith::in_n::InN;
use crate::prove::eval::{Evaluated, Stop};

impl Calculus<'_> {
    /// 1/c, which needs n to be past the zeros of c.
    pub fn reciprocal(&self, number: &InN) -> Evaluated<Option<InN>> {
        let Some(reciprocal) = number.reciprocal() else { return Ok(None) };
        self.valid_from(number.settled_from().ok_or(Stop::TooLong)?);
        Ok(Some(reciprocal))
    }

    /// A function of n from outside the calculus, which needs n to be past its poles.
    pub fn number(&self, value: &InN) -> Evaluated<InN> {
        if let Some(n) = self.size {
            return value.at(n).map(|value| InN::from(&value)).ok_or(Stop::TooLong);
        }
        self.valid_from(value.denominator().settled_from().ok_or(Stop::TooLong)?);
        Ok(value.clone())
    }

    /// `None` where the calculus has no way to it.
    pub fn inverse(&self, x: &Sum) -> Evaluated<Option<Sum>> {
        if x.is_number() {
            return self.geometric(x, &InN::whole(1).into());
        }
        let (below, identity) = (self.below()?, self.identity()?);
        for is_turned in [false, true] {
            let turned = |x: &Sum| if is_turned { x.transposed() } else { x.clone() };
            let c = self.multiple_of(&turned(x), &below);
            if c.terms.is_empty() {
                continue;
            }
            // E(I − Fᵀ) = Fᵀ, so X(I − Fᵀ) is local.
            let (back, rest) = (self.shift(-1)?, self.minus(&turned(x), &self.times(&c, &below)?)?);
            let difference = self.minus(&identity, &back)?;
            let local = self.plus(&self.times(&rest, &difference)?, &self.times(&c, &back)?)?;
            let inverse =
                self.geometric(&local, &identity)?.map(|inverse| self.times(&difference, &inverse)).transpose()?;
            return Ok(inverse.map(|inverse| turned(&inverse).read_as(x.readings.transposed())));
        }
        self.geometric(x, &identity)
    }

    /// The inverse of a·unit + bJ, for a and b in n alone: (unit − bJ/(a + nb))/a.
    fn plain_inverse(&self, x: &Sum, unit: &Sum) -> Evaluated<Option<Sum>> {
        let ones = if x.is_number() { Sum::zero(x.shape) } else { self.ones(x.shape)? };
        let Some((a, b)) = self.multiple_of(x, unit).in_n().zip(self.multiple_of(x, &ones).in_n()) else {
            return Ok(None);
        };
        let combination =
            |a: &InN, b: &InN| self.plus(&self.times(&a.clone().into(), unit)?, &self.times(&b.clone().into(), &ones)?);
        if !self.is_zero(&self.minus(x, &combination(&a, &b)?)?)? {
            return Ok(None);
        }
        let Some((across, along)) = self.reciprocal(&a)?.zip(self.reciprocal(&a.plus(&self.n().times(&b)))?) else {
            return Ok(None);
        };
        combination(&across, &b.times(&across).times(&along).scaled(-1)).map(Some)
    }

    /// (L − S)⁻¹ = Σ (L⁻¹S)ᵏL⁻¹, for an S that is small.
    fn geometric(&self, x: &Sum, unit: &Sum) -> Evaluated<Option<Sum>> {
        let leading = x.filtered(|term| term.monomial.order() == 0);
        let Some(start) = self.plain_inverse(&leading, unit)? else { return Ok(None) };
        let ratio = self.times(&start, &x.filtered(|term| term.monomial.order() > 0).negated())?;
        let (mut power, mut sum) = (start.clone(), start);
        while !power.terms.is_empty() {
            power = self.times(&ratio, &power)?;
            sum = self.plus(&sum, &power)?;
        }
        Ok(Some(sum.read_as(x.readings.transposed().and(unit.readings))))
    }

    /// Λ and c, where a matrix on labels is Λ + cJ with Λ diagonal.
    pub fn diagonal_and_multiple_of_ones(&self, a: &Sum) -> Evaluated<Option<(Sum, Sum)>> {
        let ones = self.ones([true; 2])?;
        let c = self.multiple_of(a, &ones);
        let diagonal = self.minus(a, &self.times(&c, &ones)?)?;
        let is_diagonal = diagonal.terms.keys().all(|term| term.ends[0] == term.ends[1]);
        Ok((is_diagonal && a.readings.has(IndexKind::Label, IndexKind::Label)).then_some((diagonal, c)))
    }

    /// T for A = Λ₀ + cJ with Λ₀ diagonal: cΛ⁻¹(I − FᵀQ)⁻¹(I − e₁1ᵀ), where Λ = Λ₀ + cI and Q = Λ₀Λ⁻¹.
    pub fn epoch(&self, a: &Sum) -> Evaluated<Option<Sum>> {
        let identity = self.identity()?;
        let Some((diagonal, c)) = self.diagonal_and_multiple_of_ones(a)? else { return Ok(None) };
        let Some(scaling) = self.geometric(&self.plus(&diagonal, &self.times(&c, &identity)?)?, &identity)? else {
            return Ok(None);
        };
        let carried = self.product(&[&self.shift(-1)?, &diagonal, &scaling])?;
        let Some(chain) = self.geometric(&self.minus(&identity, &carried)?, &identity)? else { return Ok(None) };
        let first = self.times(&self.unit(Site::FIRST, IndexKind::Position)?, &self.ones([false, true])?)?;
        let epoch = self.product(&[&c, &scaling, &chain, &self.minus(&identity, &first)?])?;
        Ok(Some(epoch.read_as(Readings::LABELS)))
    }
}

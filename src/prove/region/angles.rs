//! A matrix with a unit diagonal, by angles.
//!
//! Every positive definite one is VVᵀ for a lower triangular V whose rows are unit vectors. Row i has i angles in
//! (0, π), as a point on a sphere has. Where the least eigenvalue σ is named, the matrix is σI + (1 − σ)VVᵀ instead.
//! V is then singular: its last angle is 0 or π, and the others may be so too.

use itertools::Itertools;
use nalgebra::DMatrix;

use crate::model::matrix_set::{pairs, place_of_entry};
use crate::prove::boxes::algebra::{degree_in, product, substitute};
use crate::prove::boxes::form::{Form, FormKind, place, triangle};
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Monomial, Poly, Symbol};

pub struct Angles<'a> {
    pub n: usize,
    pub has_least_eigenvalue: bool,
    pub meter: &'a Meter,
}

/// The angle with which row i leaves the axis k, for k < i.
pub fn angle(i: usize, k: usize) -> u8 {
    place_of_entry(i, k) as u8
}

fn one() -> Poly {
    Poly::constant(1)
}

fn with_monomials(polys: &mut [Poly], change: impl Fn(&Monomial) -> Monomial) {
    polys.iter_mut().for_each(|poly| *poly = Poly::from_terms(poly.changed_terms(|monomial| Some(change(monomial)))));
}

impl Angles<'_> {
    pub fn count(&self) -> u8 {
        pairs(self.n).count() as u8
    }

    /// Those that are not fixed at 0 or π.
    pub fn free(&self) -> std::ops::Range<u8> {
        0..self.count() - u8::from(self.has_least_eigenvalue)
    }

    fn v(&self, i: usize, k: usize) -> Poly {
        let sines = (0..k).map(|before| Symbol::Sine(angle(i, before)));
        let factors = sines.chain((k < i).then(|| Symbol::Cosine(angle(i, k))));
        Poly::term(Monomial::new(factors.sorted().map(|symbol| (symbol, 1))), 1.into())
    }

    /// Each entry above the diagonal, in cosines and sines.
    pub fn entries(&self) -> Vec<(Symbol, Poly)> {
        let shrunk =
            if self.has_least_eigenvalue { one().minus(&Poly::variable(Symbol::LeastEigenvalue)) } else { one() };
        let entry = |(i, j): (usize, usize)| {
            let sum = (0..=i).fold(Poly::default(), |sum, k| sum.plus(&self.v(i, k).times(&self.v(j, k))));
            (Symbol::Parameter(place_of_entry(i, j) as u8), sum.times(&shrunk))
        };
        pairs(self.n).map(entry).collect()
    }

    /// Puts 1 − sin² for each cos². In this form a polynomial is a multiple of a sine only if each of its terms is.
    fn reduce(&self, polys: &mut [Poly]) -> Evaluated<()> {
        for k in 0..self.count() {
            // The half tangent is not in use yet, and stands for the square meanwhile.
            let (cosine, sine, square) = (Symbol::Cosine(k), Poly::variable(Symbol::Sine(k)), Symbol::HalfTangent(k));
            if degree_in(polys, cosine) >= 2 {
                with_monomials(polys, |monomial| match monomial.exponent(cosine) / 2 {
                    0 => monomial.clone(),
                    half => {
                        monomial.lowered(cosine, 2 * half).expect("it has them").times(&Monomial::new([(square, half)]))
                    }
                });
                substitute(polys, square, [&one().minus(&sine.times(&sine)), &one()], false, self.meter)?;
            }
        }
        Ok(())
    }

    pub fn put_in(&self, polys: &mut [Poly]) -> Evaluated<()> {
        for (symbol, entry) in self.entries().iter().rev() {
            substitute(polys, *symbol, [entry, &one()], false, self.meter)?;
            self.reduce(polys)?;
        }
        Ok(())
    }

    /// (V⁻¹X)ᵀ, where that is a polynomial.
    fn solved(&self, x: &DMatrix<Poly>) -> Evaluated<Option<DMatrix<Poly>>> {
        let mut turned = x.transpose();
        for i in 0..self.n {
            let mut row = turned.column(i).iter().cloned().collect_vec();
            for (k, j) in (0..i).cartesian_product(0..self.n) {
                row[j] = row[j].minus(&product(&self.v(i, k), &turned[(j, k)], self.meter)?);
            }
            self.reduce(&mut row)?;
            for sine in (0..i).map(|k| Symbol::Sine(angle(i, k))) {
                if row.iter().flat_map(|entry| entry.exponents(sine)).any(|exponent| exponent == 0) {
                    return Ok(None);
                }
                row.iter_mut().for_each(|entry| *entry = entry.lowered(sine, 1));
            }
            row.into_iter().enumerate().for_each(|(j, entry)| turned[(j, i)] = entry);
        }
        Ok(Some(turned))
    }

    /// V⁻¹SV⁻ᵀ in place of S, where that is a polynomial. It has the sign of S, and unlike S it need not turn
    /// singular when A does.
    pub fn whiten(&self, form: Form, polys: &mut Vec<Poly>) -> Evaluated<()> {
        if form.kind == FormKind::Semidefinite && form.size == self.n && !self.has_least_eigenvalue {
            let half = self.solved(&DMatrix::from_fn(self.n, self.n, |i, j| polys[place(i, j)].clone()))?;
            if let Some(whole) = half.map(|half| self.solved(&half)).transpose()?.flatten() {
                *polys = triangle(self.n).map(|entry| whole[entry].clone()).collect();
            }
        }
        Ok(())
    }

    /// (BX)ᵀ, for the lower triangular B with polynomial entries that makes BV diagonal.
    fn separated(&self, x: &DMatrix<Poly>) -> Evaluated<DMatrix<Poly>> {
        let mut turned = x.transpose();
        for (i, j) in (0..self.n).cartesian_product(0..self.n) {
            let mut entry = [turned[(j, i)].clone()];
            for k in 0..i {
                let taken = product(&self.v(i, k), &turned[(j, k)], self.meter)?;
                entry[0] = product(&self.v(k, k), &entry[0], self.meter)?.minus(&taken);
            }
            self.reduce(&mut entry)?;
            [turned[(j, i)]] = entry;
        }
        Ok(turned)
    }

    /// BSBᵀ in place of S. At σ = 0 the null vector of A is then the last unit vector, whatever the angles are. B is
    /// singular only on faces, so on a whole box S is semidefinite if this is.
    pub fn separate(&self, polys: &mut Vec<Poly>) -> Evaluated<()> {
        let half = self.separated(&DMatrix::from_fn(self.n, self.n, |i, j| polys[place(i, j)].clone()))?;
        let whole = self.separated(&half)?;
        *polys = triangle(self.n).map(|entry| whole[entry].clone()).collect();
        Ok(())
    }

    /// Two changes of variables that cover σ ≤ u² and σ ≥ u², where u is the half tangent of this row's first angle,
    /// and no other row's is greater. They open up the corner at which A has rank one.
    pub fn halves(&self, row: usize) -> Vec<Vec<(Symbol, Poly)>> {
        let (least, u) = (Symbol::LeastEigenvalue, |row: usize| Symbol::HalfTangent(angle(row, 0)));
        let monomial =
            |factors: &[Symbol]| Poly::term(Monomial::new(factors.iter().map(|&symbol| (symbol, 1))), 1.into());
        let shrunk = (1..self.n).map(|i| (u(i), monomial(&[least, u(i)])));
        vec![
            vec![(least, monomial(&[least, u(row), u(row)]))],
            [(least, monomial(&[least, least]))].into_iter().chain(shrunk).collect(),
        ]
    }

    /// The cosine and the sine of an angle, over a common denominator. With u the tangent of half the angle, or of half
    /// what it lacks of π, they are ±(1 − u²)/(1 + u²) and 2u/(1 + u²), and u is in (0, 1].
    pub fn by_half_tangent(&self, k: u8, is_obtuse: bool) -> [Poly; 3] {
        let u = if self.free().contains(&k) { Poly::variable(Symbol::HalfTangent(k)) } else { Poly::default() };
        let square = u.times(&u);
        [
            one().minus(&square).scaled(&if is_obtuse { (-1).into() } else { 1.into() }),
            u.scaled(&2.into()),
            one().plus(&square),
        ]
    }

    /// Writes polynomials in the half tangents, and multiplies them all by one positive factor.
    pub fn put_in_half_tangents(&self, polys: &mut [Poly], is_obtuse: &[bool]) -> Evaluated<()> {
        for k in 0..self.count() {
            let (cosine, sine, marker) = (Symbol::Cosine(k), Symbol::Sine(k), Symbol::HalfTangent(k));
            let [of_cosine, of_sine, denominator] = self.by_half_tangent(k, is_obtuse[usize::from(k)]);
            // The two share their denominator, so a marker first counts how often each term needs it.
            with_monomials(polys, |monomial| match monomial.exponent(cosine) + monomial.exponent(sine) {
                0 => monomial.clone(),
                count => monomial.times(&Monomial::new([(marker, count)])),
            });
            substitute(polys, marker, [&one(), &denominator], false, self.meter)?;
            substitute(polys, sine, [&of_sine, &one()], false, self.meter)?;
            substitute(polys, cosine, [&of_cosine, &one()], false, self.meter)?;
        }
        Ok(())
    }
}

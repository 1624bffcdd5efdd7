//! The values of built-in names and of parameters.

use super::irrational::Identity;
use super::symbol::{Poly, PolyMatrix, Symbol};
use super::ties::Recipe;
use super::value::Value;
use super::{Case, Evaluated, Evaluator};
use crate::arith::{ExactMatrix, integer, transcendental};
use crate::engine::enumerate::permutation_matrix;
use crate::language::builtins::Atom;

const SECONDS_FOR_PI: f64 = 2e-3;

impl Case {
    pub(super) fn permutation(&self) -> &[usize] {
        self.pi.as_deref().expect("there is a case for each permutation")
    }
}

impl Evaluator<'_> {
    pub(super) fn atom(&self, atom: Atom, case: &Case) -> Evaluated<Value> {
        let n = self.n();
        Ok(match atom {
            Atom::N => integer(n).into(),
            Atom::Count => integer(self.count()).into(),
            Atom::Epochs => integer(self.session.settings.epochs).into(),
            Atom::Pi => {
                self.meter.charge(SECONDS_FOR_PI)?;
                self.irrationals.number(transcendental::pi(), Some(Identity::Pi), Recipe::Unknown)?
            }
            Atom::Rho => self.point.rho.clone().map_or_else(|| Symbol::Rho.into(), Value::from),
            Atom::Vector(vector) => {
                self.point.vector(vector).map_or_else(|| self.unknown_vector(vector), |entries| entries.clone().into())
            }
            Atom::One => ExactMatrix::ones(n, 1).into(),
            Atom::I => ExactMatrix::identity(n).into(),
            Atom::J => ExactMatrix::ones(n, n).into(),
            Atom::F => ExactMatrix::from_integers(n, n, |i, j| j == i + 1).into(),
            Atom::E => ExactMatrix::from_integers(n, n, |i, j| i > j).into(),
            Atom::P => permutation_matrix(case.permutation()).into(),
        })
    }

    pub(super) fn parameter(&self, place: usize) -> Value {
        let (parameter, id) = (&self.instance().parameters[place], place as u8);
        if !self.mode.symbolic.has(place) {
            ExactMatrix::column(&parameter.value).into()
        } else if parameter.is_vector() {
            let last = parameter.value.len() - 1;
            let mut vector = PolyMatrix::symbols((0..last as u16 + 1).map(|k| Symbol::Element(id, k)));
            if self.is_on_face {
                (vector.entries[0], vector.entries[last]) = (Poly::constant(0), Poly::constant(1));
            }
            vector.into()
        } else if self.mode.series.is_some_and(|remainder| remainder.small.has(place)) {
            Symbol::Small(id).into()
        } else {
            Symbol::Parameter(id).into()
        }
    }
}
